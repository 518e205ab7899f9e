import { expect } from 'chai';
import { parseDefect } from '../../../../bist/faults/injection.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { verdictOf } from '../../../../host/diagnosis/core/verdict.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';

const wire = parseBench('wire', 'INPUT(a)\nOUTPUT(a)', 'wire');

const verdictAfter = (sessions) => verdictOf({ completedTests: 5, records: [], sessions }, [], []);

describe('the verdict', () => {
  it('does not keep a unit for its upsets while a session has no result', () => {
    expect(verdictAfter(['retried', 'passed'])).to.equal('transient');
    expect(verdictAfter(['retried', 'not-recorded'])).to.equal('incomplete');
  });

  it('puts a failed session down to upsets only if more sessions passed on a retry', () => {
    expect(verdictAfter(['passed', 'passed', 'failed'])).to.equal('incomplete');
    expect(verdictAfter(['retried', 'retried', 'failed'])).to.equal('transient');
  });

  it('keeps a unit that never retries, once the sessions that upsets struck have passed', async () => {
    const plan = makePlan(wire, { patterns: 256, attempts: 1 });
    const unit = runKeyCycles(buildUnit(plan, { upsetRate: 100, upsetTargets: ['misr'] }), 1);
    const verdict = async () => (await diagnose(plan, { identity: unit.identity, memory: unit.memory() })).verdict;
    expect(await verdict()).to.equal('permanent');
    unit.core.radiation.sources = [];
    runKeyCycles(unit, 1);
    expect(await verdict()).to.equal('transient');
  });

  it('never keeps a unit that fails differently each time, and condemns it once that has gone on', async () => {
    const plan = makePlan(wire, { patterns: 400, sessionLength: 200, policy: 'stop' });
    const unit = buildUnit(plan, { defects: [parseDefect(wire, 'stuck-at-1:a@0.5')] });
    const verdictIn = async (keyCycles) =>
      (await diagnose(plan, { identity: unit.identity, memory: runKeyCycles(unit, keyCycles).memory() })).verdict;
    expect(await verdictIn(1)).to.equal('incomplete');
    expect(await verdictIn(15)).to.equal('intermittent');
  });
});
