import type { ChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { UpsetSource } from '../../../ecu/hardware/radiation.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import type { Trip } from '../../../ecu/unit.js';
import type { BlockLife } from '../casp/block-lives.js';
import type { Population } from './population.js';
import type { Expectations } from './schema.js';

/** Key cycles, both ends included. */
export interface Period {
  readonly from: number;
  readonly until: number;
}

export const isIn = ({ from, until }: Period, keyCycle: number): boolean => from <= keyCycle && keyCycle <= until;

export interface Leg extends Period {
  readonly trip: Trip;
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
  readonly defects: readonly (Period & { readonly defect: ChipDefect })[];
  /** One for each of the plan's blocks. */
  readonly blocks: readonly BlockLife[];
  readonly powerCuts: ReadonlyMap<number, Trip['powerCut']>;
  /** In order. The last follows the last key cycle. */
  readonly visits: readonly Visit[];
  readonly fleet?: Population;
}
