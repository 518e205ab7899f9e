// Bounds a stuck cell by its own chain's unloads, in which every bit that passes the cell reads the stuck value.
// Dynamic learning then simulates the fault at either end of that range, and lets each wrong bit say how far that end
// can move.
import { derived, entryOf } from '../../../../../bist/derived.js';
import { sourceCount, type Circuit } from '../../../../../bist/netlist/circuit.js';
import { isStuck, stuckValue } from '../../../../../bist/scan/chain-fault.js';
import { bitOfRun, runsIn, runsMask } from '../batch.js';
import {
  faultsAt,
  narrowed,
  positionsBetween,
  positionsOf,
  type Candidates,
  type TypedCandidate,
} from '../candidate.js';
import { narrowEach, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { coneOfCells } from '../logic-strategy.js';

const knownDrivers = derived<Circuit, Map<number, Uint8Array>>(() => new Map());

/** Non-zero for every scan cell that the capture of a cell depends on. */
function driversOf(circuit: Circuit, cell: number): Uint8Array {
  return entryOf(knownDrivers(circuit), cell, () => coneOfCells(circuit, [cell]).slice(0, sourceCount(circuit)));
}

export const isPermanentlyStuck = ({ kind, activation }: TypedCandidate): boolean => isStuck(kind) && activation === 1;

/** A cell that ever unloads the other value lies downstream of the fault. That takes no simulation. */
export function boundByUnloads(log: ChainFailLog, candidate: TypedCandidate, stage: string): TypedCandidate {
  const stuck = -stuckValue(candidate.kind);
  const free = log.plan.stumps.chains[candidate.chain].findIndex((cell) =>
    log.wholeBatches.some((batch) => ((batch.seen[cell] ^ stuck) & runsMask(batch)) !== 0),
  );
  return narrowed(candidate, stage, (position) => free < 0 || position < free);
}

/** A cell that is known to have captured the other value, and has lost it, lies at the fault or upstream. */
function boundByCaptures(log: ChainFailLog, candidate: TypedCandidate, others: Candidates): TypedCandidate {
  const stuck = -stuckValue(candidate.kind);
  const batches = log.wholeBatches;
  const predictions = [...log.predict([{ loose: [candidate, ...others] }], batches)];
  const corrupted = log.plan.stumps.chains[candidate.chain].findLastIndex((cell) =>
    predictions.some(({ values, unknown }, index) => {
      const batch = batches[index];
      return ((values[cell] ^ stuck) & ~(batch.seen[cell] ^ stuck) & ~unknown[cell] & runsMask(batch)) !== 0;
    }),
  );
  return narrowed(candidate, 'bounding', (position) => position >= corrupted);
}

/** Each narrower range leaves fewer loads unknown, so it goes on until nothing moves. */
export const bound: ChainStage = (log, candidates) => {
  const bounded = narrowEach(candidates, isPermanentlyStuck, (open, others) => {
    for (let candidate = boundByUnloads(log, open, 'bounding'); ;) {
      const narrower = boundByCaptures(log, candidate, others);
      if (narrower === candidate) return candidate;
      candidate = narrower;
    }
  });
  log.report('bound the stuck cell', bounded);
  return bounded;
};

export interface PositionRange {
  readonly first: number;
  readonly last: number;
}

export interface Mismatch {
  /** In the faulty chain, or Infinity in another: either way, a bit beyond the range comes out as it was captured. */
  readonly position: number;
  readonly readsStuck: boolean;
  /** The chain's cells that drive this bit and were sent the other value in this pattern, in rising order. */
  readonly drivers: readonly number[];
}

/** Simulated at `last`, the fault corrupts too few loads (rule 1) or too many unloads (rule 2). */
export function learnAtLast({ first, last }: PositionRange, { position, drivers }: Mismatch): PositionRange {
  return { first, last: position <= last ? position - 1 : (drivers.findLast((driver) => driver < last) ?? last) };
}

/** Simulated at `first`, it corrupts too many loads (rules 3 and 4) or too few unloads. */
export function learnAtFirst({ first, last }: PositionRange, mismatch: Mismatch): PositionRange {
  const { position, readsStuck, drivers } = mismatch;
  const driver = drivers.find((own) => own >= first);
  const pastDriver = driver === undefined ? undefined : driver + 1;
  if (position > last) return { first: pastDriver ?? first, last };
  if (!readsStuck) return { first: pastDriver ?? first, last: position - 1 };
  // Rule 5 as published blames a load. But the bit may as well have passed the fault, and the weaker bound must hold.
  return { first: Math.min(position, pastDriver ?? position), last };
}

/** Simulates the fault at one position, beside the other candidates. */
type Simulation = (range: PositionRange, at: number) => Iterable<Mismatch>;

function* mismatches(
  log: ChainFailLog,
  candidate: TypedCandidate,
  others: Candidates,
  range: PositionRange,
  at: number,
): Generator<Mismatch> {
  const { circuit, stumps } = log.plan;
  const [cells, stuck] = [stumps.chains[candidate.chain], stuckValue(candidate.kind)];
  const inRange = positionsBetween(range.first, range.last);
  const batches = log.wholeBatches;
  let index = 0;
  for (const { wrong } of log.predict([{ placed: faultsAt([candidate], [at]), loose: others }], batches)) {
    const { loads, seen } = batches[index++];
    for (const [cell, runs] of wrong.entries()) {
      if (runs === 0) continue;
      const driving = inRange.filter((position) => driversOf(circuit, cell)[cells[position]]);
      const position = cells.includes(cell) ? cells.indexOf(cell) : Infinity;
      for (const run of runsIn(runs)) {
        const drivers = driving.filter((own) => bitOfRun(loads[candidate.chain][own], run) !== stuck);
        yield { position, readsStuck: bitOfRun(seen[cell], run) === stuck, drivers };
      }
    }
  }
}

/** Moves one end until it matches. A mismatch from which no rule learns anything still rules out that end. */
function moveEnd(simulate: Simulation, range: PositionRange, end: keyof PositionRange): PositionRange {
  const learn = end === 'last' ? learnAtLast : learnAtFirst;
  while (range.first <= range.last) {
    const ranges = [...simulate(range, range[end])].map((mismatch) => learn(range, mismatch));
    if (ranges.length === 0) break;
    range = { ...range, [end]: range[end] + (end === 'last' ? -1 : 1) };
    for (const { first, last } of ranges)
      range = { first: Math.max(range.first, first), last: Math.min(range.last, last) };
  }
  return range;
}

export const learn: ChainStage = (log, candidates) => {
  const learnt = narrowEach(candidates, isPermanentlyStuck, (candidate, others) => {
    const positions = positionsOf(candidate);
    const simulate: Simulation = (range, at) => mismatches(log, candidate, others, range, at);
    let range = moveEnd(simulate, { first: positions[0], last: positions[positions.length - 1] }, 'last');
    if (range.first < range.last) range = moveEnd(simulate, range, 'first');
    return narrowed(candidate, 'learning', (position) => position >= range.first && position <= range.last);
  });
  log.report('learn at the bounds', learnt);
  return learnt;
};
