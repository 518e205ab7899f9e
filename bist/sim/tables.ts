import { sourceCount, type Circuit, type Cover } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { degreeOf } from '../stumps/polynomial.js';
import { feedbackStages } from '../stumps/prpg.js';
import { cellWeights, shiftCount, type Stumps } from '../stumps/stumps.js';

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

/** The words of a `SourceFeed` in kernel/patterns.ts. */
const FEED_WORDS = 4;

/** For each source, the bits of the LFSR's sequence whose sum it holds before the last shift, and after it. */
function feedTables(circuit: Circuit, stumps: Stumps): KernelTables['arrays'] {
  const [sources, shifts] = [sourceCount(circuit), shiftCount(stumps)];
  const sourceFeeds = new Uint32Array(FEED_WORDS * sources);
  const taps: number[] = [];
  // The last cell of a chain of `shifts` cells launches from a bit of the response before. It is taken not to change.
  const feed = (source: number, tapCount: number, time: number): void =>
    sourceFeeds.set([taps.length, tapCount, Math.max(0, time - 1), time], FEED_WORDS * source);
  stumps.chains.forEach((chain, index) => {
    chain.forEach((cell, depth) => {
      if (cell < sources) feed(cell, stumps.phaseTaps[index].length, shifts - 1 - depth);
    });
    taps.push(...stumps.phaseTaps[index]);
  });
  const levels = [[], [degreeOf(stumps.lfsrPolynomial) + shifts]];
  for (const { input, from } of stumps.inputs ?? []) {
    const [own, time] = typeof from === 'number' ? [levels[from], 0] : [from, shifts];
    feed(input, own.length, time);
    taps.push(...own);
  }
  return { sourceFeeds, phaseTaps: Uint32Array.from(taps) };
}

export function stumpsTables(circuit: Circuit, stumps: Stumps): KernelTables {
  const feedbackTaps = Uint32Array.from(feedbackStages(stumps));
  const misrWidth = degreeOf(stumps.misrPolynomial);
  const weights = new BigUint64Array(circuit.captures.length);
  weights.set(cellWeights(stumps).subarray(circuit.inputCount));
  return {
    arrays: {
      feedbackTaps,
      ...feedTables(circuit, stumps),
      misrFeedback: BigUint64Array.of(BigInt.asUintN(misrWidth, stumps.misrPolynomial)),
      weights,
    },
    numbers: {
      seedBits: degreeOf(stumps.lfsrPolynomial),
      shiftCount: shiftCount(stumps),
      feedbackTapCount: feedbackTaps.length,
      misrWidth,
    },
  };
}
