import { join } from 'node:path';
import { expect } from 'chai';
import { chipShapeOf, onChipMemory } from '../../../bist/plan/memory.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { cellSequenceOf } from '../../../bist/scan/internal/sequence.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import { shiftCount } from '../../../bist/stumps/stumps.js';
import { FlashJournal } from '../../../ecu/firmware/memory/journal.js';
import { readPlan } from '../../../host/files/plan-file.js';
import { summarisePlan } from '../../../host/report/plan-summary.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { subjectOfPlan } from '../../../host/tuning/subject.js';
import { sweep } from '../../../host/tuning/sweep.js';
import { decodeChange } from '../../../proto/flash-codec.js';
import { caspUnit } from '../../support/casp-unit.js';
import { ROOT } from '../../support/environment.js';
import { randomCircuit } from '../../support/random-circuit.js';

/** All that a unit's flash holds, as the first frame of a new bank. */
function stateOf(unit) {
  unit.firmware.store.rewrite();
  return decodeChange(new FlashJournal(unit.flash).recover()[0]);
}

/** The bits of a value. A width is a number, a function of the value, or a width for each field. No field may lack one. */
function bitsOf(value, width, path = '') {
  if (value === undefined) return 0;
  if (typeof width === 'function') return width(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return [...value].reduce((bits, item) => bits + bitsOf(item, width, path), 0);
  if (typeof width === 'number') return width;
  expect(width, `the firmware keeps ${path}, which is not counted`).to.be.an('object');
  return Object.entries(value).reduce((bits, [field, own]) => bits + bitsOf(own, width[field], `${path}.${field}`), 0);
}

const wholeBytes = (bits) => 8 * Math.ceil(bits / 8);
const conditions = { timeMs: 40, temperatureC: 8, supplyMv: 16 };
const life = { id: 32, occurrences: 32, firstKeyCycle: 24, lastKeyCycle: 24, lastTestedCycle: 24, conditions };
const scanLife = { ...life, classification: 7, isActive: 1 };
const slice = { keyCycle: 24, slot: 4, result: 4, firstSession: 8, sessionCount: 8, retried: 8, failed: 8 };

/** For 64 sessions and a 32-bit MISR. */
const widthsOf = (stepBits) => ({
  counters: {
    ...{ revision: 32, keyCycle: 24, timeMs: 40, completedTests: 32, overflowCount: 32, lastId: 32 },
    ...{ testedCycles: 24, shortTestsLeft: 8 },
  },
  position: { session: 8, startSignature: 32, wrongSignatures: 32, hasFailed: 4, isShort: 4 },
  removedIds: 0,
  entries: { ...life, session: 8, signature: 32, startSignature: 0, debounceState: 8, streak: 32 },
  firstSession: 0,
  // The third bit says whether the session is in an overflow signature.
  outcomes: 3,
  sums: { range: 0, sessions: 0, signature: 32 },
  scanTables: {
    chain: { ...scanLife, chain: 16, fault: 8, faultCount: 8, activationPercent: 8, response: 64 },
    path: { ...scanLife, firstChain: 16, verdicts: (rows) => 24 + wholeBytes(4 * rows.flat().length) },
    cell: { ...scanLife, chain: 16, failedSteps: (steps) => wholeBytes(2 * stepBits * steps.length) },
  },
  earlierSlices: slice,
  latestSlice: slice,
});

describe('the memory on chip', () => {
  const circuit = randomCircuit(3, 400);
  const memoryOf = (plan) => onChipMemory(plan.settings, chipShapeOf(plan));

  for (const options of [{}, { reconfigurable: 2, cellTests: 'full' }]) {
    it(`is what the firmware keeps when every table is full, with ${JSON.stringify(options)}`, () => {
      const plan = makePlan(circuit, { patterns: 64, sessionLength: 1, chains: 18, failMemory: 4, ...options });
      const unit = buildUnit(plan);
      const everyChain = (answer) => new Map(plan.stumps.chains.map((_, chain) => [chain, answer]));
      unit.core.apply = (session) => plan.signatures[session] ^ 1n;
      unit.core.flush = unit.core.flushPaths = () => everyChain(0n);
      unit.core.testCells = (step) => everyChain({ step, wrongBits: 1, firstWrong: 1 });
      const state = stateOf(runKeyCycles(unit, 16));
      // The fullest position is that of a session that is suspended before the last of its confirmation runs.
      state.position.wrongSignatures = new Array(2 + 8 - 1).fill(1n);

      const steps = cellSequenceOf(plan.settings, shiftCount(plan.stumps))?.steps ?? [];
      const stepBits = Math.max(0, ...steps.map(({ from, until }) => (until - from).toString(2).length));
      expect(state.scanTables.path?.[0].verdicts.length).to.equal(layoutOf(plan)?.settings.length);
      const { totalBytes, referenceBytes, seedBytes, chainRecordBytes } = memoryOf(plan);
      const snapshotBytes = 2 * 8;
      expect(bitsOf(state, widthsOf(stepBits)) / 8 + snapshotBytes).to.equal(totalBytes - referenceBytes - seedBytes);
      expect([referenceBytes, chainRecordBytes]).to.deep.equal([64 * 4, 576]);
    });
  }

  it('is what the firmware keeps for blocks, with their tests and a full table of findings', () => {
    const { unit, drive, program } = caspUnit(new Array(9).fill({ fails: () => [7] }));
    drive(100_000);
    const { casp } = stateOf(unit);
    expect(casp.findings).to.have.length(16);
    // A list of spares has room for all three, and each block has 8 tests.
    const spares = () => 3 * 8;
    const widths = {
      blocks: {
        ...{ name: (name) => 8 * name.length, health: 8, sparesInUse: spares, rounds: 32, preemptions: 32 },
        ...{ missedIntervals: 32, lastMissKeyCycle: 24, drivenMs: 64, isolatedMs: 64, longestGapMs: 64 },
      },
      schedules: {
        ...{ intervalEndMs: 64, isIntervalTested: 8, dueMs: 64, lastRoundMs: 64, creditMs: 64 },
        ...{ findingId: 32, failedCount: 32, suspects: spares },
      },
      findings: {
        ...{ id: 32, block: 8, keyCycle: 24, conditions, failedTests: () => 8, counts: 32, diagnosisCycles: 32 },
        ...{ remedy: 8, triedSpares: spares },
      },
      ...{ lostFindings: 32, clockMs: 64, nextBlock: 8 },
    };
    const tables = program.blocks.flatMap(({ pairs, expected, compared, dictionary }) => [
      ...[pairs.launches, pairs.vectors, expected, compared, dictionary.columns],
    ]);
    const storedBits = tables.reduce((bits, { width, height }) => bits + width * height, 0);
    const { caspBytes } = onChipMemory(unit.program.settings, {
      prpgWidth: 32,
      seedBits: 32,
      shifts: 9,
      casp: program,
    });
    expect(caspBytes).to.equal((bitsOf(casp, widths) + storedBits) / 8);
  });

  it('has the same total in plan and tune, for every option', () => {
    for (const name of ['casp', 'cells', 'compactor', 'paths', 'seeded']) {
      const plan = readPlan(join(ROOT, `test/samples/version-1-${name}.plan`));
      const { memory, sessions, hardware } = summarisePlan(plan);
      const axes = { sessions: [sessions], attempts: [plan.settings.attempts], references: [plan.settings.reference] };
      expect(sweep(subjectOfPlan(plan, {}, 0.01), axes)[0].totalBytes, name).to.equal(memory.totalBytes);
      expect(memory.scanHardwareBytes).to.equal(hardware.reduce((bytes, cost) => bytes + cost.memoryBytes, 0));
      expect(memory.caspBytes > 0).to.equal(name === 'casp');
    }
  });
});
