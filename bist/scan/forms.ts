/**
 * The logics in which shifting through a faulty chain is simulated: plain bits, bounds on them, or signal
 * probabilities.
 */
import type { Random } from '../random.js';
import type { ChainFault, ChainKind } from './chain-fault.js';

export interface Form {
  readonly one: number;
  and(first: number, second: number): number;
  or(first: number, second: number): number;
  /** The output of a cell whose fault acts only in some shifts. `clock` counts the shifts made so far. */
  sometimes(healthy: number, faulty: number, fault: ChainFault, clock: number): number;
}

/** A value is a word of 32 runs, a bit for each. */
export const bitsForm = (sometimes: Form['sometimes']): Form => ({
  one: -1,
  and: (first, second) => first & second,
  or: (first, second) => first | second,
  sometimes,
});

/** No fault inverts anything, so 0/1/X takes two runs: one with every X at its lowest, and one at its highest. */
export const LOWEST = bitsForm((healthy, faulty) => healthy & faulty);
export const HIGHEST = bitsForm((healthy, faulty) => healthy | faulty);

/** What a real chip does: for every bit that a fault could change, chance decides whether it does. */
export const drawnForm = (random: Random): Form =>
  bitsForm((healthy, faulty, { activation }) => {
    let shown = healthy;
    for (let open = healthy ^ faulty; open !== 0; open &= open - 1) {
      if (random.uint32() < activation * 2 ** 32) shown ^= open & -open;
    }
    return shown;
  });

/** A value is the probability of a 1 in a single run. Neighbouring bits are taken to be independent. */
export const SIGNAL_PROBABILITIES: Form = {
  one: 1,
  and: (first, second) => first * second,
  or: (first, second) => first + second - first * second,
  sometimes: (healthy, faulty, { activation }) => healthy + activation * (faulty - healthy),
};

/** What a cell with an active fault outputs for `bit`, given the bits that pass it just before and just after. */
export function distort(form: Form, kind: ChainKind, earlier: number, bit: number, later: number): number {
  switch (kind) {
    case 'chain-stuck-at-0':
      return 0;
    case 'chain-stuck-at-1':
      return form.one;
    case 'chain-slow':
      return earlier;
    case 'chain-slow-to-rise':
      return form.and(bit, earlier);
    case 'chain-slow-to-fall':
      return form.or(bit, earlier);
    case 'chain-fast':
      return later;
    case 'chain-fast-to-rise':
      return form.or(bit, later);
    case 'chain-fast-to-fall':
      return form.and(bit, later);
  }
}
