/** A linear-feedback shift register as its designer draws it, and the polynomial algebra that it amounts to. */
import { maskOf, parityOf, termsOf } from './polynomial.js';

export const FORMS = ['fibonacci', 'galois'] as const;

/**
 * In a step, stage i takes stage i - 1. In Fibonacci form, stage 0 takes the XOR of the taps, inverted under `xnor`. In
 * Galois form it takes 0, and then each tap is XORed with the old last stage. Bit i of a state is stage i.
 */
export interface ShiftRegister {
  readonly width: number;
  readonly form: (typeof FORMS)[number];
  readonly taps: readonly number[];
  readonly xnor: boolean;
  readonly seed: bigint;
}

/** The same stages, numbered from the other end. */
export const mirrored = (stages: readonly number[], width: number): number[] =>
  stages.map((stage) => width - 1 - stage);

export const reverseBits = (state: bigint, width: number): bigint => maskOf(mirrored(termsOf(state), width));

/** `start`, and the state after each further step: `count` in all. */
export function statesOf({ width, form, taps, xnor }: ShiftRegister, start: bigint, count: number): bigint[] {
  const [mask, last] = [maskOf(taps), BigInt(width - 1)];
  const feedback = (state: bigint): bigint =>
    form === 'galois' ? (state >> last) * mask : BigInt(parityOf(state & mask) ^ Number(xnor));
  const states = [start];
  for (let state = start; states.length < count; states.push(state))
    state = BigInt.asUintN(width, state << 1n) ^ feedback(state);
  return states;
}

/** The characteristic polynomial of a step, leaving the inversion aside. */
export const polynomialOf = ({ width, form, taps }: ShiftRegister): bigint =>
  maskOf([width, ...(form === 'galois' ? taps : mirrored(taps, width))]);

/** The bits that leave a register's last stage. Every stage holds the XOR of some of those that are about to leave. */
export class OutputSequence {
  /** The recurrence that the bits obey. An inversion adds a constant to it, which the factor x + 1 takes out again. */
  readonly polynomial: bigint;
  /** The first bits, lowest first: as many as the polynomial's degree. */
  readonly start: bigint;
  private readonly stages: bigint[] = [];

  constructor(register: ShiftRegister) {
    const { width, form, taps, xnor, seed } = register;
    const polynomial = polynomialOf(register);
    this.polynomial = xnor ? polynomial ^ (polynomial << 1n) : polynomial;
    const states = statesOf(register, seed, width + Number(xnor));
    this.start = states.reduceRight((bits, state) => (bits << 1n) | (state >> BigInt(width - 1)), 0n);
    for (let stage = width - 1, bits = 1n; stage >= 0; stage--) {
      this.stages[stage] = bits;
      bits = (bits << 1n) | BigInt(form === 'galois' && taps.includes(stage));
    }
  }

  /** The coming bits whose XOR is that of these stages. Bit 0 is the one that the last stage holds now. */
  tapsFor(stages: readonly number[]): number[] {
    return termsOf(stages.reduce((bits, stage) => bits ^ this.stages[stage], 0n));
  }
}

/**
 * Numbers a register's states so that a step multiplies by x, as it does in Galois form: x^k stands for what k steps make
 * of a lone 1 in stage 0. So one model of the MISR serves both forms.
 */
export class GaloisCoordinates {
  private readonly powers: bigint[];

  constructor(register: ShiftRegister) {
    this.powers = statesOf({ ...register, xnor: false }, 1n, register.width);
  }

  /** Stage k is the highest that x^k sets, so the powers can be taken off from the top. */
  ofState(state: bigint): bigint {
    return this.powers.reduceRight((value, power, stage) => {
      const bit = (state >> BigInt(stage)) & 1n;
      state ^= bit * power;
      return (value << 1n) | bit;
    }, 0n);
  }

  toState(value: bigint): bigint {
    return this.powers.reduce((state, power, stage) => ((value >> BigInt(stage)) & 1n ? state ^ power : state), 0n);
  }
}
