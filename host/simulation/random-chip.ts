import { isDeepStrictEqual } from 'node:util';
import type { Behaviour, Defect } from '../../bist/faults/defect.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Random } from '../../bist/random.js';
import { Silicon, type Die } from '../../ecu/hardware/silicon.js';
import { drawDefects, type DefectMix } from './random-defects.js';
import { buildUnit, runKeyCycles, type Chip } from './simulated-unit.js';

export interface DrawnChip {
  readonly defects: Defect[];
  /** Those that change a response. */
  readonly detected: Defect[];
  /** How many change none, those of the chips that were drawn in vain included. */
  readonly silent: number;
  readonly seed: number;
}

const MOST_DRAWS = 1000;
/** A defect that is expected to be detected this often is sure to be detected at least once. */
const SURE_DETECTIONS = 25;

const memoryOf = (plan: Plan, chip: Chip): unknown => runKeyCycles(buildUnit(plan, chip), 1).memory();

function responsesOf(die: Die, defects: readonly Behaviour[], patterns: number): BigUint64Array {
  const silicon = new Silicon(die, 0);
  silicon.setDefects(defects.map((defect) => ({ ...defect, activation: 1 })));
  return silicon.respond(0, patterns, '');
}

/** The defects without which the chip would have answered differently somewhere in the test, recorded or not. */
function detectedDefects(plan: Plan, defects: readonly Defect[], seed: number): Defect[] {
  const { patterns } = plan.settings;
  const withAll = responsesOf(plan, defects, patterns);
  let memory: unknown;
  return defects.filter((defect) => {
    const differing = responsesOf(
      plan,
      defects.filter((other) => other !== defect),
      patterns,
    ).filter((signature, at) => signature !== withAll[at]).length;
    if (defect.activation === 1 || differing * defect.activation ** defects.length >= SURE_DETECTIONS)
      return differing > 0;
    // A defect that all but never acts leaves the others their random draws.
    const muted = defects.map((other) => (other === defect ? { ...other, activation: Number.MIN_VALUE } : other));
    return !isDeepStrictEqual((memory ??= memoryOf(plan, { defects, seed })), memoryOf(plan, { defects: muted, seed }));
  });
}

/** Tells whether one of the first so many patterns detects a defect. Without a number, every defect will do. */
export function visibleEarly(die: Die, patterns: number | undefined): (behaviour: Behaviour) => boolean {
  const early = patterns && responsesOf(die, [], patterns);
  return (behaviour) => !early || !isDeepStrictEqual(responsesOf(die, [behaviour], early.length), early);
}

/** Draws chips until the test detects a defect in one. */
export function drawChip(plan: Plan, mix: DefectMix, random: Random): DrawnChip {
  const isVisible = visibleEarly(plan, mix.visibleWithin && Math.min(mix.visibleWithin, plan.settings.patterns));
  for (let drawn = 1; drawn <= MOST_DRAWS; drawn++) {
    const [defects, seed] = [drawDefects(plan.circuit, mix, random, isVisible), random.uint32()];
    const detected = detectedDefects(plan, defects, seed);
    if (detected.length > 0 || mix.count === 0)
      return { defects, detected, seed, silent: drawn * defects.length - detected.length };
  }
  throw new RangeError(`the test of ${plan.circuit.name} detected none of ${MOST_DRAWS} such chips`);
}
