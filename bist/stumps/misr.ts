import { derived } from '../derived.js';
import { LinearMap } from './linear-map.js';
import { degreeOf, multiply, powerOfX, successiveStates, timesX } from './polynomial.js';
import { shiftCount, type Stumps } from './stumps.js';

/**
 * The multiple-input signature register. Each shift multiplies its state by x and adds what the chains feed it; it rests
 * during capture. Being linear, its state is the XOR of what each response would leave on its own.
 */
export class Misr {
  readonly width: number;
  private readonly onePattern: LinearMap;
  private readonly factors = [1n];

  constructor(
    readonly polynomial: bigint,
    /** Shifts a pattern. */
    readonly shifts: number,
  ) {
    this.width = degreeOf(polynomial);
    this.onePattern = new LinearMap(successiveStates(powerOfX(shifts, polynomial), 64, polynomial));
  }

  /** The state after so many clocks with nothing fed in. */
  clock(state: bigint, clocks = 1): bigint {
    if (clocks > this.width) return multiply(state, powerOfX(clocks, this.polynomial), this.polynomial);
    for (let clock = 0; clock < clocks; clock++) state = timesX(state, this.polynomial);
    return state;
  }

  /** The state after a run of patterns, given the signature that each leaves on its own. */
  fold(start: bigint, patternSignatures: BigUint64Array): bigint {
    const states = new BigUint64Array(patternSignatures.length + 1);
    states[0] = start;
    states.set(patternSignatures, 1);
    this.onePattern.chain(new Int32Array(states.buffer), states.length);
    return states[patternSignatures.length];
  }

  /** `start`, and what is left of it after each further pattern: `count` states in all. */
  trajectory(start: bigint, count: number): BigUint64Array {
    const states = new BigUint64Array(count);
    states[0] = start;
    if (count > 1) this.onePattern.chain(new Int32Array(states.buffer), count);
    return states;
  }

  /** What a state is multiplied by while so many more patterns pass. */
  factorAfter(patterns: number): bigint {
    const { factors } = this;
    while (factors.length <= patterns) factors.push(this.fold(factors[factors.length - 1], new BigUint64Array(1)));
    return factors[patterns];
  }

  multiply(state: bigint, factor: bigint): bigint {
    return multiply(state, factor, this.polynomial);
  }
}

export const misrOf = derived((stumps: Stumps): Misr => new Misr(stumps.misrPolynomial, shiftCount(stumps)));
