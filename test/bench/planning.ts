import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/environment.js';
import { tile } from './tiling.js';
import { alternate, bisdCommand } from './timing.js';

const ADDITIONS = [['--test-points', '1%'], ['--top-up']];

/** Test points and the top-up: on the `large` circuit against `T`, and on ten copies of the `small` one against one. */
export function planningBench(T, large, small, runs) {
  const folder = scratchFolder();
  const tiled = join(folder, 'tiled.bench');
  writeFileSync(tiled, tile(readFileSync(small, 'utf8'), 10, 'outputs'));
  const planning = (netlist, flags) => bisdCommand('plan', netlist, '-o', join(folder, 'bench.plan'), ...flags);
  return Object.fromEntries(
    ADDITIONS.flatMap((flags) => [
      [`${flags.join(' ')}, against T`, alternate(T, new Array(runs).fill(planning(large, flags)))],
      [
        `${flags.join(' ')}, ten copies against one`,
        alternate(planning(small, flags), new Array(runs).fill(planning(tiled, flags))),
      ],
    ]),
  );
}
