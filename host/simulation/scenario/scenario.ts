import type { ChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { UpsetSource } from '../../../ecu/hardware/radiation.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import type { Trip } from '../../../ecu/unit.js';
import type { BlockLife } from '../casp/block-lives.js';
import type { ChipDefectMix } from '../random-chip-defects.js';
import type { Population } from './population.js';
import type { RateExpectations } from './run-keys.js';
import type { Expectations } from './schema.js';

/** Key cycles, both ends included. */
export interface Period {
  readonly from: number;
  readonly until: number;
}

export const isIn = ({ from, until }: Period, keyCycle: number): boolean => from <= keyCycle && keyCycle <= until;

export interface Leg extends Period {
  readonly trip: Trip;
  /** How long it takes by the calendar, if the scenario says. */
  readonly days?: number;
}

export interface TimedDefect extends Period {
  readonly defect: ChipDefect;
}

/** An item of a scenario's `defects`, from which each run draws its own. */
export interface DefectSource {
  readonly what: ChipDefect | ChipDefectMix;
  /** The key cycles in which it may set in. Without a rate it does so once, in any of them alike. */
  readonly onset: Period;
  /** Arrivals in a millisecond of driving. */
  readonly perMs?: number;
  readonly until: number;
}

export interface Visit {
  readonly after: number;
  readonly test: boolean;
  readonly retest: boolean;
  readonly clear: boolean;
  readonly expect: Expectations;
}

/** A unit's life, with every file read, every name looked up, and every moment turned into a key cycle. */
export interface Scenario {
  /** The file's name without its folder and ending. */
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly plan: Plan;
  /** Absent if the plan was made from the scenario's settings. */
  readonly planFile?: string;
  readonly die: Die;
  readonly seed: number;
  readonly keyCycles: number;
  readonly legs: readonly Leg[];
  readonly upsets: UpsetSource;
  readonly bursts: readonly (Period & { readonly source: UpsetSource })[];
  readonly defectSources: readonly DefectSource[];
  /** What the sources give under `seed`. */
  readonly defects: readonly TimedDefect[];
  /** One for each of the plan's blocks. */
  readonly blocks: readonly BlockLife[];
  readonly powerCuts: ReadonlyMap<number, Trip['powerCut']>;
  /** In order. The last follows the last key cycle. */
  readonly visits: readonly Visit[];
  readonly rateExpectations: RateExpectations;
  readonly fleet?: Population;
}
