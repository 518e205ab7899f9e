/** The differential dictionary: what each cell's fault makes of the standard patterns, kept as its difference from a neighbour's. */
import { createHash } from 'node:crypto';
import { derived, entryOf } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import type { ChainKind } from '../../../../../bist/scan/chain-fault.js';
import { countBits } from '../../../../../bist/sim/lanes.js';
import { BATCH_RUNS, runsIn, type Batch } from '../batch.js';
import { candidatesOf, narrowed, rescored, type TypedLead } from '../candidate.js';
import { standardBatch, USUAL_BATCHES, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { predict } from '../predictor.js';
import { boundByUnloads, isStuckForGood } from './bounding.js';

const RUNS = USUAL_BATCHES * BATCH_RUNS;

/** An entry is a bit that differs: `RUNS` times its cell, plus its run. */
function entriesBetween(one: readonly Int32Array[], other: readonly Int32Array[]): number[] {
  const entries: number[] = [];
  one.forEach((cells, batch) =>
    cells.forEach((word, cell) => {
      if (word === other[batch][cell]) return;
      for (const run of runsIn(word ^ other[batch][cell])) entries.push(cell * RUNS + batch * BATCH_RUNS + run);
    }),
  );
  return entries;
}

/**
 * The base position holds its failing bits, and every other those in which it differs from its neighbour towards the base.
 * `visit` sees, for each position, the bits in which its failures differ from the `observed` ones.
 */
export function walk(
  differences: readonly (readonly number[])[],
  base: number,
  observed: readonly number[],
  visit: (position: number, differing: ReadonlySet<number>) => void,
): void {
  for (const step of [1, -1]) {
    const differing = new Set(observed);
    for (let position = base; position >= 0 && position < differences.length; position += step) {
      for (const entry of differences[position]) if (!differing.delete(entry)) differing.add(entry);
      visit(position, differing);
    }
  }
}

export interface Dictionary {
  readonly sound: readonly Int32Array[];
  readonly base: number;
  readonly differences: readonly (readonly number[])[];
  /** The entries that it would take to list each position's failures. */
  readonly fullEntries: number;
}

function build(plan: Plan, chain: number, kind: ChainKind, batches: readonly Batch[]): Dictionary {
  const trials = [...plan.stumps.chains[chain].keys()].flatMap((position) =>
    batches.map((batch) => ({ batch, placed: new Map([[chain, [{ kind, position, activation: 1 }]]]) })),
  );
  const responses = Array.from(
    predict(plan, [...batches.map((batch) => ({ batch })), ...trials]),
    ({ values }) => values,
  );
  const at = (position: number): Int32Array[] =>
    responses.slice(USUAL_BATCHES * (position + 1), USUAL_BATCHES * (position + 2));
  const [sound, base] = [at(-1), plan.stumps.chains[chain].length >> 1];
  const differences = Array.from(plan.stumps.chains[chain], (_, position) =>
    entriesBetween(at(position), position === base ? sound : at(position + Math.sign(base - position))),
  );
  const failures = (cells: Int32Array, index: number): number =>
    cells.reduce((sum, word, cell) => sum + countBits(word ^ sound[index % USUAL_BATCHES][cell]), 0);
  return {
    sound,
    base,
    differences,
    fullEntries: responses.reduce((sum, cells, index) => sum + failures(cells, index), 0),
  };
}

const built = derived<Plan, Map<string, Dictionary>>(() => new Map());

/** It is built when first needed, and then serves every unit under the plan that was given the same patterns. */
export function dictionaryOf(
  plan: Plan,
  chain: number,
  kind: ChainKind,
  batches: readonly Batch[] = Array.from({ length: USUAL_BATCHES }, (_, index) => standardBatch(plan, index)),
): Dictionary {
  const patterns = createHash('sha256').update(batches.map(({ loads }) => loads.join()).join());
  return entryOf(built(plan), `${chain} ${kind} ${patterns.digest('hex')}`, () => build(plan, chain, kind, batches));
}

/** The stuck cell nearest scan-in decides the load, and the one nearest scan-out the unload. Any between stay hidden. */
function twoStuckCells(log: ChainFailLog, lead: TypedLead, lastWrong: readonly number[]): TypedLead[] | undefined {
  const outer = boundByUnloads(log, lead, 'dictionary');
  const latest = candidatesOf(outer).at(-1) as number;
  const inner = [...lastWrong.keys()].filter((position) => Math.max(position + 1, lastWrong[position]) <= latest);
  if (inner.length === 0) return undefined;
  const earliest = Math.min(...inner.map((position) => Math.max(position + 1, lastWrong[position])));
  return [
    narrowed(lead, 'dictionary', (position) => inner.includes(position)),
    narrowed(outer, 'dictionary', (position) => position >= earliest),
  ];
}

function lookUp(log: ChainFailLog, lead: TypedLead): TypedLead[] {
  const batches = log.wholeBatches.slice(0, USUAL_BATCHES);
  const { sound, base, differences } = dictionaryOf(log.plan, lead.chain, lead.kind, batches);
  const positionOf = new Map(Array.from(log.plan.stumps.chains[lead.chain], (cell, position) => [cell, position]));
  const observed = entriesBetween(
    sound,
    batches.map(({ seen }) => seen),
  );
  // For each candidate, the bits that it gets wrong, and how far downstream they reach: to Infinity, in another chain.
  const [distances, lastWrong]: number[][] = [[], []];
  walk(differences, base, observed, (position, differing) => {
    [distances[position], lastWrong[position]] = [differing.size, 0];
    for (const entry of differing) {
      lastWrong[position] = Math.max(lastWrong[position], positionOf.get(Math.floor(entry / RUNS)) ?? Infinity);
      if (lastWrong[position] === Infinity) break;
    }
  });
  if (distances.includes(0)) return [narrowed(lead, 'dictionary', (position) => distances[position] === 0)];
  const pair = isStuckForGood(lead) ? twoStuckCells(log, lead, lastWrong) : undefined;
  return pair ?? [rescored(lead, 'dictionary', (position) => -distances[position])];
}

/** A dictionary knows of one faulty chain, and needs the answers to all its patterns. */
export const consultDictionary: ChainStage = (log, leads) => {
  const hasAllAnswers = log.wholeBatches.at(USUAL_BATCHES - 1)?.runs === BATCH_RUNS;
  if (leads.length + log.untyped.length > 1 || !hasAllAnswers) return [...leads];
  const found = lookUp(log, leads[0]);
  log.report('look up the dictionary', found);
  return found;
};
