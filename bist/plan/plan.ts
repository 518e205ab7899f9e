import type { CaspPlan } from '../casp/block.js';
import type { Coverage } from '../faults/coverage.js';
import type { Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';
import { checkChainCount } from '../scan/reconfigurable/layout.js';
import { FaultGrader } from '../sim/grader.js';
import { testPatterns } from '../sim/patterns.js';
import { Simulator } from '../sim/simulator.js';
import { checkSessionFitsSlot, timingOf } from '../stumps/cost.js';
import { misrOf } from '../stumps/misr.js';
import {
  checkSettings,
  DEFAULT_SETTINGS,
  sessionCount,
  sessionPatterns,
  windowCapacity,
  withChoices,
  type PlanSettings,
} from '../stumps/settings.js';
import { defaultChainCount, designStumps, type Stumps } from '../stumps/stumps.js';
import { checkLbistSettings } from './lbist-check.js';

/** A circuit with its logic BIST: all that is needed to flash a unit, and later to diagnose it. */
export interface Plan {
  readonly circuit: Circuit;
  readonly settings: PlanSettings;
  readonly stumps: Stumps;
  /** The golden signatures: what each session of a fault-free chip leaves in a MISR that starts at zero. */
  readonly signatures: BigUint64Array;
  /** Of the patterns, before compaction. */
  readonly coverage: Coverage;
  /** Further blocks, which are tested while they work. */
  readonly casp?: CaspPlan;
}

export interface WorkOptions {
  readonly threads?: number;
  readonly progress?: Progress;
}

function goldenSignatures(circuit: Circuit, stumps: Stumps, settings: PlanSettings): BigUint64Array {
  const misr = misrOf(stumps);
  const signatures = new BigUint64Array(sessionCount(settings));
  let pattern = 0;
  for (let block of new Simulator(circuit, stumps).signaturesOf(testPatterns(stumps, settings.patterns))) {
    while (block.length > 0) {
      const session = Math.floor(pattern / settings.sessionLength);
      const { first, count } = sessionPatterns(settings, session);
      const part = block.subarray(0, first + count - pattern);
      signatures[session] = misr.fold(signatures[session], part);
      block = block.subarray(part.length);
      pattern += part.length;
    }
  }
  return signatures;
}

/** Fills in the defaults. Throws a RangeError if the settings cannot be built. */
export function settingsFor(circuit: Circuit, choices: Partial<PlanSettings>): PlanSettings {
  const settings = withChoices({ ...DEFAULT_SETTINGS, chains: defaultChainCount(circuit) }, choices);
  checkSettings(settings);
  const fitted = { ...settings, sessionLength: Math.min(settings.sessionLength, settings.patterns) };
  return { ...fitted, windowPatterns: windowCapacity(fitted) };
}

export function makePlan(circuit: Circuit, choices: Partial<PlanSettings> = {}, options: WorkOptions = {}): Plan {
  const wanted = settingsFor(circuit, choices);
  return planWith(circuit, wanted, designStumps(circuit, wanted), options);
}

/** Grades the patterns of hardware that is already designed, and completes its plan. */
export function planWith(circuit: Circuit, wanted: PlanSettings, stumps: Stumps, options: WorkOptions = {}): Plan {
  const grader = new FaultGrader(circuit, stumps, options.threads ?? 1);
  const coverage = grader.apply(testPatterns(stumps, wanted.patterns), options.progress).coverage();
  return assemblePlan(circuit, wanted, stumps, coverage);
}

/** Completes a plan whose hardware is designed and whose patterns are graded. */
export function assemblePlan(circuit: Circuit, wanted: PlanSettings, stumps: Stumps, coverage: Coverage): Plan {
  return withSessions({ circuit, stumps, coverage }, { ...wanted, chains: stumps.chains.length });
}

/** The same hardware and patterns, cut into other sessions or checked in another way. */
export function withSessions(plan: Omit<Plan, 'settings' | 'signatures'>, settings: PlanSettings): Plan {
  if (plan.stumps.described) checkLbistSettings(settings);
  checkChainCount(settings, plan.stumps.chains.length);
  checkSessionFitsSlot(settings, timingOf(plan.stumps));
  return { ...plan, settings, signatures: goldenSignatures(plan.circuit, plan.stumps, settings) };
}
