/** What a real MISR shows when it is read: with its seed, in its own form, and with whatever else reaches it. */
import type { Circuit } from '../netlist/circuit.js';
import { compareCycles } from './golden-signatures.js';
import { lbistOf, type Lbist } from './lbist.js';
import { misrOf, type Misr } from './misr.js';
import { successiveStates } from './polynomial.js';
import { feedbackStages, prpgOf } from './prpg.js';
import type { PlanSettings } from './settings.js';
import { GaloisCoordinates } from './shift-register.js';
import type { Stumps } from './stumps.js';

/** The parts of a plan that decide its signatures. */
export interface SelfTest {
  readonly circuit: Circuit;
  readonly stumps: Stumps;
  readonly settings: PlanSettings;
}

/** For each bit of a pattern's seed: what it leaves in the MISR by passing right through the short chains. */
function passingWeights(stumps: Stumps, { shifts, cutOff }: Lbist): BigUint64Array {
  const { width } = prpgOf(stumps);
  const weights = new BigUint64Array(width + shifts);
  stumps.chains.forEach(({ length }, chain) => {
    if (cutOff || length === shifts) return;
    const left = successiveStates(stumps.misrTaps[chain], shifts - length, stumps.misrPolynomial).reverse();
    for (const tap of stumps.phaseTaps[chain]) left.forEach((weight, shift) => (weights[shift + tap] ^= weight));
  });
  // A later bit of the PRPG's sequence is the XOR of some earlier ones, so it hands its weight back to those.
  for (let bit = weights.length - 1; bit >= width; bit--) {
    if (weights[bit] === 0n) continue;
    for (const stage of feedbackStages(stumps)) weights[bit - width + stage] ^= weights[bit];
  }
  return weights.subarray(0, width);
}

/** Follows the MISR through a test. Within this class a state is in Galois coordinates, and a reading is as on the chip. */
export class MisrReadings {
  private readonly lbist: Lbist;
  private readonly misr: Misr;
  private readonly coordinates: GaloisCoordinates;

  constructor(private readonly test: SelfTest) {
    this.lbist = lbistOf(test);
    this.misr = misrOf(test.stumps);
    this.coordinates = new GaloisCoordinates(this.lbist.misr);
  }

  /**
   * The reading after each of `counts` patterns, which rise. `responses` gives what each response from the first on
   * leaves in a MISR that starts at zero, in blocks.
   */
  after(counts: readonly number[], responses: Iterable<BigUint64Array>): bigint[] {
    const { misr, coordinates } = this;
    const { sessionLength } = this.test.settings;
    const seed = coordinates.ofState(this.lbist.misr.seed);
    const pause = compareCycles(this.test.settings);
    const isReset = this.lbist.misr.reset === 'session';
    const readings = counts.at(0) === 0 ? [this.lbist.misr.seed] : [];
    let [state, done] = [seed, 0];
    for (let block of this.withOtherBits(responses)) {
      while (block.length > 0 && readings.length < counts.length) {
        if (done > 0 && done % sessionLength === 0) state = isReset ? seed : misr.clock(state, pause);
        const part = block.subarray(
          0,
          Math.min(counts[readings.length] - done, sessionLength - (done % sessionLength)),
        );
        state = misr.fold(state, part);
        block = block.subarray(part.length);
        done += part.length;
        if (done === counts[readings.length]) readings.push(coordinates.toState(state));
      }
    }
    return readings;
  }

  /** The syndrome of a reading, in the form that the diagnoser computes with. */
  syndromeOf(reading: bigint, golden: bigint): bigint {
    return this.coordinates.ofState(reading ^ golden);
  }

  /** The patterns whose responses are no longer in the MISR when it is read after `count` of them. */
  forgottenBy(count: number): number {
    const { sessionLength } = this.test.settings;
    return this.lbist.misr.reset === 'never' || count === 0 ? 0 : count - 1 - ((count - 1) % sessionLength);
  }

  /** What is left after `until` patterns of a state that was read after `from`, if the MISR is not reset between. */
  carry(state: bigint, from: number, until: number): bigint {
    const { settings } = this.test;
    const sessionsBegun = (patterns: number): number => Math.max(1, Math.ceil(patterns / settings.sessionLength));
    const pauses = sessionsBegun(until) - sessionsBegun(from);
    return state && this.misr.clock(state, (until - from) * this.misr.shifts + pauses * compareCycles(settings));
  }

  /** Adds what reaches the MISR beside the responses: the ones of an XNOR feedback, and bits of the next pattern. */
  private *withOtherBits(responses: Iterable<BigUint64Array>): Generator<BigUint64Array> {
    const { stumps } = this.test;
    const { shifts, misr } = this.lbist;
    const prpg = prpgOf(stumps);
    const ones = misr.xnor ? successiveStates(1n, shifts, stumps.misrPolynomial).reduce((sum, one) => sum ^ one) : 0n;
    const weights = new Int32Array(passingWeights(stumps, this.lbist).slice().buffer);
    const isPlain = ones === 0n && weights.every((word) => word === 0);
    let next = 1;
    for (const block of responses) {
      const sums = isPlain ? block : block.map((response) => response ^ ones);
      if (!isPlain) {
        const [seeds, words] = [new Int32Array(block.length * prpg.words), new Int32Array(sums.buffer)];
        prpg.writeSeeds(next, seeds);
        for (let lane = 0; lane < block.length; lane++) {
          for (let bit = 0; bit < prpg.width; bit++) {
            const isSet = -((seeds[lane * prpg.words + (bit >> 5)] >>> bit) & 1);
            words[2 * lane] ^= weights[2 * bit] & isSet;
            words[2 * lane + 1] ^= weights[2 * bit + 1] & isSet;
          }
        }
      }
      next += block.length;
      yield sums;
    }
  }
}
