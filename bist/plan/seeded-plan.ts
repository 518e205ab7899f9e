import { checkTopUp, DISTINGUISHING_SEED_LIMITS, type SeedChoices } from '../atpg/choices.js';
import {
  accountFor,
  gradeInSteps,
  lossesOf,
  USUAL_AIM,
  type CoverageReport,
  type ModuleLoss,
} from '../atpg/coverage-report.js';
import { concatenate } from '../atpg/encoders.js';
import { STUCK_AT, TRANSITION } from '../atpg/fault-list.js';
import { checkWholeNumbers } from '../input/limits.js';
import type { Circuit } from '../netlist/circuit.js';
import { FaultGrader } from '../sim/grader.js';
import { testPatterns } from '../sim/patterns.js';
import { testTimeMs } from '../stumps/cost.js';
import type { PlanSettings } from '../stumps/settings.js';
import { designStumps } from '../stumps/stumps.js';
import { findDistinguishingSeeds, type DistinguishingSeeds, type Resolutions } from './distinguish.js';
import { chipShapeOf, onChipMemory } from './memory.js';
import { assemblePlan, settingsFor, type Plan, type WorkOptions } from './plan.js';
import { findTopUpSeeds } from './top-up.js';

/** What the distinguishing seeds gain and cost. */
export interface ResolutionReport {
  readonly before: Resolutions;
  readonly after: Resolutions;
  readonly seeds: number;
  /** The seeds, and the golden signatures of their sessions. */
  readonly romBytes: number;
  readonly testTimeMs: number;
}

export interface SeededPlan {
  readonly plan: Plan;
  /** With a top-up. */
  readonly report?: CoverageReport;
  /** With distinguishing seeds. */
  readonly resolution?: ResolutionReport;
  /** If the stuck-at coverage is below the usual aim. */
  readonly losses?: readonly ModuleLoss[];
}

type SelfTest = Pick<Plan, 'settings' | 'stumps'>;

function costOf(plan: SelfTest): { romBytes: number; testTimeMs: number } {
  const shape = chipShapeOf(plan);
  const { referenceBytes, seedBytes } = onChipMemory(plan.settings, shape);
  return { romBytes: referenceBytes + seedBytes, testTimeMs: testTimeMs(plan.settings, shape) };
}

function reportOn({ seeds, before, after }: DistinguishingSeeds, without: SelfTest, whole: SelfTest): ResolutionReport {
  const [less, more] = [costOf(without), costOf(whole)];
  const added = { romBytes: more.romBytes - less.romBytes, testTimeMs: more.testTimeMs - less.testTimeMs };
  return { before, after, seeds: seeds.length, ...added };
}

/**
 * A plan whose `choices.patterns` pseudo-random patterns are followed by the seeds of a top-up, and then by those that
 * tell faults apart. Throws a RangeError as `makePlan` does.
 */
export function makeSeededPlan(
  circuit: Circuit,
  choices: Partial<PlanSettings>,
  { topUp, distinguish }: SeedChoices,
  options: WorkOptions = {},
): SeededPlan {
  checkTopUp(topUp ?? {});
  checkWholeNumbers({ distinguish }, { distinguish: DISTINGUISHING_SEED_LIMITS });
  const random = settingsFor(circuit, choices);
  const seeding = topUp && findTopUpSeeds(circuit, random, topUp, options);
  const hardware = seeding?.stumps ?? designStumps(circuit, random);
  const testWith = (seeds: readonly Int32Array[]): SelfTest => ({
    settings: settingsFor(circuit, { ...choices, patterns: random.patterns + seeds.length }),
    stumps:
      seeds.length > 0
        ? { ...hardware, reseeding: { firstPattern: random.patterns, seeds: concatenate(seeds) } }
        : hardware,
  });
  const detecting = testWith(seeding?.patterns ?? []);
  const found =
    distinguish === undefined ? undefined : findDistinguishingSeeds({ circuit, ...detecting }, distinguish, options);
  const whole = found ? testWith([...(seeding?.patterns ?? []), ...found.seeds]) : detecting;

  const { settings, stumps } = whole;
  const grader = new FaultGrader(circuit, stumps, options.threads ?? 1);
  const patterns = testPatterns(stumps, settings.patterns);
  let report: CoverageReport | undefined;
  if (seeding) {
    const curve = gradeInSteps(grader, patterns, random.patterns, options.progress);
    // A distinguishing seed may detect what the top-up left.
    const shortfalls = new Map([...seeding.shortfalls].filter(([fault]) => !grader.detects(fault)));
    report = {
      randomPatterns: random.patterns,
      curve,
      stuckAt: accountFor(circuit, STUCK_AT, shortfalls),
      ...(topUp.transitions && { transition: accountFor(circuit, TRANSITION, shortfalls) }),
    };
  } else grader.apply(patterns, options.progress);
  const plan = assemblePlan(circuit, settings, stumps, grader.coverage());
  const { faults, detected } = plan.coverage.stuckAt.collapsed;
  const losses = detected < USUAL_AIM * faults ? lossesOf(circuit, grader) : undefined;
  return { plan, report, resolution: found && reportOn(found, detecting, whole), losses };
}
