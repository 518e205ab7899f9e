/**
 * The description of a logic BIST: its registers, their feedback, the wiring, and what each clock does. The RTL and the
 * tests' reference model follow it clock by clock. `Stumps` is the same hardware in the form that the kernel and the
 * diagnoser compute with, and each of the two follows from the other.
 */
import { degreeOf, maskOf, termsOf } from './polynomial.js';
import type { PlanSettings } from './settings.js';
import {
  GaloisCoordinates,
  mirrored,
  OutputSequence,
  polynomialOf,
  reverseBits,
  type ShiftRegister,
} from './shift-register.js';
import { shiftCount, type InputDrive, type Stumps } from './stumps.js';

export const MISR_RESETS = ['never', 'session'] as const;

export interface ScanChain {
  /** From scan-in to scan-out, numbered as in `Stumps`. */
  readonly cells: Uint32Array;
  /** The PRPG stages whose XOR enters the first cell, and the MISR stages that the last cell is XORed into. */
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/**
 * A pattern is `shifts` shift clocks and one capture. On a shift clock, all at once: the chains shift, the MISR steps and
 * takes in their last cells, and the PRPG steps. Both registers rest in the capture, and the MISR during a first load.
 */
export interface Lbist {
  readonly prpg: ShiftRegister;
  /** Under `session`, it starts each session from its seed. */
  readonly misr: ShiftRegister & { readonly reset: (typeof MISR_RESETS)[number] };
  readonly shifts: number;
  readonly chains: readonly ScanChain[];
  /** Whether a gate cuts each chain off once its response has left. If not, it passes bits of the next pattern on. */
  readonly cutOff: boolean;
  /** The inputs that have no wrapper cell. An output without one is not observed. */
  readonly inputs: readonly InputDrive[];
}

/** The hardware of an LBIST that somebody else designed. */
export function stumpsOf(lbist: Lbist): Stumps {
  const { chains, inputs, misr } = lbist;
  const [sequence, coordinates] = [new OutputSequence(lbist.prpg), new GaloisCoordinates(misr)];
  return {
    lfsrPolynomial: sequence.polynomial,
    lfsrSeed: sequence.start,
    phaseTaps: chains.map(({ from }) => sequence.tapsFor(from)),
    chains: chains.map(({ cells }) => cells),
    misrTaps: chains.map(({ to }) => coordinates.ofState(maskOf(to))),
    misrPolynomial: polynomialOf(misr),
    inputs: inputs.map(({ input, from }) => ({
      input,
      from: typeof from === 'number' ? from : sequence.tapsFor(from),
    })),
    described: lbist,
  };
}

/** The description of a plan's hardware, whoever designed it. */
export function lbistOf({ stumps, settings }: { stumps: Stumps; settings: Pick<PlanSettings, 'reference'> }): Lbist {
  if (stumps.described) return stumps.described;
  const { lfsrPolynomial, misrPolynomial } = stumps;
  const width = degreeOf(lfsrPolynomial);
  // `Stumps` numbers the PRPG's stages from the end at which the bits leave.
  const stagesOf = (taps: readonly number[]): number[] => mirrored(taps, width).reverse();
  return {
    prpg: {
      width,
      form: 'fibonacci',
      taps: stagesOf(termsOf(lfsrPolynomial).slice(0, -1)),
      xnor: false,
      seed: reverseBits(stumps.lfsrSeed, width),
    },
    misr: {
      width: degreeOf(misrPolynomial),
      form: 'galois',
      taps: termsOf(misrPolynomial).slice(0, -1),
      xnor: false,
      seed: 0n,
      reset: settings.reference.scheme === 'parity' ? 'never' : 'session',
    },
    shifts: shiftCount(stumps),
    chains: stumps.chains.map((cells, chain) => ({
      cells,
      from: stagesOf(stumps.phaseTaps[chain]),
      to: termsOf(stumps.misrTaps[chain]),
    })),
    cutOff: true,
    inputs: [],
  };
}

/** Throws for what works only with the hardware and the firmware that bisd designs. */
export function checkOwnDesign({ described }: Pick<Stumps, 'described'>, work: string): void {
  if (!described) return;
  throw new RangeError(
    `${work} needs a self-test that bisd designed, but this plan was made with --lbist. Such a plan takes logs of signatures (bisd import).`,
  );
}
