// The published ranking for intermittent faults. It reads only the faulty chain's own unloads.
import { countBits } from '../../bist/sim/lanes.js';
import { runsMask } from '../diagnosis/scan/chains/batch.js';
import { positionsOf, rescored, type Candidates, type TypedCandidate } from '../diagnosis/scan/chains/candidate.js';
import type { ChainFailLog, ChainStage } from '../diagnosis/scan/chains/fail-log.js';
import { choicesOf, costsOf, type BitCosts } from '../diagnosis/scan/chains/stages/likelihood.js';
import { sum } from '../numbers/statistics.js';

/** Scores within this share of one another are tied. */
const TIE = 0.001;
const ACTIVATIONS = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1];

const bitCostsOf = (failing: boolean): BitCosts => ({
  own: (otherwise, fails) => (fails === failing ? otherwise : 0),
  other: () => 0,
});

/** The positions that cost least on the failing bits (score A), and among those on the passing ones (score B). */
function bestAt(log: ChainFailLog, candidates: Candidates, index: number, activation: number): number[] {
  const assumed = candidates.map((candidate) => ({ ...candidate, activation }));
  return [true, false].reduce((positions, failing) => {
    const costs = costsOf(log.plan, log.wholeBatches, choicesOf(assumed, index, positions), bitCostsOf(failing));
    const least = Math.min(...costs);
    log.countSimulations(positions.length);
    return positions.filter((_, at) => costs[at] <= least * (1 + TIE) + 1e-9);
  }, positionsOf(candidates[index]));
}

/** The activation is lowered from 1 for as long as the answer stays within the first one. */
function place(log: ChainFailLog, candidates: Candidates, index: number): TypedCandidate {
  const first = bestAt(log, candidates, index, 1);
  let best = first;
  for (const activation of ACTIVATIONS.slice(1)) {
    const next = best.length > 1 ? bestAt(log, candidates, index, activation) : [];
    if (next.length === 0 || next.some((position) => position < first[0] || position > first[first.length - 1])) break;
    best = next;
  }
  return rescored(candidates[index], 'published score', (position) => (best.includes(position) ? 0 : -Infinity));
}

/** The bits of a candidate's chain that the faults of other chains leave unknown. */
function unknownBits(log: ChainFailLog, candidates: Candidates, { chain }: TypedCandidate): number {
  const predictions = [
    ...log.predict([{ loose: candidates.filter((candidate) => candidate.chain !== chain) }], log.wholeBatches),
  ];
  const [cells, batches] = [[...log.plan.stumps.chains[chain]], log.wholeBatches];
  return sum(
    predictions.flatMap(({ unknown }, index) =>
      cells.map((cell) => countBits(unknown[cell] & runsMask(batches[index]))),
    ),
  );
}

export const rankAsPublished: ChainStage = (log, open) => {
  const candidates = [...open];
  for (const waiting = new Set(candidates.keys()); waiting.size > 0;) {
    const unknown = new Map([...waiting].map((index) => [index, unknownBits(log, candidates, candidates[index])]));
    const [[next]] = [...unknown].sort(([, a], [, b]) => a - b);
    candidates[next] = place(log, candidates, next);
    waiting.delete(next);
  }
  log.report('rank by the published score', candidates);
  return candidates;
};
