import { join } from 'node:path';
import { parseChipDefect } from '../../bist/chip/chip-defect.js';
import { parseBench } from '../../bist/netlist/bench.js';
import { makePlan } from '../../bist/plan/plan.js';
import { writeDump } from '../../host/files/dump-file.js';
import { writePlan } from '../../host/files/plan-file.js';
import { buildUnit, runKeyCycles } from '../../host/simulation/simulated-unit.js';
import { scratchFolder } from './environment.js';

export const SLICE_COUNT = 24;

/** Like slices, each a module of its own, four to a bank. */
export const sliceName = (slice) => `bank${slice >> 2}/slice${slice}`;

export const SLICED_BENCH = Array.from({ length: SLICE_COUNT }, (_, slice) =>
  `INPUT(@a)\nINPUT(@b)\nINPUT(@c)\n@u = NAND(@a, @b)\n@x = XOR(@u, @c)\n@y = NOR(@u, @c)\nOUTPUT(@x)\nOUTPUT(@y)`.replaceAll(
    '@',
    `${sliceName(slice)}/`,
  ),
).join('\n');

export const slicedPlan = (choices = {}) =>
  makePlan(parseBench('sliced.bench', SLICED_BENCH, 'sliced'), { patterns: 64, ...choices });

/** The defects appear in key cycle `onset`, and the unit is read after `failing` key cycles with them. */
export function dumpWith(plan, injections, { onset = 1, failing = 1, ...chip } = {}) {
  const unit = runKeyCycles(buildUnit(plan, chip), onset - 1);
  unit.core.setDefects(injections.map((text) => parseChipDefect(plan.circuit, text)));
  runKeyCycles(unit, failing);
  return { identity: unit.identity, memory: unit.memory() };
}

export const PLANTED_NET = `${sliceName(5)}/x`;

/** A plan and a folder of 56 dumps: 48 with a defect of their own, and 8 with one on `PLANTED_NET`. */
export function smallFleet() {
  const [plan, root] = [slicedPlan(), scratchFolder()];
  const [planFile, folder] = [join(root, 'sliced.plan'), join(root, 'returns')];
  writePlan(planFile, plan);
  const injections = Array.from({ length: 56 }, (_, unit) =>
    unit < 48 ? `stuck-at-1:${sliceName(unit >> 1)}/${'uy'[unit & 1]}` : `stuck-at-0:${PLANTED_NET}`,
  );
  const dumps = injections.map((text, unit) => dumpWith(plan, [text], { seed: unit, onset: 1 + (unit % 4) }));
  dumps.forEach((dump, unit) => writeDump(join(folder, `unit-${String(unit).padStart(2, '0')}.dump`), dump));
  return { plan, planFile, folder, dumps };
}

const NO_MEMORY = `WebAssembly.Memory = function () { throw new RangeError('could not allocate memory'); }`;

/** The environment of a process in which no thread gets memory to simulate with. */
export const SHORT_OF_MEMORY = { NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(NO_MEMORY)}` };
