import { expect } from 'chai';
import { parseDefect } from '../../../../bist/faults/injection.js';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { hasLane, LANES } from '../../../../bist/sim/lanes.js';
import { failLogSimulatorOf } from '../../../../host/campaign/trials/fail-logs.js';
import { TesterSession } from '../../../../host/diagnosis/core/tester-session.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { gatherFailLog } from '../../../../host/diagnosis/logic/fail-log/gather.js';
import { describeDiagnosis } from '../../../../host/report/diagnosis-text.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { EXAMPLE_CIRCUIT } from '../../../support/environment.js';
import { expectSameWhenStored, retest } from '../../../support/retests.js';

const [STUCK, ROWS, SEQUENCE] = [
  'stuck-at-1:can/checksum/n22',
  'wrong-gate:knock/n71,rows=01',
  'wrong-sequence:knock/n71,11-01',
];

describe('the stages on raw responses', () => {
  let plan;
  before(async () => (plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT, {}), { patterns: 512, sessionLength: 32 })));

  function retestWith(injected, options, own = plan) {
    const defects = injected.map((text) => parseDefect(own.circuit, text));
    return retest(own, runKeyCycles(buildUnit(own, { defects, seed: 1 }), 1), options);
  }
  const siteOf = ({ defects }, net) => defects[0].suspects[0].sites.find((site) => site.net === net);

  for (const method of ['derric', 'dsie', 'stuck-at-cover']) {
    it(`lets ${method} gather its bits, explain the fail memory, and say the same offline`, async () => {
      const { diagnosis, dump, retest: stored } = await retestWith([STUCK], { method });
      expect(siteOf(diagnosis, 'can/checksum/n22')).to.exist;
      expect(diagnosis).to.include({ verdict: 'permanent', method });
      expect(diagnosis.signatures.explained).to.equal(dump.memory.records.length);
      await expectSameWhenStored(plan, { dump, diagnosis, retest: stored }, { method });
    });
  }

  it('gathers over the link the bits that campaigns take from the chip', async () => {
    const { dump, retest: stored } = await retestWith([SEQUENCE], { method: 'cell-internal' });
    const bench = { plan, memory: dump.memory, threads: 1, session: new TesterSession(plan, stored) };
    const { blocks, patterns: logged } = await gatherFailLog(bench, 3);
    const [direct] = failLogSimulatorOf(plan, 3).logOf([parseDefect(plan.circuit, SEQUENCE)]).blocks;
    const bitsOf = ({ failing }, patterns) =>
      [...failing].flatMap(([point, lanes]) =>
        patterns.flatMap((pattern, lane) => (hasLane(lanes, lane) ? `${pattern} ${point}` : [])),
      );
    const expected = bitsOf(direct, [...Array(LANES).keys()]);
    expect(expected).not.to.be.empty;
    expect(bitsOf(blocks[0], logged).sort()).to.deep.equal(expected.sort());
  });

  it('unloads every pattern where a signature is too narrow to trust', async () => {
    const narrow = makePlan(plan.circuit, { patterns: 64, misrWidth: 8 });
    const { diagnosis } = await retestWith([STUCK], { method: 'derric' }, narrow);
    expect(diagnosis.retest.steps[1].outcome).to.equal('64 unloaded, 0 passed');
    expect(siteOf(diagnosis, 'can/checksum/n22').causes).to.include('stuck-at-1');
  });

  it('finds the same wrong rows from signatures, in any partition, as from bits', async () => {
    const { diagnosis, dump } = await retestWith([ROWS], { method: 'cell-internal' });
    const partitionings = [{ kind: 'none' }, { kind: 'static', blocks: 4 }, { kind: 'dynamic', share: 0.1 }];
    const [whole, ...cut] = await Promise.all(
      partitionings.map((partitioning) => diagnose(plan, dump, { method: 'cell-internal', partitioning })),
    );
    expect(cut).to.deep.equal([whole, whole]);
    for (const one of [diagnosis, whole])
      expect(siteOf(one, 'knock/n71').conditions).to.deep.equal({ failing: ['01'], passing: ['00', '10', '11'] });
  });

  it('names failing conditions by default, where no other model is exact', async () => {
    const [sequence, rows, stuck] = [
      await retestWith([SEQUENCE], {}),
      await retestWith([ROWS], {}),
      await retestWith([STUCK], {}),
    ];
    expect(siteOf(sequence.diagnosis, 'knock/n71').conditions.failing).to.deep.equal(['11-01']);
    expect(describeDiagnosis(sequence.diagnosis, plan, sequence.dump).join('\n')).to.include('is wrong at 11-01, and');
    expect(siteOf(rows.diagnosis, 'knock/n71').conditions.failing).to.deep.equal(['01']);
    expect(siteOf(stuck.diagnosis, 'can/checksum/n22')).not.to.have.property('conditions');
  });

  it('condemns a unit that has failed since its last test, though no suspect fits or no bits were read', async () => {
    const defects = [STUCK, ROWS].map((text) => parseDefect(plan.circuit, text));
    const unit = runKeyCycles(buildUnit(plan, { defects: [] }), 1);
    unit.core.setDefects(defects);
    const cases = [{}, { method: 'cell-internal' }, { budget: { patterns: 200, wireSeconds: 60 } }];
    for (const options of cases) {
      const { diagnosis } = await retest(plan, unit, { method: 'derric', ...options });
      expect(diagnosis).to.deep.include({ verdict: 'permanent', defects: [] });
    }
  });

  it('says what to do when it has no failing bits, or no single cause', async () => {
    const notesOf = async (...args) => (await retestWith(...args)).diagnosis.notes.join();
    expect(await notesOf([], { method: 'dsie' })).to.include('The unit passed the retest');
    const budget = { patterns: 40, wireSeconds: 60 };
    expect(await notesOf([STUCK], { method: 'dsie', budget })).to.include(
      'repeat this with --port, and a larger budget',
    );
    expect(await notesOf([STUCK, ROWS], { method: 'derric' })).to.include('No single line');
    expect(await notesOf([STUCK, ROWS], { method: 'cell-internal' })).to.include('No defect inside a single cell');
  });
});
