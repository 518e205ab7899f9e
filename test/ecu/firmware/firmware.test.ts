import { expect } from 'chai';
import { CONFIRMATION_RUNS } from '../../../bist/stumps/confirmation.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import { runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { StatusBit } from '../../../proto/unit-memory.js';
import { SCRIPTED_MISR, scriptedUnit, SHIFTS } from '../../support/scripted-unit.js';

const after = (keyCycles, choices, script) => runKeyCycles(scriptedUnit(choices, script), keyCycles);
const records = (unit) =>
  unit.memory().records.map(({ session, signature, classification }) => `${session}:${signature} ${classification}`);
const outcomes = (unit) =>
  unit
    .memory()
    .sessions.map((outcome) => outcome[0])
    .join('');
const bitsOf = ({ status }) => Object.keys(StatusBit).filter((bit) => status & StatusBit[bit]);
const isConfirmed = (record) => bitsOf(record).includes('confirmed');

const healthy = () => 0;
/** Every run of these sessions gives 100 plus the session's number. */
const hard =
  (...sessions) =>
  (session) =>
    sessions.includes(session) && 100 + session;
const allFrom = (first) => (session) => session >= first && 100 + session;

describe('the controller', () => {
  it('passes a healthy chip in one load and one run of each session', () => {
    const unit = after(1, {}, healthy);
    expect(unit.testCycles).to.equal(SHIFTS + 16 * (SHIFTS + 1));
    expect(unit.memory()).to.deep.include({ records: [], completedTests: 1, keyCycle: 1 });
    expect(unit.latestSlice).to.include({ result: 'passed', sessionCount: 16 });
  });

  it('pays one reload and one session for a rollback, and calls a pass on retry transient', () => {
    const unit = after(1, {}, (session, run) => session === 3 && run === 1 && 7);
    expect(unit.testCycles).to.equal(2 * SHIFTS + 17 * (SHIFTS + 1));
    expect(records(unit)).to.deep.equal(['3:7 transient']);
    expect(outcomes(unit)).to.equal('ppprpppppppppppp');
    expect(unit.latestSlice).to.include({ result: 'passed', retried: 1, failed: 0 });
  });

  it('runs a session no more than its attempts while its signatures differ, and keeps each of them', () => {
    const unit = after(1, { attempts: 3 }, (session, run) => session === 3 && run);
    expect(unit.core.runs[3]).to.equal(3);
    expect(records(unit)).to.deep.equal(['3:1 intermittent', '3:2 intermittent', '3:3 intermittent']);
    expect(unit.memory().records.some(isConfirmed)).to.equal(false);
  });

  it('under the stop policy leaves the later sessions not recorded, though they passed before', () => {
    const unit = after(2, { policy: 'stop' }, (session, _, test) => test === 2 && hard(4, 9)(session));
    expect(outcomes(unit)).to.equal('ppppfnnnnnnnnnnn');
    expect(unit.memory().completedTests).to.equal(1);
  });

  it('goes on in the next slot, never overruns a budget, and passes only at the end', () => {
    const unit = scriptedUnit({ keyOnBudgetMs: 45, keyOffBudgetMs: 60 }, healthy);
    const cycles = [];
    unit.events.subscribe(({ kind }) => kind === 'test-ended' && cycles.push(unit.testCycles));
    const { history } = runKeyCycles(unit, 2).memory();
    expect(history.map(({ firstSession, sessionCount, result }) => [firstSession, sessionCount, result])).to.deep.equal(
      [
        [0, 3, 'incomplete'],
        [3, 5, 'incomplete'],
        [8, 3, 'incomplete'],
        [11, 5, 'passed'],
      ],
    );
    expect(cycles).to.deep.equal([39, 98, 137, 196]);
  });

  it('confirms a defect even if each slot holds only one run of a session', () => {
    const unit = after(8, { keyOnBudgetMs: 20 }, hard(1));
    expect(records(unit)).to.deep.equal(['1:101 permanent']);
    expect(unit.memory().records[0]).to.satisfy(isConfirmed);
  });

  it('stays incomplete if no session fits the budget', () => {
    const unit = after(3, { keyOnBudgetMs: 5 }, healthy);
    expect(unit.memory().history.map(({ result }) => result)).to.deep.equal(['incomplete', 'incomplete', 'incomplete']);
    expect(outcomes(unit)).to.equal('n'.repeat(16));
  });

  it('runs a whole test on demand, whatever the budgets', async () => {
    const unit = after(1, { keyOnBudgetMs: 45 }, healthy);
    expect(await unit.runTest()).to.include({ slot: 'on-demand', firstSession: 0, sessionCount: 16, result: 'passed' });
  });

  it('gives each state of the memory its own revision, and refuses a clear, while a test on demand runs', async () => {
    const unit = scriptedUnit({ patterns: 200, failMemory: 2 }, allFrom(0));
    const seen = new Map();
    let running = true;
    const test = unit.runTest().then(() => (running = false));
    expect(unit.clear(unit.revision())).to.equal(false);
    for (; running; await new Promise(setImmediate)) {
      expect(seen.get(unit.revision()) ?? unit.memory()).to.deep.equal(unit.memory());
      seen.set(unit.revision(), unit.memory());
    }
    await test;
    expect(seen.size).to.be.above(3);
  });
});

describe('classification', () => {
  it('confirms a hard defect in one key cycle, and then trusts a plain repeat', () => {
    const unit = after(1, {}, hard(2, 5));
    expect(records(unit)).to.deep.equal(['2:102 permanent', '5:105 permanent']);
    expect(unit.memory().records.map(({ occurrences }) => occurrences)).to.deep.equal([6, 2]);
    expect(unit.memory().records.every(isConfirmed)).to.equal(true);
  });

  it('does not condemn a chip for two upsets that happen to leave the same signature', () => {
    const unit = after(1, {}, (session, run) => session === 3 && run <= 2 && 7);
    expect(records(unit)).to.deep.equal(['3:7 transient']);
    expect(unit.latestSlice.result).to.equal('passed');
  });

  it('bounds the runs that it spends on a confirmation', () => {
    const unit = after(1, {}, (session, run) => session === 3 && Math.max(run, 2));
    expect(unit.core.runs[3]).to.equal(2 + CONFIRMATION_RUNS);
    expect(unit.memory().records.some(isConfirmed)).to.equal(false);
  });

  it('settles a rare defect whose attempt an upset spoilt in the next key cycle, and dismisses the upset', () => {
    const spoilt = (session, run, test) => session === 3 && (run === 2 && test === 1 ? 9 : 7);
    expect(records(after(1, {}, spoilt))).to.deep.equal(['3:7 intermittent', '3:9 intermittent']);
    expect(records(after(2, {}, spoilt))).to.deep.equal(['3:7 permanent', '3:9 transient']);
  });

  it('takes a double failure for upsets once the session passes', () => {
    const unit = after(2, {}, (session, run, test) => session === 3 && test === 1 && run);
    expect(records(unit)).to.deep.equal(['3:1 transient', '3:2 transient']);
  });

  it('calls a signature that keeps returning intermittent, but not upsets that merely return to a session', () => {
    const unit = after(4, {}, (session, run, test) => run === 1 && { 3: 7, 5: test }[session]);
    const [returning, ...upsets] = unit.memory().records;
    expect(returning).to.include({ classification: 'intermittent', occurrences: 4 }).and.satisfy(isConfirmed);
    expect(upsets.map(({ classification }) => classification)).to.deep.equal(new Array(4).fill('transient'));
  });

  it('turns permanent into intermittent when the session passes, and back when it fails long enough', () => {
    const script = (session, _, test) => test !== 2 && hard(3)(session);
    expect(records(after(2, {}, script))).to.deep.equal(['3:103 intermittent']);
    expect(records(after(18, {}, script))).to.deep.equal(['3:103 permanent']);
  });

  it('under the attempts rule calls any W failures permanent, in exactly W runs', () => {
    const unit = after(1, { rule: 'attempts' }, (session, run) => ({ 3: run, 5: 7 })[session]);
    expect(records(unit)).to.deep.equal(['3:1 permanent', '3:2 permanent', '5:7 permanent']);
    expect([unit.core.runs[3], unit.core.runs[5]]).to.deep.equal([2, 2]);
  });

  it('with one attempt never repeats a session, and lets later tests decide', () => {
    const script = (session, _, test) => hard(3)(session) || (session === 5 && test === 1 && 9);
    const first = after(1, { attempts: 1 }, script);
    expect(Math.max(...first.core.runs)).to.equal(1);
    expect(first.memory().records.map(isConfirmed)).to.deep.equal([false, false]);
    const third = after(3, { attempts: 1 }, script);
    expect(records(third)).to.deep.equal(['3:103 permanent', '5:9 transient']);
    expect(third.memory().records[0]).to.satisfy(isConfirmed);
  });
});

describe('the fail memory', () => {
  const upsetsInTest = (wanted) => (session, run, test) => test === wanted && run === 1 && 1 + session;
  const folded = (sessions) => sessions.reduce((sum, session) => SCRIPTED_MISR.clock(sum) ^ BigInt(100 + session), 0n);

  it('keeps the conditions of the first failure, and counts a known signature without retrying it', () => {
    const unit = scriptedUnit({}, hard(0));
    unit.runKeyCycle({ ...USUAL_TRIP, temperatureC: -20, supplyMv: 9000 });
    const [record] = runKeyCycles(unit, 2).memory().records;
    expect(record).to.deep.include({ occurrences: 8, firstKeyCycle: 1, lastKeyCycle: 3 });
    expect(record.conditions).to.deep.equal({ timeMs: 6 * 19, temperatureC: -20, supplyMv: 9000 });
  });

  it('moves the status bits on as a failure recedes, and then forgets it', () => {
    const statusAfter = (cycles) =>
      after(cycles, { ageingCycles: 5 }, (session, _, test) => test === 1 && hard(3)(session))
        .memory()
        .records.map(bitsOf);
    const lasting = ['confirmed', 'failedSinceLastClear'];
    expect(statusAfter(1)).to.deep.equal([
      ['testFailed', 'failedThisOperationCycle', 'pending', ...lasting, 'warningIndicatorRequested'],
    ]);
    expect(statusAfter(2)).to.deep.equal([[...lasting, 'warningIndicatorRequested']]);
    expect(statusAfter(5)).to.deep.equal([lasting]);
    expect(statusAfter(6)).to.deep.equal([]);
  });

  it('does not age a record whose session no test reaches, and says that it was not completed', () => {
    const script = (session, run, test) => (test === 1 ? session === 9 && run === 1 && 7 : hard(2)(session));
    const [record] = after(10, { policy: 'stop', ageingCycles: 2 }, script).memory().records;
    expect(record.session).to.equal(9);
    expect(bitsOf(record)).to.include('notCompletedThisOperationCycle');
  });

  it("lets a defect's evidence displace the oldest transients, and never the reverse", () => {
    const script = (session, run, test) =>
      (test >= 2 && hard(7, 8)(session)) || (test !== 2 && run === 1 && 1000 * test + session);
    expect(records(after(2, { failMemory: 3 }, script))).to.deep.equal([
      '2:1002 transient',
      '7:107 permanent',
      '8:108 permanent',
    ]);
    const later = after(9, { failMemory: 3 }, script);
    expect(records(later)).to.deep.equal(['7:107 permanent', '8:108 permanent', '0:9000 transient']);
  });

  it('counts what found no room', () => {
    expect(after(1, { failMemory: 3 }, upsetsInTest(1)).memory().overflowCount).to.equal(13);
  });

  it('leaves an intermittent defect half the memory when a permanent one follows', async () => {
    const script = (session, run, test) =>
      (session < 4 && run === 1 && test < 5 && 7) || (test >= 5 && allFrom(8)(session));
    const unit = scriptedUnit({ failMemory: 4 }, script);
    for (let test = 1; test <= 5; test++) await unit.runTest();
    expect(records(unit)).to.deep.equal(['2:7 intermittent', '3:7 intermittent', '8:108 permanent', '9:109 permanent']);
  });

  it('runs on when it is full, and sums up the repeated signatures of each range', () => {
    const script = (session, run) => (session === 9 && run === 2 ? 5 : allFrom(3)(session));
    const unit = after(1, { failMemory: 2, overflowSignatures: 2 }, script);
    const ranges = [
      [5, 6, 7],
      [8, 10, 11, 12, 13, 14, 15],
    ];
    expect(unit.memory().overflowSignatures).to.deep.equal(
      ranges.map((sessions) => ({ sessions, signature: folded(sessions) })),
    );
    expect(outcomes(unit)).to.equal('pppfffffffffffff');
  });

  it('stops later tests at the first failure, but now and then sums everything up anew', () => {
    const choices = { failMemory: 2, overflowSignatures: 1 };
    const script = (session, _, test) => hard(3, 4, 5)(session) || (test > 1 && hard(12)(session));
    const short = after(64, choices, script);
    expect(short.latestSlice).to.include({ sessionCount: 4, result: 'failed' });
    expect(short.memory().overflowSignatures).to.deep.equal([{ sessions: [5], signature: folded([5]) }]);
    expect(runKeyCycles(short, 1).memory().overflowSignatures).to.deep.equal([
      { sessions: [5, 12], signature: folded([5, 12]) },
    ]);
  });

  it('without overflow signatures stops once it is full of evidence, but not when it is full of transients', () => {
    const choices = { failMemory: 2, overflowSignatures: 0 };
    expect(outcomes(after(2, choices, allFrom(3)))).to.equal('pppffnnnnnnnnnnn');
    expect(outcomes(after(1, choices, upsetsInTest(1)))).to.equal('r'.repeat(16));
  });

  it('clears only at the revision that was read, and never uses an id again', () => {
    const unit = after(1, {}, hard(3));
    const revision = unit.revision();
    expect([unit.clear(revision - 1), unit.clear(revision)]).to.deep.equal([false, true]);
    expect(unit.revision()).to.equal(revision + 1);
    expect(unit.memory()).to.deep.include({ records: [], history: [], completedTests: 0, keyCycle: 1 });
    expect(outcomes(unit)).to.equal('n'.repeat(16));
    expect(runKeyCycles(unit, 1).memory().records[0].id).to.equal(2);
  });
});
