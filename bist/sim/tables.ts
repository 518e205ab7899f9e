import { sourceCount, type Circuit, type Cover } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { degreeOf } from '../stumps/polynomial.js';
import { feedbackStages } from '../stumps/prpg.js';
import { cellWeights, PHASE_TAPS, shiftCount, type Stumps } from '../stumps/stumps.js';

/** What the kernel is given to read: arrays and numbers, under the names in kernel/memory.ts. */
export interface KernelTables {
  readonly arrays: Record<string, ArrayBufferView>;
  readonly numbers: Record<string, number>;
}

/** The form that kernel/general-gate.ts reads. */
function encodeCover({ cubes, inverted }: Cover): number[] {
  const [NEGATED, ENDS_CUBE] = [1, 2];
  const literals = cubes.map((cube) =>
    Array.from(cube).flatMap((want, pin) => (want === '-' ? [] : [(pin << 2) | (want === '0' ? NEGATED : 0)])),
  );
  // A cube without literals is always true, and so is the whole sum.
  if (literals.some((cube) => cube.length === 0)) return [Number(!inverted)];
  for (const cube of literals) cube[cube.length - 1] |= ENDS_CUBE;
  return [Number(inverted), ...literals.flat()];
}

export function circuitTables(circuit: Circuit): KernelTables {
  const { kinds, firstPin, pins, captures, coverOf } = circuit;
  const { firstReader, readers } = fanoutOf(circuit);
  const covers = circuit.covers.map(encodeCover);
  const firstLiteral = new Uint32Array(covers.length + 1);
  covers.forEach((cover, index) => (firstLiteral[index + 1] = firstLiteral[index] + cover.length));
  const literals = Uint32Array.from(covers.flat());
  return {
    arrays: { kinds, firstPin, pins, captures, firstReader, readers, coverOf, firstLiteral, literals },
    numbers: { netCount: kinds.length, sourceCount: sourceCount(circuit), captureCount: captures.length },
  };
}

/** For each source, the bits of the LFSR's sequence whose sum it holds just before the last shift. */
function sourceTapsOf(circuit: Circuit, stumps: Stumps): Uint32Array {
  const taps = new Uint32Array(PHASE_TAPS * sourceCount(circuit));
  stumps.chains.forEach((chain, index) => {
    chain.forEach((cell, depth) => {
      const entered = shiftCount(stumps) - 2 - depth;
      if (cell < sourceCount(circuit))
        taps.set(
          stumps.phaseTaps[index].map((stage) => entered + stage),
          PHASE_TAPS * cell,
        );
    });
  });
  return taps;
}

export function stumpsTables(circuit: Circuit, stumps: Stumps): KernelTables {
  const feedbackTaps = Uint32Array.from(feedbackStages(stumps));
  const misrWidth = degreeOf(stumps.misrPolynomial);
  return {
    arrays: {
      feedbackTaps,
      sourceTaps: sourceTapsOf(circuit, stumps),
      misrFeedback: BigUint64Array.of(BigInt.asUintN(misrWidth, stumps.misrPolynomial)),
      weights: cellWeights(stumps).subarray(circuit.inputCount),
    },
    numbers: {
      seedBits: degreeOf(stumps.lfsrPolynomial),
      shiftCount: shiftCount(stumps),
      feedbackTapCount: feedbackTaps.length,
      misrWidth,
    },
  };
}
