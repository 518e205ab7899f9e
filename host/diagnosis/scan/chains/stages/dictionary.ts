// The differential dictionary: what each cell's fault makes of the standard patterns, kept as its difference from a
// neighbour's.
import { createHash } from 'node:crypto';
import { derived, entryOf } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import type { ChainKind } from '../../../../../bist/scan/chain-fault.js';
import { BATCH_RUNS, runsIn, type Batch } from '../batch.js';
import { narrowed, positionsOf, rescored, type TypedCandidate } from '../candidate.js';
import { standardBatch, USUAL_BATCHES, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { predictValues } from '../predictor.js';
import { boundByUnloads, isPermanentlyStuck } from './bounding.js';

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

interface Dictionary {
  readonly golden: readonly Int32Array[];
  readonly base: number;
  readonly differences: readonly (readonly number[])[];
}

function build(plan: Plan, chain: number, kind: ChainKind, batches: readonly Batch[]): Dictionary {
  const trials = [...plan.stumps.chains[chain].keys()].flatMap((position) =>
    batches.map((batch) => ({ batch, placed: new Map([[chain, [{ kind, position, activation: 1 }]]]) })),
  );
  const responses = predictValues(plan, [...batches.map((batch) => ({ batch })), ...trials]);
  const at = (position: number): Int32Array[] =>
    responses.slice(USUAL_BATCHES * (position + 1), USUAL_BATCHES * (position + 2));
  const [golden, base] = [at(-1), plan.stumps.chains[chain].length >> 1];
  const differences = Array.from(plan.stumps.chains[chain], (_, position) =>
    entriesBetween(at(position), position === base ? golden : at(position + Math.sign(base - position))),
  );
  return { golden, base, differences };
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
function twoStuckCells(log: ChainFailLog, candidate: TypedCandidate, lastWrong: readonly number[]): TypedCandidate[] {
  const outer = boundByUnloads(log, candidate, 'dictionary');
  const latest = positionsOf(outer).at(-1) as number;
  const inner = [...lastWrong.keys()].filter((position) => Math.max(position + 1, lastWrong[position]) <= latest);
  if (inner.length === 0) return [];
  const earliest = Math.min(...inner.map((position) => Math.max(position + 1, lastWrong[position])));
  return [
    narrowed(candidate, 'dictionary', (position) => inner.includes(position)),
    narrowed(outer, 'dictionary', (position) => position >= earliest),
  ];
}

function lookUp(log: ChainFailLog, candidate: TypedCandidate): TypedCandidate[] {
  const batches = log.wholeBatches.slice(0, USUAL_BATCHES);
  const { golden, base, differences } = dictionaryOf(log.plan, candidate.chain, candidate.kind, batches);
  const positionOf = new Map(Array.from(log.plan.stumps.chains[candidate.chain], (cell, position) => [cell, position]));
  const seen = batches.map((batch) => batch.seen);
  // For each position, the bits that it gets wrong, and how far downstream they reach: to Infinity, in another chain.
  const [distances, lastWrong]: number[][] = [[], []];
  walk(differences, base, entriesBetween(golden, seen), (position, differing) => {
    [distances[position], lastWrong[position]] = [differing.size, 0];
    for (const entry of differing) {
      lastWrong[position] = Math.max(lastWrong[position], positionOf.get(Math.floor(entry / RUNS)) ?? Infinity);
      if (lastWrong[position] === Infinity) break;
    }
  });
  if (distances.includes(0)) return [narrowed(candidate, 'dictionary', (position) => distances[position] === 0)];
  const pair = isPermanentlyStuck(candidate) ? twoStuckCells(log, candidate, lastWrong) : [];
  return pair.length > 0 ? pair : [rescored(candidate, 'dictionary', (position) => -distances[position])];
}

/** A dictionary knows of one faulty chain, and needs the answers to all its patterns. */
export const consultDictionary: ChainStage = (log, candidates) => {
  const hasAllAnswers = log.wholeBatches.at(USUAL_BATCHES - 1)?.runs === BATCH_RUNS;
  if (candidates.length + log.untyped.length > 1 || !hasAllAnswers) return [...candidates];
  const found = lookUp(log, candidates[0]);
  log.report('look up the dictionary', found);
  return found;
};
