import type { Cube } from './cube.js';
import type { Encoder } from './encoders.js';
import { isCube, type SearchOutcome, type TestGenerator } from './test-generator.js';

/**
 * Adds a cube to an empty pattern, and returns the cube that went in. Care bits can depend on one another in a seed. If
 * so, `search` is asked up to `tries` times for another cube that differs in one of them.
 */
export function storeCube(
  cube: Cube,
  encoder: Encoder,
  generator: TestGenerator,
  search: () => SearchOutcome,
  tries: number,
): Cube | undefined {
  if (encoder.add(cube)) return cube;
  for (const bit of cube.toReversed().slice(0, tries)) {
    generator.fix([bit ^ 1]);
    const rest = search();
    generator.release();
    if (isCube(rest) && encoder.add([bit ^ 1, ...rest])) return [bit ^ 1, ...rest];
  }
  return undefined;
}
