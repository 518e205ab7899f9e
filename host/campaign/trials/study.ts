import type { z } from 'zod';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import type { Column, Figure } from '../../report/campaign-result.js';

/** One experiment on one circuit, as its study sees it. */
export interface Setting<Keys, Method extends string> {
  readonly plan: Plan;
  readonly keys: Keys;
  readonly methods: readonly Method[];
  readonly seed: number;
}

export interface TrialOutcome<Result = unknown> {
  /** What was drawn, for the log of trials: enough to repeat this one by hand. */
  readonly chip: object;
  /** In the order of the experiment's methods. */
  readonly results: readonly Result[];
}

/** `random` follows from the seed, the circuit and the trial's number, so that experiments share their draws. */
export type Trial<Result = unknown> = (
  random: Random,
  trial: number,
) => TrialOutcome<Result> | Promise<TrialOutcome<Result>>;

/** A column, and how its figure follows from one method's results. */
export interface Measure<Result> extends Column {
  of(results: readonly Result[]): Figure;
}

/** A kind of experiment. Its keys' values and its results cross between threads, so they must be plain data. */
export interface Study<Shape extends z.ZodRawShape = z.ZodRawShape, Method extends string = string, Result = unknown> {
  /** The first is the default. */
  readonly methods: readonly [Method, ...Method[]];
  /** What an experiment may say beside `name`, `group`, `plan`, `methods` and `trials`. */
  readonly keys: Shape;
  readonly measures: Readonly<Record<string, Measure<Result>>>;
  /** By the keys of the measures that matter most: the title of their chart. Tables give their intervals. */
  readonly headlines?: Readonly<Record<string, string>>;
  /** Throws a RangeError if the experiment cannot run. It is asked before the first trial of the campaign. */
  check?(setting: Setting<z.output<z.ZodObject<Shape>>, Method>): void;
  /** The trials of an experiment that goes through a list, unless the experiment gives their number itself. */
  trials?(setting: Setting<z.output<z.ZodObject<Shape>>, Method>): number | undefined;
  /** Called once on each thread that takes up the experiment, for the work that its trials share. */
  begin(setting: Setting<z.output<z.ZodObject<Shape>>, Method>): Trial<Result>;
}
