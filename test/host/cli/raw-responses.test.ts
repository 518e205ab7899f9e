import { join } from 'node:path';
import { expect } from 'chai';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder, sharedCircuit } from '../../support/environment.js';
import { startBisd, stopAll } from '../../support/processes.js';
import { withoutSteps } from '../../support/retests.js';

describe('bisd diagnose on raw responses', () => {
  afterEach(stopAll);

  it('asks for the unit until the dump holds a retest, and then needs it no more', async () => {
    const cwd = scratchFolder();
    bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', 'plan', '--patterns', 256], { cwd });
    const chip = ['--inject', 'wrong-gate:memory_ecc/n43,rows=01'];
    const unit = startBisd(['ecu', '--plan', 'plan', '--nvm', 'nvm', '--port', 'tcp://127.0.0.1:0', ...chip], { cwd });
    const [port] = await unit.prints(/tcp:\S+/);
    bisdJson(['pull', '--port', port, '-o', 'dump'], { cwd });
    const diagnose = (...flags) => ['diagnose', 'dump', '--plan', 'plan', ...flags];

    expect(bisd(diagnose('--method', 'dsie'), { cwd }).stderr).to.include('needs the unit on --port');
    expect(bisd(diagnose('--partition', 'static'), { cwd })).to.include({ status: 2 });
    expect(bisd(diagnose('--method', 'cell-internal'), { cwd }).stdout).to.include(
      'wrong at 01, and right at 00, 10, 11',
    );
    const live = bisdJson(diagnose('--method', 'dsie', '--partition', 'dynamic', '--port', port), { cwd });
    expect(live.defects[0].suspects[0].sites.map(({ net }) => net)).to.include('memory_ecc/n43');
    await unit.stop();
    const stored = bisdJson(diagnose('--method', 'dsie', '--partition', 'dynamic'), { cwd });
    expect(withoutSteps(stored)).to.deep.equal(withoutSteps(live));
  });
});

describe('a slice of the campaigns on raw responses', () => {
  function figuresOf(context, name, circuit, trials) {
    const file = join(ROOT, 'scenarios/campaigns', name);
    const { rows } = bisdJson([
      'campaign',
      file,
      '--circuits',
      sharedCircuit(context, circuit),
      '--trials',
      trials,
      '--threads',
      1,
    ]);
    return (method) => rows.filter((row) => row.method === method).map(({ figures }) => figures);
  }

  it('has DERRIC keep and narrow a stuck net, and DSIE keep most of several', function () {
    const of = figuresOf(this, 'backtracing.yaml', 'iscas85/c432.bench', 20);
    expect(of('derric')[0].diagnosability.value).to.equal(1);
    // The trials are seeded, so their figures are exact.
    const [derric, dsie, cover] = ['derric', 'dsie', 'stuck-at-cover'].map((method) => of(method)[0]);
    expect(derric.reported.value).to.be.closeTo(13.65, 1e-9);
    expect(derric.resolution.value).to.be.closeTo(0.143, 0.001);
    expect(dsie.reported.value).to.be.closeTo(203.6, 1e-9);
    expect([dsie.diagnosability.value, cover.diagnosability.value]).to.deep.equal([1, 1]);
    expect(cover.resolution.value).to.be.closeTo(0.67, 0.001);
    for (const { diagnosability } of of('dsie')) expect(diagnosability.value).to.be.at.least(0.7);
  });

  it('recovers conditions from bits better than stuck-at faults do, and drops candidates by validating them', function () {
    const of = figuresOf(this, 'cell-bits.yaml', 'iscas89/s1423.bench', 12);
    for (const { accuracy, suspects, candidates } of of('cell-internal')) {
      expect(accuracy.value).to.be.at.least(0.93);
      expect(suspects.value).to.be.below(candidates.value);
    }
    expect(of('stuck-at-cover')[0].accuracy.value).to.be.below(of('cell-internal')[0].accuracy.value);
  });

  it('finds the cell from signatures, and never loses its table to a diagnostic seed', function () {
    const [{ found, ties, kept }] = figuresOf(this, 'cell-signatures.yaml', 'iscas89/s1423.bench', 8)('cell-internal');
    expect([found.value, kept.value]).to.deep.equal([1, 1]);
    expect(ties.value).to.be.at.most(5);
  });

  it('loses no stuck net to a partition, and no table to a cut round the shortlist', function () {
    const bits = figuresOf(this, 'log-partitions.yaml', 'iscas89/s1423.bench', 6);
    expect(bits('dynamic')[0].found.value).to.equal(1);
    expect(bits('static')[0].gainsBits.value).to.equal(0);
    const signatures = figuresOf(this, 'shortlist-partitions.yaml', 'iscas89/s1423.bench', 6);
    for (const kind of ['static', 'dynamic']) expect(signatures(kind)[0].identical.value).to.equal(1);
  });
});
