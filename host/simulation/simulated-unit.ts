import type { ChipDefect } from '../../bist/chip/chip-defect.js';
import { derived } from '../../bist/derived.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { layoutOf } from '../../bist/scan/reconfigurable/layout.js';
import { timingOf, type ScanTiming } from '../../bist/stumps/cost.js';
import { storedGoldenSignatures } from '../../bist/stumps/golden-signatures.js';
import { checkOwnDesign } from '../../bist/stumps/lbist.js';
import { Misr, misrOf } from '../../bist/stumps/misr.js';
import { primitivePolynomial } from '../../bist/stumps/polynomial.js';
import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { shiftCount } from '../../bist/stumps/stumps.js';
import type { TestProgram } from '../../ecu/firmware/hal/hardware.js';
import { ChipCore } from '../../ecu/hardware/chip-core.js';
import { Radiation, type UpsetTarget } from '../../ecu/hardware/radiation.js';
import type { Die } from '../../ecu/hardware/silicon.js';
import { StandInCore } from '../../ecu/hardware/stand-in-core.js';
import { Unit, type UnitOptions } from '../../ecu/unit.js';
import manifest from '../../package.json' with { type: 'json' };
import { fingerprintOf } from '../files/plan-file.js';

export const MAX_KEY_CYCLES = 10_000_000;

/** Far beyond the rate at which every session fails. */
const MOST_UPSETS_A_PATTERN = 16;

/** The chip as it really is. Nothing here may reach the diagnoser. */
export interface Chip extends UnitOptions {
  /** The logic that was made, if it is not the plan's. See `dieWithLogic`. */
  readonly die?: Die;
  /** Their sites are those of the die's circuit. */
  readonly defects?: readonly ChipDefect[];
  /** Upsets a millisecond of testing, masked ones included. */
  readonly upsetRate?: number;
  readonly upsetTargets?: readonly UpsetTarget[];
  readonly seed?: number;
  readonly name?: string;
}

export type SimulatedUnit = Unit<ChipCore>;

const programOf = derived((plan: Plan): TestProgram => {
  const { settings, stumps, signatures } = plan;
  const misr = misrOf(stumps);
  return {
    settings,
    misr,
    timing: timingOf(stumps),
    goldenSignatures: storedGoldenSignatures(settings, misr, signatures),
    paths: layoutOf(plan),
  };
});

/** Throws a RangeError if a rate is too high to simulate. */
export function checkUpsetRate({ settings, stumps }: Plan, perMs: number): void {
  const most = (MOST_UPSETS_A_PATTERN * settings.clockHz) / 1000 / (shiftCount(stumps) + 1);
  if (perMs <= most) return;
  throw new RangeError(
    `the upset rate is above the limit of ${MOST_UPSETS_A_PATTERN} a pattern, which for this plan is ${Number(most.toPrecision(3))}/ms`,
  );
}

/** A parked unit, flashed with `plan`. */
export function buildUnit(plan: Plan, chip: Chip = {}): SimulatedUnit {
  const { die = plan, defects = [], upsetRate = 0, seed = 1, name = `SIM-${seed}` } = chip;
  checkOwnDesign(plan.stumps, 'a simulated unit');
  checkUpsetRate(plan, upsetRate);
  const core = new ChipCore(plan.settings, die, new Radiation(seed, plan.settings.clockHz), seed);
  core.radiation.sources = [{ perMs: upsetRate, targets: chip.upsetTargets }];
  core.setDefects(defects);
  const identity = { unit: name, firmware: manifest.version, planFingerprint: fingerprintOf(plan) };
  return new Unit(identity, programOf(plan), core, chip);
}

/**
 * The real firmware on a fault-free stand-in for the silicon, on which every upset
 * fails its session. `testCycles` tells how long its tests took.
 */
export function buildStandInUnit(
  settings: PlanSettings,
  timing: ScanTiming,
  upsetRate: number,
  seed = 1,
  options: UnitOptions = {},
): Unit {
  const misr = new Misr(primitivePolynomial(settings.misrWidth), timing.shifts);
  const program = { settings, misr, timing, goldenSignatures: new BigUint64Array(sessionCount(settings)) };
  const radiation = new Radiation(seed, settings.clockHz);
  radiation.sources = [{ perMs: upsetRate }];
  const identity = { unit: 'stand-in', firmware: manifest.version, planFingerprint: '' };
  return new Unit(identity, program, new StandInCore(program, radiation, seed), options);
}

export function runKeyCycles<Simulated extends Unit>(unit: Simulated, count: number, progress?: Progress): Simulated {
  for (let done = 1; done <= count; done++) {
    unit.runKeyCycle();
    progress?.(done, count);
  }
  return unit;
}
