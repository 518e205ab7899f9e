// Checks tree faults against what a unit has answered, and against the signatures of its fail memory. Many are
// simulated at once, each in lanes of its own.
import type { Plan } from '../../../../bist/plan/plan.js';
import { ClockedChains, ZEROS } from '../../../../bist/scan/trees/clocked-chains.js';
import { clockFlush, clockSessions } from '../../../../bist/scan/trees/clocked-test.js';
import { shiftedCaptureErrors } from '../../../../bist/scan/trees/shifted-capture.js';
import { effectOf, type TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { addLane, allLanes, countBits, LANE_WORDS, LANES, noLanes } from '../../../../bist/sim/lanes.js';
import { misrOf } from '../../../../bist/stumps/misr.js';
import type { ChainRecord } from '../../../../proto/chain-record.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import { inGroups } from '../../../numbers/groups.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { isRepeated, wrongRecords, type MemoryEvidence } from '../../core/fail-memory.js';
import { firstKeyCycleOf } from '../../core/findings.js';
import { BATCH_RUNS, type Answered } from '../chains/batch.js';
import { beatsAliasing, simulatorOf } from '../chains/signatures.js';
import type { LocatedNodes } from './account.js';
import { cheapest } from './candidates.js';

/** The latest records that every candidate is tried on. A second makes up for one that an upset has corrupted. */
const SCREENING_RECORDS = 2;

type TreeFaults = readonly TreeFault[];
type Flushes = readonly ChainRecord[];

/** Gives `simulate` as many faults at a time as there is room for with `width` lanes each, and joins its results. */
export function sideBySide<Result>(
  plan: Plan,
  faults: TreeFaults,
  width: number,
  simulate: (clocked: ClockedChains, some: TreeFaults) => Result[],
): Result[] {
  return inGroups(faults, Math.floor(LANES / width)).flatMap((some) => {
    const trees = some.map((fault, index) => {
      const lanes = noLanes();
      for (let lane = index * width; lane < (index + 1) * width; lane++) addLane(lanes, lane);
      return { fault, lanes };
    });
    return simulate(new ClockedChains(simulatorOf(plan), plan.stumps, { trees }), some);
  });
}

/** So many of a batch's runs that all the faults fit into one pass, if they can. It is a power of two. */
export const runsForOnePass = (faults: number): number =>
  Math.min(BATCH_RUNS, 2 ** Math.max(0, Math.floor(Math.log2(LANES / faults))));

/** For each fault and each chain: the bits of the batch's first `width` runs that contradict it. */
export function wrongBitsByChain(plan: Plan, faults: TreeFaults, batch: Answered, width: number): Uint32Array[] {
  const { loads, captures, seen } = batch;
  const [own, valid] = [width, Math.min(width, batch.runs)].map((runs) => -1 >>> (32 - runs));
  const repeated = (word: number): number => Math.imul(word & own, (2 ** 32 - 1) / own);
  const shifts = loads[0].length;
  return sideBySide(plan, faults, width, (clocked, some) => {
    const streams = loads.map((load) => Int32Array.from(load, repeated));
    clocked.shift(shifts, (chain, shift) => streams[chain][shifts - 1 - shift]);
    for (let left = captures; left > 0; left--)
      clocked.capture(ZEROS, { lanes: allLanes(), last: left === 1 ? allLanes() : noLanes() });
    const predicted = clocked.unload(ZEROS);
    return some.map((_, index) => {
      const lane = index * width;
      const wrongIn = (cell: number): number =>
        countBits(((predicted[cell * LANE_WORDS + (lane >> 5)] >>> lane) ^ seen[cell]) & valid);
      return Uint32Array.from(plan.stumps.chains, (cells) => cells.reduce((sum, cell) => sum + wrongIn(cell), 0));
    });
  });
}

/** For each fault: the records whose answer to the flush it gives. */
export const flushesGiven = (plan: Plan, faults: TreeFaults, records: Flushes): ChainRecord[][] =>
  sideBySide(plan, faults, 1, (clocked, some) => {
    const responseOf = clockFlush(clocked);
    return some.map((_, lane) => records.filter(({ chain, response }) => responseOf(chain, lane) === response));
  });

const onsetOf = ({ record }: ObservedSignature): number => record?.firstKeyCycle ?? 0;

/** For each fault: the records whose signature it gives. */
type RecordMatcher = (plan: Plan, faults: TreeFaults, records: ObservedSignature[]) => ObservedSignature[][];

const givenByClocking: RecordMatcher = (plan, faults, records) => {
  const misr = misrOf(plan.stumps);
  const parts = inGroups(records, LANES).map((part) => {
    const sessions = recordsOf(part).map(({ session }) => session);
    const seen = part.map(({ syndrome }, at) => syndrome ^ plan.signatures[sessions[at]]);
    return sideBySide(plan, faults, part.length, (clocked, some) => {
      const lanes = some.flatMap(() => sessions);
      const patterns = clockSessions(clocked, plan.settings, lanes);
      return some.map((_, index) =>
        part.filter((_, at) => misr.fold(0n, patterns[index * part.length + at]) === seen[at]),
      );
    });
  });
  return faults.map((_, index) => parts.flatMap((part) => part[index]));
};

const givenByAdding: RecordMatcher = (plan, faults, records) => {
  const nodes = faults.map(({ node }) => node);
  const given = recordsOf(records).map(({ session }) => shiftedCaptureErrors(simulatorOf(plan), plan, nodes, session));
  return nodes.map((_, index) => records.filter(({ syndrome }, at) => given[at][index] === syndrome));
};

/** Adding costs a pass for each record, and clocking one for 512 pairs of a fault and a record. */
const signaturesGiven: RecordMatcher = (plan, faults, records) => {
  const adds = faults.length > records.length && faults.every((fault) => effectOf(fault) === 'shifts');
  return (adds ? givenByAdding : givenByClocking)(plan, faults, records);
};

/** Keeps the faults that give most of the recorded signatures. Returns nothing if that could be aliasing. */
export function locateByRecords({ plan, evidence }: Dut, faults: TreeFaults): LocatedNodes | undefined {
  const records = wrongRecords(evidence);
  if (faults.length === 0 || records.length === 0) return undefined;
  const samples = records
    .toSorted((a, b) => +b.repeated - +a.repeated || onsetOf(b) - onsetOf(a))
    .slice(0, SCREENING_RECORDS);
  const fitsOnePass = faults.length === 1 || faults.length * records.length <= LANES;
  const screened = fitsOnePass ? undefined : signaturesGiven(plan, faults, samples);
  const survivors = faults.filter((_, index) => screened?.[index].length !== 0);
  const given = signaturesGiven(plan, survivors, records);
  const costs = given.map(({ length }) => -length);
  const best = cheapest(given, costs).at(0) ?? [];
  if (!beatsAliasing(plan, best.length, records.length, faults.length)) return undefined;
  return { faults: cheapest(survivors, costs), stage: 'signatures', reproduced: recordsOf(best) };
}

/** The records that the node does not give, although they began no earlier than its own or than one of the `flushes`. */
export function recordsMissed(evidence: MemoryEvidence, node: LocatedNodes, flushes: Flushes = []): FailRecord[] {
  const [own, onset] = [new Set(node.reproduced), firstKeyCycleOf([...flushes, ...node.reproduced])];
  return recordsOf(wrongRecords(evidence)).filter(
    (record) => record.classification !== 'transient' && record.firstKeyCycle >= onset && !own.has(record),
  );
}

/** Faulty cells at both ends of a branch give many of its signatures. So a flush that they would give too asks for all. */
export const outdoesCells = (evidence: MemoryEvidence, located: LocatedNodes, flushes?: Flushes): boolean =>
  !recordsMissed(evidence, located, flushes).some(isRepeated);
