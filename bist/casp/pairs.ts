import { sourceCount, type Circuit } from '../netlist/circuit.js';
import type { Random } from '../random.js';
import { BitTable } from './bit-table.js';
import type { VectorPairs } from './program.js';

/** Asking for more pairs leaves the first ones as they were. */
export function randomPairs(circuit: Circuit, count: number, random: Random): VectorPairs {
  const [launches, vectors] = [0, 1].map(() => new BitTable(count, sourceCount(circuit)));
  for (let word = 0; word < vectors.words.length; word++) {
    launches.words[word] = random.uint32();
    vectors.words[word] = random.uint32();
  }
  return { launches: launches.trim(), vectors: vectors.trim() };
}
