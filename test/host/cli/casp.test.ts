import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readPlan } from '../../../host/files/plan-file.js';
import { CaspFile } from '../../../host/files/casp-file.js';
import { readScenario } from '../../../host/simulation/scenario/read-scenario.js';
import { runScenario } from '../../../host/simulation/scenario/run-scenario.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';

const TACHOMETER = join(ROOT, 'scenarios/circuits/blocks/tachometer.bench');
const BLOCK = { name: 'rpm', netlist: TACHOMETER, interval: '5min', modules: 4, pairs: 200 };

function saved(keys) {
  const file = join(scratchFolder(), 'keys.yaml');
  writeFileSync(file, JSON.stringify(keys, null, 1));
  return file;
}

const refusal = (promise) =>
  promise.then(
    () => 'accepted',
    ({ message }) => message,
  );

describe('blocks that are tested while driving', () => {
  const folder = scratchFolder();
  const [plain, plan, dump] = ['plain.plan', 'casp.plan', 'unit.dump'].map((name) => join(folder, name));
  let slowNet, slowModule;

  before(() => {
    bisdJson(['plan', TACHOMETER, '--patterns', 64, '-o', plain]);
    const blocks = [
      { ...BLOCK, spares: 'all' },
      { ...BLOCK, name: 'bare' },
    ];
    bisdJson(['plan', plain, '--casp', saved({ blocks }), '-o', plan]);
    const [{ circuit, modules }] = readPlan(plan).casp.blocks;
    [slowNet, slowModule] = [circuit.names[modules[2].gates[20]], modules[2].name];
  });

  it('go from a plan through a unit and its dump to a ranking, which the library gives too', async () => {
    bisdJson(['selftest', '--plan', plan, '--slow-gate', `rpm:slow:${slowNet}=3ns`, '-o', dump]);
    const html = join(folder, 'report.html');
    const diagnosis = bisdJson(['diagnose', dump, '--plan', plan, '--html', html]);
    const [finding] = diagnosis.casp.findings;
    expect([diagnosis.verdict, finding.remedy, finding.triedSpares.at(-1)]).to.deep.equal([
      'pass',
      'repaired',
      slowModule,
    ]);
    expect(finding.modules[0]).to.include({ name: slowModule });
    expect(finding.resolution.onChip).to.equal(finding.modules.filter(({ count }) => count > 0).length);
    expect(readFileSync(html, 'utf8')).to.contain(`Repaired by the spare of ${slowModule}`);
    expect(bisd(['show', dump]).stdout).to.match(/Findings in blocks\n.*\n +1 +rpm +1 +\d+ +repaired/);
    const library = await import('bisd');
    expect(await library.diagnose(library.readPlan(plan), library.readDump(dump))).to.deep.equal(diagnosis);
  });

  it('make the unit one to replace once a block has had to be slowed, also after a restart from its flash', () => {
    const unit = ['selftest', '--plan', plan, '--nvm', join(folder, 'nvm'), '-o', dump];
    bisdJson([...unit, '--slow-gate', `bare:slow:${slowNet}=3ns`]);
    bisdJson(unit);
    const { stdout } = bisd(['diagnose', dump, '--plan', plan]);
    expect(stdout)
      .to.match(/^PERMANENT DEFECT/)
      .and.contain('It had no spare, so it runs at half speed');
  });

  it('keep a plan from being revised to a clock at which their intervals cannot be met', () => {
    const revise = (...flags) => bisd(['plan', plan, '--clock', '1kHz', '-o', join(folder, 'slow.plan'), ...flags]);
    const { status, stderr } = revise();
    expect(status).to.equal(2);
    expect(stderr).to.contain('the interval of rpm is too short');
    expect(revise('--casp', saved({ blocks: [{ ...BLOCK, interval: '10h' }] }))).to.include({ status: 0 });
  });

  it('are not taken to have passed in a unit that never tested them', () => {
    bisdJson(['selftest', '--plan', plan, '--key-cycles', 0, '-o', dump]);
    expect(bisdJson(['diagnose', dump, '--plan', plan]).notes.join()).to.contain('has not tested its blocks');
  });

  const lifeOf = async (name) => {
    const ageing = { inject: `slow:${slowNet}`, by: '8ns', after: '40h', exponent: 1 };
    const drive = [{ 'key-cycles': 60, duration: '1h', temperature: 85 }];
    const { result } = await runScenario(await readScenario(saved({ plan, drive, blocks: [{ name, ageing }] })));
    return { ...result.visits[0].blocks.find((block) => block.name === name), history: result.casp };
  };

  it('fail a test well before their work would, and with a spare never fail it', async () => {
    const { foundAtMs, wouldFailAtMs, failedAtMs, warningMs, history } = await lifeOf('rpm');
    expect(failedAtMs).to.equal(undefined);
    expect(warningMs)
      .to.equal(wouldFailAtMs - foundAtMs)
      .and.be.above(3_600_000);
    const last = history.samples.findLast(({ block }) => block === 'rpm');
    expect(last.slackPs).to.equal(history.samples[0].slackPs).and.be.above(0);
    expect(last.unrepairedSlackPs).to.be.below(0);
    expect(history.schedules[0].spans.map(({ phase }) => phase)).to.include('diagnosing');
  });

  it('are seen to fail at work if their tests come too seldom', async () => {
    const casp = saved({ blocks: [{ ...BLOCK, interval: '30d' }] });
    const blocks = [{ name: 'rpm', ageing: { inject: `slow:${slowNet}`, by: '8ns', after: '1h' } }];
    const drive = [{ 'key-cycles': 3, duration: '1h', temperature: 85 }];
    const keys = {
      circuit: TACHOMETER,
      casp,
      blocks,
      drive,
      expect: { 'functional-failures': 1, 'block-findings': 0 },
    };
    expect((await runScenario(await readScenario(saved(keys)))).result.passed).to.equal(true);
  });

  it('trade availability for latency as the ideal says, until the budget makes them miss intervals', () => {
    const { rows, recommendations } = bisdJson([
      'tune',
      '--plan',
      plan,
      '--intervals',
      '10ms,500ms,5s',
      '--max-latency',
      '1s',
    ]);
    const [short, ...others] = rows.filter(({ block }) => block === 'rpm');
    expect(short.firmware.missedShare).to.be.above(0.5);
    expect(short.firmware.availability).to.be.within(0.99, 0.992);
    for (const { firmware, ideal } of others) {
      expect(firmware.availability).to.be.closeTo(ideal.availability, 1e-6);
      expect(firmware.meanLatencyMs / ideal.meanLatencyMs).to.be.closeTo(1, 0.01);
    }
    expect(recommendations[0]).to.deep.equal({ block: 'rpm', intervalMs: 500 });
  });

  it('are refused with file and line when they are described wrongly', async () => {
    const planned = async (...blocks) => new CaspFile(saved({ blocks })).addTo(readPlan(plain));
    const lived = (...blocks) => readScenario(saved({ plan, blocks }));
    const ageing = (inject) => ({ name: 'rpm', ageing: { inject, by: '1ns', after: '1h' } });
    const cases = [
      [() => planned(BLOCK, BLOCK), /keys.yaml:11: blocks\[1\].name: another block has it/],
      [() => planned({ ...BLOCK, interval: '2ms' }), /:6: .*too short .* 99.00% available/],
      [() => planned({ ...BLOCK, spares: ['module 9'] }), /no module "module 9"/],
      [() => planned({ ...BLOCK, 'guard-band': 0 }), /test clock must be faster/],
      [() => lived({ name: 'rmp' }), /:5: .*has no block "rmp"/],
      [() => lived(ageing(`stuck-at-0:${slowNet}`)), /expected slow-to-rise:NET/],
      [() => lived(ageing(`slow:${readPlan(plan).circuit.names[0]}`)), /does not name the output of a gate/],
      [() => readScenario(saved({ plan: plain, blocks: [{ name: 'rpm' }] })), /the plan has none/],
    ];
    for (const [attempt, message] of cases) expect(await refusal(attempt())).to.match(message);
  });
});
