/** For faults that act only sometimes: probabilities, carried through load, logic and unload. */
import { derived } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { ChainFault } from '../../../../bist/scan/chain-fault.js';
import { SIGNAL_PROBABILITIES } from '../../../../bist/scan/forms.js';
import { resetChain, shift, unload } from '../../../../bist/scan/shift.js';
import { bitOfRun, type Answered } from './batch.js';
import { bestOf, faultAt, type TypedLead } from './candidate.js';
import { Ripple } from './event-simulator.js';
import { soundValues } from './predictor.js';

/** As if the inputs of a gate were independent. */
const rippleOf = derived(
  ({ circuit }: Plan) => new Ripple(circuit, { and: (a, b) => a * b, xor: (a, b) => a + b - 2 * a * b }),
);

/** Adds up what the bits of one run cost, given the probability that each would have been otherwise. */
export interface BitCosts {
  /** For a bit of the chain at hand, which is `failing` if a sound chip gives the other value. */
  own(otherwise: number, failing: boolean): number;
  /** For a bit of a sound chain. */
  other(otherwise: number): number;
}

export interface Placings {
  readonly chain: number;
  /** The faults of that chain, in each of the ways to be compared. Neighbours in the list should be alike. */
  readonly choices: readonly (readonly ChainFault[])[];
  /** The leads in other chains. */
  readonly elsewhere: readonly TypedLead[];
}

/** A fault that could be anywhere has spoilt about half of its chain. */
function likelyFault(lead: TypedLead): ChainFault {
  return lead.stage === 'flush'
    ? { ...faultAt(lead, 0), activation: lead.activation / 2 }
    : faultAt(lead, bestOf(lead)[0]);
}

function addBatch(plan: Plan, batch: Answered, placings: Placings, scorer: BitCosts, costs: number[]): void {
  const { chain, choices, elsewhere } = placings;
  const { chains } = plan.stumps;
  const [ripple, values, cells] = [rippleOf(plan), soundValues(plan, batch), [...chains[chain]]];
  const otherChains = [...new Set(elsewhere.map((lead) => lead.chain))];
  const isSpoilt = new Set([chain, ...otherChains].flatMap((broken) => [...chains[broken]]));

  for (let run = 0; run < batch.runs; run++) {
    const loadOf = (own: number): number[] => batch.loads[own].map((word) => bitOfRun(word, run));
    const otherwise = (cell: number, chance: number): number => (bitOfRun(batch.seen[cell], run) ? 1 - chance : chance);
    let cost = 0;
    const follow = (cell: number, chance: number, before: number): void => {
      if (!isSpoilt.has(cell)) cost += scorer.other(otherwise(cell, chance)) - scorer.other(otherwise(cell, before));
    };
    ripple.start(values, run);
    const failing = cells.map((cell) => otherwise(cell, ripple.captured(cell)) === 1);
    for (const other of otherChains) {
      const faults = elsewhere.filter((lead) => lead.chain === other).map(likelyFault);
      ripple.load(
        chains[other],
        shift(SIGNAL_PROBABILITIES, faults, resetChain(chains[other].length), loadOf(other)).shown,
        follow,
      );
    }
    const [load, empty] = [loadOf(chain), resetChain(cells.length)];
    choices.forEach((faults, choice) => {
      const loaded = shift(SIGNAL_PROBABILITIES, faults, empty, load);
      ripple.load(chains[chain], loaded.shown, follow);
      const unloaded = unload(
        SIGNAL_PROBABILITIES,
        faults,
        loaded,
        cells.map((cell) => ripple.captured(cell)),
      );
      costs[choice] += unloaded.reduce(
        (sum, chance, at) => sum + scorer.own(otherwise(cells[at], chance), failing[at]),
        cost,
      );
    });
  }
}

/** What each choice costs, apart from an amount that is the same for all. */
export function costsOf(plan: Plan, batches: readonly Answered[], placings: Placings, scorer: BitCosts): number[] {
  const costs = placings.choices.map(() => 0);
  for (const batch of batches) addBatch(plan, batch, placings, scorer, costs);
  return costs;
}

/** The placings that move one lead over `positions`, with the others of its chain at their best. */
export function placingsOf(leads: readonly TypedLead[], index: number, positions: readonly number[]): Placings {
  const { chain } = leads[index];
  const others = leads.toSpliced(index, 1);
  const beside = others.filter((lead) => lead.chain === chain && lead.stage !== 'flush').map(likelyFault);
  return {
    chain,
    choices: positions.map((position) => [...beside, faultAt(leads[index], position)]),
    elsewhere: others.filter((lead) => lead.chain !== chain),
  };
}
