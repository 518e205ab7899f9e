import type { Fault } from '../faults/collapse.js';
import { sourceCount, type Circuit } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { FaultGrader } from '../sim/grader.js';
import type { Patterns } from '../sim/patterns.js';
import { DEFAULT_CONFLICTS } from './choices.js';
import { PairEncoder } from './encoders.js';
import { shuffled } from './fault-list.js';
import { TestGenerator } from './test-generator.js';
import { TestSetBuilder, type TestSet } from './test-set.js';

/** A compact set of stored patterns for these faults, each with a launch vector of its own. */
export function generateVectorPairs(
  circuit: Circuit,
  faults: readonly Fault[],
  seed: number,
): { readonly pairs: Patterns; readonly shortfalls: TestSet['shortfalls'] } {
  const random = new Random(seed, 'vector pairs');
  const encoder = new PairEncoder(sourceCount(circuit), random);
  const generator = new TestGenerator(circuit, { launch: 'free' });
  const limits = { patterns: Infinity, conflicts: DEFAULT_CONFLICTS };
  const builder = new TestSetBuilder(generator, encoder, new FaultGrader(circuit, undefined, 1), limits);
  const { patterns, shortfalls } = builder.build(shuffled(faults, random));
  return { pairs: encoder.patternsOf(patterns), shortfalls };
}
