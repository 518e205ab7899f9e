import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { storedSeedCount } from '../../../bist/stumps/prpg.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { applyStrikes } from '../../../ecu/hardware/strikes.js';
import { readDump } from '../../../host/files/dump-file.js';
import { readPlan } from '../../../host/files/plan-file.js';
import { planMaker, planSettings } from '../../../host/simulation/plan-keys.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder } from '../../support/environment.js';

const inputs = (from, count) => Array.from({ length: count }, (_, pin) => `i${from + pin}`);

/** No random pattern matches the key, and `spare` is redundant. */
const LOCK = [
  ...inputs(0, 40).map((name) => `INPUT(${name})`),
  'OUTPUT(<b>lock/open)\nOUTPUT(sum)\nOUTPUT(out)',
  `<b>lock/open = AND(${inputs(0, 40).join()})`,
  `sum = XOR(${inputs(0, 40).join()})`,
  'spare = AND(i0, i1)\nout = OR(i0, spare)',
].join('\n');

describe('bisd plan --top-up', () => {
  let at, summary;
  before(() => {
    const folder = scratchFolder();
    at = (name) => join(folder, name);
    writeFileSync(at('lock.bench'), LOCK);
    summary = bisdJson([...planning('seeded.plan'), '--top-up', '--export-vectors', at('lock.vectors')]);
  });
  const planning = (output) => ['plan', at('lock.bench'), '-o', at(output), '--patterns', 60];
  const diagnosed = (plan, ...chip) => {
    bisdJson(['selftest', '--plan', at(plan), '-o', at('unit.dump'), ...chip]);
    return bisdJson(['diagnose', at('unit.dump'), '--plan', at(plan)]);
  };

  it('counts its seeds in the patterns and in the memory, and exports what they expand to', () => {
    expect(summary).to.include({ seededPatterns: 41, lfsrWidth: 64 });
    expect([summary.settings.patterns, summary.memory.seedBytes]).to.deep.equal([101, 42 * 8]);
    expect(readFileSync(at('lock.vectors'), 'utf8').split('\n').slice(60)).to.include('1'.repeat(40));
    const graded = bisdJson(['grade', at('lock.bench'), '--vectors', at('lock.vectors')]);
    expect(graded.collapsed).to.deep.equal(summary.coverage.stuckAt.collapsed);
    expect(summary.report.stuckAt).to.include({ ...graded.collapsed, untestable: 2 });
  });

  it('makes the same plan on one thread as on two, with test points too', () => {
    const flags = ['--patterns', 64, '--test-points', 5, '--top-up-transitions'];
    const [one, two] = [1, 2].map((threads) =>
      bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', at('ecu.plan'), ...flags, '--threads', threads]),
    );
    expect(one.seededPatterns).to.be.above(100);
    expect(two.fingerprint).to.equal(one.fingerprint);
  });

  it('finds and locates a defect that only a seeded pattern detects', () => {
    const defect = ['--inject', 'stuck-at-0:<b>lock/open'];
    bisdJson(planning('plain.plan'));
    expect(diagnosed('plain.plan', ...defect).verdict).to.equal('pass');
    expect(diagnosed('seeded.plan').verdict).to.equal('pass');
    const { verdict, defects } = diagnosed('seeded.plan', ...defect, '--key-cycles', 3);
    expect(verdict).to.equal('permanent');
    expect(defects[0].suspects[0].sites.map(({ net }) => net)).to.include('<b>lock/open');
  });

  it('rolls back over stored seeds when upsets strike the generator', () => {
    const upsets = ['--transient-rate', '2/ms', '--upsets-in', 'generator', '--key-cycles', 30];
    expect(diagnosed('seeded.plan', ...upsets).verdict).to.equal('transient');
    const { records } = readDump(at('unit.dump')).memory;
    expect(records.filter(({ session }) => session >= 8).length).to.be.above(2);
  });

  it('lets a struck generator spoil patterns only until the next stored seed', () => {
    const silicon = new Silicon(readPlan(at('seeded.plan')), 1);
    const spoilt = (pattern) => {
      const found = new Set();
      for (let stage = 0; stage < 64; stage++) {
        const healthy = silicon.respond(56, 8, '').slice();
        const struck = healthy.slice();
        applyStrikes(silicon, struck, 56, [{ kind: 'seed', pattern, stage }], '');
        struck.forEach((signature, index) => signature !== healthy[index] && found.add(56 + index));
      }
      return [...found].sort();
    };
    expect([spoilt(57), spoilt(61)]).to.deep.equal([[57, 58, 59], [61]]);
  });

  it('prints the account of each module and the curve, and says what to do about omitted faults', () => {
    const { stdout } = bisd([...planning('capped.plan'), '--max-seeds', 10]);
    expect(stdout).to.match(/<b>lock +\d+ +\d+ +0 +0 +31 /);
    expect(stdout).to.match(/ 70 +seeded /);
    expect(stdout).to.include('31 faults omitted');
  });

  it('draws the report of a plain plan without changing the plan, and keeps names as text', () => {
    const reported = bisdJson([...planning('drawn.plan'), '--html', at('coverage.html')]);
    expect(reported.fingerprint).to.equal(bisdJson(planning('plain.plan')).fingerprint);
    const page = readFileSync(at('coverage.html'), 'utf8');
    expect(page).to.include('<svg').and.include('&#60;b&#62;lock').and.not.include('<b>lock');
  });

  it('refuses a width that it has no LFSR for, and a limit on a search that it was not asked for', () => {
    const refusals = [
      ['--lfsr-width', 100],
      ['--conflict-limit', 5],
    ].map((flags) => bisd([...planning('refused.plan'), ...flags]));
    expect(refusals.map(({ status }) => status)).to.deep.equal([2, 2]);
    expect(refusals[0].stderr).to.include('one of 64, 128, 256, 512, 1024');
  });

  it('can be asked for by a scenario', () => {
    const run = (plan, verdict) => {
      const defects = 'defects: [{ inject: "stuck-at-0:<b>lock/open" }]\ndrive: [{ key-cycles: 3 }]';
      writeFileSync(at('lock.yaml'), `circuit: lock.bench\nplan: ${plan}\n${defects}\nexpect: { verdict: ${verdict} }`);
      return bisd(['run', at('lock.yaml')]).status;
    };
    const runs = [run('{ top-up: true }', 'permanent'), run('{ top-up: { max-seeds: 0 } }', 'pass')];
    expect(runs).to.deep.equal([0, 0]);
  });

  it('still opens, and passes, a stored plan with seeds', () => {
    const sample = join(ROOT, 'test/samples/version-1-seeded.plan');
    expect(bisdJson(['show', sample]).seededPatterns).to.equal(41);
    expect(bisdJson(['selftest', '--plan', sample, '-o', at('sample.dump')]).result).to.equal('passed');
  });
});

describe('bisd plan --distinguish', () => {
  /** A fault on `a` differs from one on its branch to `y` only while all 30 bits of the key are set. */
  const TIE = [
    ...['a', ...inputs(0, 30)].map((name) => `INPUT(${name})`),
    `OUTPUT(y)\nOUTPUT(z)\ny = XOR(a, i0)\nz = AND(a, ${inputs(0, 30).join()})`,
  ].join('\n');
  let at;
  before(() => {
    const folder = scratchFolder();
    at = (name) => join(folder, name);
    writeFileSync(at('tie.bench'), TIE);
  });
  const planning = (...flags) => ['plan', at('tie.bench'), '-o', at('tie.plan'), '--patterns', 64, ...flags];

  function planAndDiagnose(...flags) {
    const summary = bisdJson(planning(...flags));
    bisdJson(['selftest', '--plan', at('tie.plan'), '-o', at('unit.dump'), '--inject', 'stuck-at-0:a']);
    const { defects } = bisdJson(['diagnose', at('unit.dump'), '--plan', at('tie.plan')]);
    return { ...summary, sites: defects[0].suspects[0].sites };
  }

  it('leaves one site in the first suspect where there were two, and says what that costs', () => {
    const [plain, seeded] = [planAndDiagnose(), planAndDiagnose('--distinguish')];
    expect([plain.sites.length, seeded.sites]).to.deep.equal([2, [{ net: 'a' }]]);
    const romOf = ({ memory }) => memory.seedBytes + memory.referenceBytes;
    expect(seeded.resolution).to.include({
      seeds: seeded.seededPatterns,
      romBytes: romOf(seeded) - romOf(plain),
      testTimeMs: seeded.testTimeMs - plain.testTimeMs,
    });
    const { stdout } = bisd(planning('--distinguish', 1));
    expect(stdout)
      .to.match(/stuck-at +[\d.]+% of \d+ +[\d.]+% of/)
      .and.include('1 distinguishing seed: 12 B of ROM');
  });

  it('can be asked for by a scenario', async () => {
    const circuit = await readNetlist(at('tie.bench'));
    const seedsFor = async (distinguish) =>
      storedSeedCount((await planMaker(planSettings.parse({ distinguish }), {}))(circuit).stumps);
    expect([await seedsFor(false), await seedsFor(0), await seedsFor(1)]).to.deep.equal([0, 0, 1]);
    expect(await seedsFor(true)).to.be.above(1);
  });
});
