/** Ranks the cells by the likelihood of every bit that came out, and asks for more patterns while the lead is narrow. */
import { bestOf, candidatesOf, rescored, type TypedLead } from '../candidate.js';
import { USUAL_BATCHES, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { costsOf, placingsOf, type BitCosts } from '../signal-probabilities.js';

const MOST_BATCHES = 16;
/** No bit is held impossible, so that one which the model misses cannot rule out the true cell. */
const LEAST_CHANCE = 1e-4;
/** One spoilt load bit shows in several outputs, which are counted as independent. This takes back some of that confidence. */
const TEMPER = 1 / 4;
/** In tempered nats behind the best: the candidates that are no longer simulated, and those that are no longer listed. */
const [ABANDONED, UNLISTED] = [12, 6];

const surprise = (otherwise: number): number =>
  otherwise === 0 ? 0 : -TEMPER * Math.log(1 - otherwise * (1 - LEAST_CHANCE));
const LIKELIHOOD: BitCosts = { own: surprise, other: surprise };

function within(lead: TypedLead, margin: number): TypedLead {
  const top = lead.scores[bestOf(lead)[0]];
  return rescored(lead, lead.stage, (position) =>
    lead.scores[position] < top - margin ? -Infinity : lead.scores[position],
  );
}

function rank(
  log: ChainFailLog,
  leads: readonly TypedLead[],
  index: number,
  open: TypedLead,
  batches = log.wholeBatches.slice(0, USUAL_BATCHES),
): TypedLead {
  const positions = candidatesOf(open);
  const costs = costsOf(log.plan, batches, placingsOf(leads, index, positions), LIKELIHOOD);
  const costAt = new Map(positions.map((position, at) => [position, costs[at]]));
  log.countSimulations(positions.length);
  return within(
    rescored(open, 'likelihood', (position) => open.scores[position] - (costAt.get(position) ?? 0)),
    ABANDONED,
  );
}

export const rankByLikelihood: ChainStage = async (log, open) => {
  const leads = [...open];
  const places = (): string => leads.map((lead) => bestOf(lead)[0]).join();
  // Each of several faults is first placed with the later ones still unknown, so all are placed again until none moves.
  for (let round = 0; round < 2 * leads.length - 1; round++) {
    const before = places();
    leads.forEach((_, index) => (leads[index] = rank(log, leads, index, open[index])));
    if (round > 0 && places() === before) break;
  }
  const isOpen = (lead: TypedLead): boolean =>
    candidatesOf(within(lead, UNLISTED)).length > bestOf(lead).length || bestOf(lead).length > 1;
  for (
    let read = USUAL_BATCHES;
    read < log.wholeBatches.length || (read < MOST_BATCHES && leads.some(isOpen));
    read *= 2
  ) {
    await log.gatherStandard(Math.min(2 * read, MOST_BATCHES));
    const batches = log.wholeBatches.slice(read, 2 * read);
    leads.forEach((lead, index) => (leads[index] = rank(log, leads, index, lead, batches)));
  }
  const ranked = leads.map((lead) => within(lead, UNLISTED));
  log.report('rank by likelihood', ranked);
  return ranked;
};
