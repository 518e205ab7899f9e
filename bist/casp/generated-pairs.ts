import { collapsedFaults, TRANSITION } from '../atpg/fault-list.js';
import { generateVectorPairs } from '../atpg/vector-pairs.js';
import type { Circuit } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { LANES } from '../sim/lanes.js';
import { randomPairs } from './pairs.js';
import type { VectorPairs } from './program.js';

/** ATPG pairs for the transition faults. Given a `count`, the set is cut short, or filled up with random pairs. */
export function generatedPairs(circuit: Circuit, seed: number, count?: number): VectorPairs {
  const generated = generateVectorPairs(circuit, collapsedFaults(circuit, TRANSITION), seed).pairs;
  const { launches, vectors } = randomPairs(circuit, count ?? Math.max(1, generated.count), new Random(seed, 'pairs'));
  const { stride, height } = vectors;
  const block = new Int32Array((LANES + 1) * stride);
  for (let pair = 0; pair < Math.min(height, generated.count); pair++) {
    generated.write(pair, 1, block);
    vectors.row(pair).set(block.subarray(0, stride));
    launches.row(pair).set(block.subarray(LANES * stride));
  }
  return { launches: launches.trim(), vectors: vectors.trim() };
}
