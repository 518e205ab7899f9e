import type { SeedChoices } from '../atpg/choices.js';
import { checkWholeNumbers } from '../input/limits.js';
import type { Circuit } from '../netlist/circuit.js';
import { insertionOf } from '../netlist/insert-test-points.js';
import type { PlanSettings } from '../stumps/settings.js';
import { designStumps } from '../stumps/stumps.js';
import { allowedNets } from '../testability/allowed-nets.js';
import {
  DEFAULT_POINTS_A_CELL,
  pointCountFor,
  TEST_POINT_LIMITS,
  type TestPointChoices,
} from '../testability/choices.js';
import { chooseTestPoints } from '../testability/choose-test-points.js';
import { firstChangedGate } from '../testability/prove-inactive.js';
import { settingsFor, type WorkOptions } from './plan.js';
import { makeSeededPlan, type SeededPlan } from './seeded-plan.js';

/** The search simulates the test ten times, so a longer test gets the points that suit its start. */
const MOST_PATTERNS = 2 ** 14;

/**
 * The design with the test points that help a test of these settings most. They are proven to change nothing outside
 * the test. Throws a RangeError if the choices cannot be met.
 */
export function withTestPoints(
  design: Circuit,
  choices: Partial<PlanSettings>,
  { amount, keepOff = [], pointsACell = DEFAULT_POINTS_A_CELL }: TestPointChoices,
  { threads = 1, progress }: WorkOptions = {},
): Circuit {
  const task = { count: pointCountFor(design, amount), pointsACell, allowedNets: allowedNets(design, keepOff) };
  checkWholeNumbers(task, TEST_POINT_LIMITS);
  if (task.count === 0) return design;
  const points = chooseTestPoints(design, {
    ...task,
    patterns: Math.min(MOST_PATTERNS, settingsFor(design, choices).patterns),
    stumpsFor: (circuit) => designStumps(circuit, settingsFor(circuit, choices)),
    threads,
    progress,
  });
  const insertion = insertionOf(design, points);
  const changed = firstChangedGate(design, insertion);
  if (changed !== undefined) throw new Error(`the test points would change ${design.names[changed]} outside the test`);
  return insertion.circuit;
}

/** What a test may have beyond its pseudo-random patterns. */
export interface Additions extends SeedChoices {
  readonly testPoints?: TestPointChoices;
}

/** Test points come first, so that seeds are stored only for what the points leave. Throws a RangeError as `makePlan` does. */
export function designPlan(
  design: Circuit,
  choices: Partial<PlanSettings>,
  additions: Additions,
  options: WorkOptions = {},
): SeededPlan {
  const circuit = additions.testPoints ? withTestPoints(design, choices, additions.testPoints, options) : design;
  return makeSeededPlan(circuit, choices, additions, options);
}
