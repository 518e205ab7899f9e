import { isStuck, stuckValue } from '../../../../../bist/scan/chain-fault.js';
import { bitOfRun, runsIn, runsMask } from '../batch.js';
import { candidatesOf, faultsAt, narrowed, type TypedLead } from '../candidate.js';
import { narrowEach, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { driversOf } from '../logic-faults.js';

/** Bounds a stuck cell by its own chain's unloads. Every bit that passes it on the way out reads the stuck value. */

export const isStuckForGood = ({ kind, activation }: TypedLead): boolean => isStuck(kind) && activation === 1;

/** A cell that ever unloads the other value lies downstream of the fault. That takes no simulation. */
export function boundByUnloads({ plan, wholeBatches }: ChainFailLog, lead: TypedLead, stage: string): TypedLead {
  const stuck = -stuckValue(lead.kind);
  const free = plan.stumps.chains[lead.chain].findIndex((cell) =>
    wholeBatches.some((batch) => ((batch.seen[cell] ^ stuck) & runsMask(batch)) !== 0),
  );
  return narrowed(lead, stage, (position) => free < 0 || position < free);
}

/** A cell that is known to have captured the other value, and has lost it, lies at the fault or upstream. */
function boundByCaptures(log: ChainFailLog, lead: TypedLead, others: readonly TypedLead[]): TypedLead {
  const stuck = -stuckValue(lead.kind);
  const batches = log.wholeBatches;
  const predictions = [...log.predict([{ loose: [lead, ...others] }], batches)];
  const spoilt = log.plan.stumps.chains[lead.chain].findLastIndex((cell) =>
    predictions.some(({ values, unknown }, index) => {
      const batch = batches[index];
      return ((values[cell] ^ stuck) & ~(batch.seen[cell] ^ stuck) & ~unknown[cell] & runsMask(batch)) !== 0;
    }),
  );
  return narrowed(lead, 'bounding', (position) => position >= spoilt);
}

/** Each narrower range leaves fewer loads unknown, so it goes on until nothing moves. */
export const bound: ChainStage = (log, leads) => {
  const bounded = narrowEach(leads, isStuckForGood, (open, others) => {
    for (let lead = boundByUnloads(log, open, 'bounding'); ;) {
      const narrower = boundByCaptures(log, lead, others);
      if (narrower === lead) return lead;
      lead = narrower;
    }
  });
  log.report('bound the stuck cell', bounded);
  return bounded;
};

/** Dynamic learning: simulate a stuck cell at either end of its range, and let each wrong bit say how far that end can move. */

export interface Range {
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

/** Simulated at `last`, the fault spoils too few loads (rule 1) or too many unloads (rule 2). */
export function learnAtLast({ first, last }: Range, { position, drivers }: Mismatch): Range {
  return { first, last: position <= last ? position - 1 : (drivers.findLast((driver) => driver < last) ?? last) };
}

/** Simulated at `first`, it spoils too many loads (rules 3 and 4) or too few unloads. */
export function learnAtFirst({ first, last }: Range, { position, readsStuck, drivers }: Mismatch): Range {
  const driver = drivers.find((own) => own >= first);
  const pastDriver = driver === undefined ? undefined : driver + 1;
  if (position > last) return { first: pastDriver ?? first, last };
  if (!readsStuck) return { first: pastDriver ?? first, last: position - 1 };
  // Rule 5 as published blames a load. But the bit may as well have passed the fault, and the weaker bound must hold.
  return { first: Math.min(position, pastDriver ?? position), last };
}

function* mismatches(
  log: ChainFailLog,
  lead: TypedLead,
  others: readonly TypedLead[],
  range: Range,
  at: number,
): Generator<Mismatch> {
  const { circuit, stumps } = log.plan;
  const [cells, stuck] = [stumps.chains[lead.chain], stuckValue(lead.kind)];
  const inRange = Array.from({ length: range.last - range.first + 1 }, (_, step) => range.first + step);
  const batches = log.wholeBatches;
  let index = 0;
  for (const { wrong } of log.predict([{ placed: faultsAt([lead], [at]), loose: others }], batches)) {
    const { loads, seen } = batches[index++];
    for (const [cell, runs] of wrong.entries()) {
      if (runs === 0) continue;
      const driving = inRange.filter((position) => driversOf(circuit, cell)[cells[position]]);
      const position = cells.includes(cell) ? cells.indexOf(cell) : Infinity;
      for (const run of runsIn(runs)) {
        const drivers = driving.filter((own) => bitOfRun(loads[lead.chain][own], run) !== stuck);
        yield { position, readsStuck: bitOfRun(seen[cell], run) === stuck, drivers };
      }
    }
  }
}

/** Moves one end until it matches. A mismatch from which no rule learns anything still rules out that end. */
function moveEnd(
  log: ChainFailLog,
  lead: TypedLead,
  others: readonly TypedLead[],
  range: Range,
  end: keyof Range,
): Range {
  const learn = end === 'last' ? learnAtLast : learnAtFirst;
  while (range.first <= range.last) {
    const lessons = [...mismatches(log, lead, others, range, range[end])].map((mismatch) => learn(range, mismatch));
    if (lessons.length === 0) break;
    range = lessons.reduce(
      (known, lesson) => ({ first: Math.max(known.first, lesson.first), last: Math.min(known.last, lesson.last) }),
      { ...range, [end]: range[end] + (end === 'last' ? -1 : 1) },
    );
  }
  return range;
}

export const learn: ChainStage = (log, leads) => {
  const learnt = narrowEach(leads, isStuckForGood, (lead, others) => {
    const candidates = candidatesOf(lead);
    let range = moveEnd(log, lead, others, { first: candidates[0], last: candidates[candidates.length - 1] }, 'last');
    if (range.first < range.last) range = moveEnd(log, lead, others, range, 'first');
    return narrowed(lead, 'learning', (position) => position >= range.first && position <= range.last);
  });
  log.report('learn at the bounds', learnt);
  return learnt;
};
