import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { readScenario } from '../../../host/simulation/scenario/read-scenario.js';
import { wilsonInterval } from '../../../host/numbers/statistics.js';
import { BISD, bisd, bisdJson } from '../../support/cli.js';
import { needTool, ROOT, scratchFolder } from '../../support/environment.js';
import { expectedDetections } from '../../support/expected-detections.js';

function scenarioWith(keys) {
  const file = join(scratchFolder(), 'my life.yaml');
  const circuit = join(ROOT, 'scenarios/circuits/blocks/knock.bench');
  writeFileSync(file, JSON.stringify({ circuit, plan: { patterns: 32 }, ...keys }, null, 1));
  return file;
}

/** Each further thread spends seconds on compiling the same code. */
const ONE_THREAD = ['--threads', 1];
const RANDOM_DEFECT = { drive: [{ 'key-cycles': 12 }], defects: [{ random: { kinds: 'stuck-at' }, onset: 5 }] };

describe('bisd run with many runs', () => {
  describe('on random stuck-at defects', () => {
    const plan = { patterns: 16, 'session-length': 2, 'key-on-budget': '0.02ms' };
    let file, row;
    before(() => {
      file = scenarioWith({ ...RANDOM_DEFECT, plan });
      [row] = bisdJson(['run', file, '--runs', 200, '--set', 'defects.onset=5', ...ONE_THREAD]).rows;
    });

    it('detects them as often and as soon as fault grading and the slot budget say', async () => {
      const withinKeyCycles = expectedDetections((await readScenario(file)).plan, 5);
      expect(withinKeyCycles).to.have.lengthOf(row.latencyKeyCycles.max).above(2);
      let seen = 0;
      for (const { upTo, count } of row.latencyKeyCycles.histogram) {
        const { low, high } = wilsonInterval((seen += count), 200, 0.99);
        expect(withinKeyCycles[upTo - 1], `within ${upTo}`).to.be.within(low, high);
      }
      expect(row.detected.count).to.equal(seen).and.equal(row.verdicts.permanent);
      expect(row.escapes.count)
        .to.equal(200 - seen)
        .and.be.above(0);
    });

    it('prints commands that replay its worst runs', () => {
      for (const trouble of ['escaped', 'latency']) {
        const worst = row.worst.find((run) => run.trouble === trouble);
        const command = worst.command.replace('bisd', `"${process.execPath}" "${BISD}"`);
        const { truth, diagnosis } = JSON.parse(spawnSync('sh', ['-c', `${command} --json`]).stdout).visits[0];
        expect([diagnosis.verdict, truth.defects[0].defect]).to.deep.equal([worst.verdict, ...worst.defects]);
        expect(truth.defects[0].latency?.keyCycles).to.equal(worst.latencyKeyCycles);
      }
    });
  });

  describe('on long lives with upsets, visits and a power cut', () => {
    const keys = {
      plan: { patterns: 64, 'fail-memory': 4, 'key-on-budget': '0.1ms', 'ageing-cycles': 5 },
      drive: [
        { years: 0.2, 'key-cycles-per-day': 4 },
        { 'key-cycles': 150, 'key-cycles-per-day': 1, duration: '2h' },
      ],
      environment: { 'upset-rate': '0.1/ms' },
      defects: [{ random: { kinds: ['stuck-at', 'slow-edge'] }, rate: '0.004/h' }],
      'power-cuts': [{ in: 9, 'after-flash-bytes': 50 }],
      visits: [{ after: '0.1y', test: true, clear: true }],
    };

    it('gives the same rates on any number of threads, with or without skipping', () => {
      const run = ['run', scenarioWith(keys), '--runs', 4, '--seed', 3, '--json'];
      const { stdout } = bisd([...run, '--threads', 1]);
      expect(JSON.parse(stdout).rows[0].detected.count).to.be.above(2);
      expect(bisd([...run, '--threads', 2, '--no-skip']).stdout).to.equal(stdout);
    });

    it('tells one of them alike with or without skipping', () => {
      const run = ['run', scenarioWith(keys), '--replay', 2, '--seed', 3];
      expect(bisdJson(run)).to.deep.equal(bisdJson([...run, '--no-skip']));
    });
  });

  describe('on a sweep that fails an expectation', () => {
    let out, printed;
    before(() => {
      const expectations = { verdict: 'pass', detected: { min: '10%' }, 'latency-key-cycles': { max: 1 } };
      const file = scenarioWith({
        ...RANDOM_DEFECT,
        title: '<b>&"',
        environment: { 'upset-rate': '1FIT' },
        expect: expectations,
      });
      const sweep = ['--set', 'plan.session-length=8,16', '--set', 'plan.rule=attempts,signature'];
      out = scratchFolder();
      printed = bisd(['run', file, '--runs', 4, ...sweep, ...ONE_THREAD, '--out', out, '--junit', join(out, 'j.xml')]);
    });

    it('exits with 1, and names the row and the run', () => {
      expect(printed.status).to.equal(1);
      expect(printed.stderr).to.match(/^(Wrote .*\n){3}$/);
      expect(printed.stdout)
        .to.include('FAILED 4 of 12 expectations')
        .and.match(/with plan.session-length=16, plan.rule=attempts: expected verdict .* in run \d it is permanent/);
    });

    it('writes a line of CSV for each combination, and a page with plots', () => {
      const lines = readFileSync(join(out, 'my life.csv'), 'utf8').trim().split('\r\n');
      const starts = [
        'plan.session-length,plan.rule,runs',
        '8,attempts,4',
        '8,signature,4',
        '16,attempts,4',
        '16,signature,4',
      ];
      expect(lines.map((line) => line.split(',', 3).join())).to.deep.equal(starts);
      const page = readFileSync(join(out, 'my life.html'), 'utf8');
      expect(page).to.include('aria-label="detected against plan.session-length"').and.not.include('<b>&"');
    });

    it('writes JUnit XML that another parser reads', function () {
      needTool(this, 'python3');
      const script = `import sys, xml.etree.ElementTree as E
r = E.parse(sys.argv[1]).getroot()
print(r.get('tests'), len(r.findall('*/testcase')), r.get('failures'), len(r.findall('*/*/failure')), r[0].get('name'))`;
      expect(String(spawnSync('python3', ['-c', script, join(out, 'j.xml')]).stdout)).to.equal(
        '16 16 4 4 <b>&" with plan.session-length=8, plan.rule=attempts\n',
      );
    });
  });

  it('takes a plan with blocks to a thread, where its first run meets its expectations', () => {
    const [{ checks }] = bisdJson(['run', join(ROOT, 'scenarios/casp-busy.yaml'), '--runs', 1]).rows;
    expect(checks.filter(({ met }) => met)).to.have.length.above(1);
  });

  it('sweeps the seed of a scenario that comes through a pipe, and names it once in a replay', () => {
    const command = 'cat "$2" | "$0" "$1" run /dev/stdin --set Seed=1,2 --threads 1 --json';
    const { stdout } = spawnSync('sh', ['-c', command, process.execPath, BISD, scenarioWith({})]);
    const { rows } = JSON.parse(stdout);
    expect(rows.map(({ seed }) => seed)).to.deep.equal([1, 2]);
    expect(rows[1].replay).to.equal('bisd run /dev/stdin --set Seed=2 --replay N');
  });

  it('reports the runs that it has finished when it is interrupted', async () => {
    const args = [BISD, 'run', scenarioWith(RANDOM_DEFECT), '--runs', '1e8', '--json'];
    const child = spawn(process.execPath, args, { timeout: 50_000, killSignal: 'SIGKILL' });
    // It speaks of Ctrl-C once its first run has finished.
    child.stderr.once('data', () => child.kill('SIGINT'));
    const [stdout, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    const { interrupted, passed, rows } = JSON.parse(stdout);
    expect({ status, interrupted, passed }).to.deep.equal({ status: 130, interrupted: true, passed: false });
    expect(rows[0].detected.of).to.equal(rows[0].runs).and.be.above(0);
  });

  for (const [flags, message] of [
    [['--set', 'plan.sesion-length=8'], 'Did you mean "session-length"?'],
    [['--set', 'defects.onset=5,13'], 'with defects.onset=13: defects[0].onset: lies after the drive'],
    [['--set', 'plan.attempts=1,2', '--replay', 3], 'give each swept key one value'],
  ]) {
    it(`takes ${flags.join(' ')} for wrong usage`, () => {
      const { status, stderr } = bisd(['run', scenarioWith(RANDOM_DEFECT), ...flags]);
      expect(stderr).to.include(message);
      expect(status).to.equal(2);
    });
  }

  it('meets the expectations of fifteen-years.yaml, which has too few runs for one of them', () => {
    const { rows } = JSON.parse(
      bisd(['run', join(ROOT, 'scenarios/fifteen-years.yaml'), '--runs', 4, ...ONE_THREAD, '--json']).stdout,
    );
    expect(rows[0]).to.include({ keyCycles: 21_915, years: 15 });
    expect(
      rows[0].checks
        .filter(({ met }) => !met)
        .map(({ actual }) => actual)
        .join(),
    ).to.match(/^100.0%.*too few runs to show it$/);
  });
});

describe('bisd init', () => {
  it('writes a project that runs as it is, and replaces nothing', () => {
    const folder = join(scratchFolder(), 'new/project');
    expect(bisd(['init', folder]).status).to.equal(0);
    expect(readdirSync(folder)).to.have.members(['scenario.yaml', 'sweep.yaml', 'brake.bench', 'scenario.schema.json']);
    expect(bisdJson(['run', 'scenario.yaml'], { cwd: folder }).passed).to.be.true;
    const sweep = bisdJson(['run', 'sweep.yaml', '--set', 'plan.key-on-budget=0.25ms', ...ONE_THREAD], { cwd: folder });
    expect(sweep.rows[0].checks).to.have.length(3);

    writeFileSync(join(folder, 'sweep.yaml'), 'title: mine\n');
    expect(bisd(['init', folder]).status).to.equal(2);
    expect(readFileSync(join(folder, 'sweep.yaml'), 'utf8')).to.equal('title: mine\n');
  });
});
