/** The published ranking for intermittent faults. It reads only the faulty chain's own unloads. */
import { countBits } from '../../bist/sim/lanes.js';
import { runsMask } from '../diagnosis/scan/chains/batch.js';
import { candidatesOf, rescored, type TypedLead } from '../diagnosis/scan/chains/candidate.js';
import type { ChainFailLog, ChainStage } from '../diagnosis/scan/chains/fail-log.js';
import { costsOf, placingsOf, type BitCosts } from '../diagnosis/scan/chains/signal-probabilities.js';

/** Scores within this share of one another are tied. */
const TIE = 0.001;
const ACTIVATIONS = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1];

const scorerOf = (failing: boolean): BitCosts => ({
  own: (otherwise, fails) => (fails === failing ? otherwise : 0),
  other: () => 0,
});

/** The positions that cost least on the failing bits (score A), and among those on the passing ones (score B). */
function bestAt(log: ChainFailLog, leads: readonly TypedLead[], index: number, activation: number): number[] {
  const assumed = leads.map((lead) => ({ ...lead, activation }));
  return [true, false].reduce((positions, failing) => {
    const costs = costsOf(log.plan, log.wholeBatches, placingsOf(assumed, index, positions), scorerOf(failing));
    const least = Math.min(...costs);
    log.countSimulations(positions.length);
    return positions.filter((_, at) => costs[at] <= least * (1 + TIE) + 1e-9);
  }, candidatesOf(leads[index]));
}

/** The activation is lowered from 1 for as long as the answer stays within the first one. */
function place(log: ChainFailLog, leads: readonly TypedLead[], index: number): TypedLead {
  const first = bestAt(log, leads, index, 1);
  let best = first;
  for (const activation of ACTIVATIONS.slice(1)) {
    const next = best.length > 1 ? bestAt(log, leads, index, activation) : [];
    if (next.length === 0 || next.some((position) => position < first[0] || position > first[first.length - 1])) break;
    best = next;
  }
  return rescored(leads[index], 'published score', (position) => (best.includes(position) ? 0 : -Infinity));
}

/** The bits of a lead's chain that the faults of other chains leave unknown. */
function unknownBits(log: ChainFailLog, leads: readonly TypedLead[], { chain }: TypedLead): number {
  const predictions = [...log.predict([{ loose: leads.filter((lead) => lead.chain !== chain) }], log.wholeBatches)];
  const inBatch = (unknown: Int32Array, index: number): number =>
    log.plan.stumps.chains[chain].reduce(
      (sum, cell) => sum + countBits(unknown[cell] & runsMask(log.wholeBatches[index])),
      0,
    );
  return predictions.reduce((sum, { unknown }, index) => sum + inBatch(unknown, index), 0);
}

export const rankAsPublished: ChainStage = (log, open) => {
  const leads = [...open];
  for (const waiting = new Set(leads.keys()); waiting.size > 0;) {
    const unknown = new Map([...waiting].map((index) => [index, unknownBits(log, leads, leads[index])]));
    const [[next]] = [...unknown].sort(([, a], [, b]) => a - b);
    leads[next] = place(log, leads, next);
    waiting.delete(next);
  }
  log.report('rank by the published score', leads);
  return leads;
};
