import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Subscription } from 'rxjs';
import { parseDefect } from '../../../bist/faults/injection.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { LinkServer } from '../../../ecu/firmware/link/link-server.js';
import { retestsOf } from '../../../host/diagnosis/core/stored-retests.js';
import { readDump, writeDump } from '../../../host/files/dump-file.js';
import { readPlan, writePlan } from '../../../host/files/plan-file.js';
import { covers } from '../../../host/link/clear.js';
import { listen } from '../../../host/simulation/serve-unit.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { startBisd, stopAll } from '../../support/processes.js';
import { withoutSteps } from '../../support/retests.js';

const ADDER = 'INPUT(a)\nINPUT(b)\nOUTPUT(sum)\ncarry = DFF(next)\nsum = XOR(a, b, carry)\nnext = AND(a, b)\n';
const KEY = '6f1d8a0c53b94e27a1c6d2f08b7e9354';
const plan = makePlan(parseBench('adder.bench', ADDER, 'adder'), { patterns: 256 });

describe('bisd diagnose --port', () => {
  let cwd, unit, port, background, pulled;
  const at = (name) => join(cwd, name);
  const start = (...args) => startBisd(['diagnose', 'unit.dump', '--plan', 'unit.plan', ...args], { cwd });
  const onBench = (...args) => start('--port', port, '--key', 'unit.key', ...args);

  /** Holds the unit's answer to one experiment until `meanwhile` has run. */
  function duringExperiment(number, meanwhile) {
    const perform = unit.workshop.perform.bind(unit.workshop);
    let experiments = 0;
    unit.workshop.perform = async (experiment) => (
      ++experiments === number && (await meanwhile()),
      perform(experiment)
    );
  }

  beforeEach(async () => {
    cwd = scratchFolder();
    unit = runKeyCycles(buildUnit(plan, { defects: [parseDefect(plan.circuit, 'stuck-at-0:sum')] }), 1);
    writePlan(at('unit.plan'), plan);
    writeDump(at('unit.dump'), (pulled = { identity: unit.identity, memory: unit.memory() }));
    writeFileSync(at('unit.key'), KEY);
    const listener = await listen(new LinkServer(unit, { key: Buffer.from(KEY) }), 'tcp://127.0.0.1:0', 115_200);
    (background = new Subscription()).add(listener.serving.subscribe());
    port = listener.path;
  });

  afterEach(() => (background.unsubscribe(), stopAll()));

  it('adds the retest to the dump, which then gives the same result offline and still lets the unit be cleared', async () => {
    const live = await onBench('--json').ended;
    expect(live.status, live.stderr).to.equal(0);
    expect(JSON.parse(live.stdout).retest.ending).to.equal('complete');
    expect(JSON.parse(live.stdout).defects[0].suspects[0].sites[0]).to.deep.equal({ net: 'sum' });
    const stored = await start('--json').ended;
    expect(withoutSteps(JSON.parse(stored.stdout))).to.deep.equal(withoutSteps(JSON.parse(live.stdout)));
    expect(covers(readDump(at('unit.dump')), pulled)).to.equal(true);
    expect((await startBisd(['show', 'unit.dump'], { cwd }).ended).stdout).to.match(
      /test's patterns.* signatures +256/,
    );
    expect(JSON.parse((await start('--json', '--no-retest').ended).stdout)).to.not.have.property('retest');
  });

  it('touches no file if the unit is locked or is another one, or if the output exists', async () => {
    writeDump(at('other.dump'), { ...pulled, identity: { ...pulled.identity, unit: 'brake-7' } });
    const before = readFileSync(at('unit.dump'));
    const [locked, taken] = await Promise.all([start('--port', port).ended, onBench('-o', 'other.dump').ended]);
    expect([locked.status, taken.status]).to.deep.equal([1, 1]);
    expect(locked.stderr).to.include('the unit is locked');
    expect(taken.stderr).to.include('other.dump: already exists');
    expect(readFileSync(at('unit.dump'))).to.deep.equal(before);
    copyFileSync(at('other.dump'), at('unit.dump'));
    expect((await onBench().ended).stderr).to.include('this is unit SIM-1, and the dump is of unit brake-7');
  });

  it('reports and keeps what it has when the user interrupts it', async () => {
    const running = onBench('-o', 'new.dump');
    duringExperiment(1, () => (void running.stop('SIGINT'), new Promise((resolve) => setTimeout(resolve, 200))));
    const { status, stdout } = await running.ended;
    expect([status, readDump(at('unit.dump'))]).to.deep.equal([1, pulled]);
    expect(stdout).to.match(/^PERMANENT DEFECT[^]*interrupted/);
    expect(retestsOf('', readDump(at('new.dump')), plan)[0].observations).to.have.length(1);
  });

  it('has saved each answer before it asks for the next', async () => {
    const running = onBench();
    duringExperiment(2, () => running.stop('SIGKILL'));
    await running.ended;
    const [{ observations, ending }] = retestsOf('', readDump(at('unit.dump')), plan);
    expect([observations.length, ending]).to.deep.equal([1, 'interrupted']);
  });
});

describe('a stored retest', () => {
  it('still opens as version 1 wrote it, and is refused under a plan that it does not fit', () => {
    const dump = readDump(join(ROOT, 'test/samples/version-1-retest.dump'));
    const [{ method, ending, observations }] = retestsOf(
      'sample',
      dump,
      readPlan(join(ROOT, 'test/samples/version-1.plan')),
    );
    expect([method, ending]).to.deep.equal(['likelihood', 'complete']);
    expect(new Set(observations.map(({ experiment }) => experiment.kind))).to.have.keys('plan', 'streams');
    const tiny = makePlan(plan.circuit, { patterns: 2 });
    expect(() => retestsOf('sample', dump, tiny)).to.throw('sample: its retest 1 cannot be used');
  });
});
