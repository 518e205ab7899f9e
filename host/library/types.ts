// What the library's functions take and give. Keys and quantities are spelt as the commands' flags and a scenario's keys are.
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import type { Method } from '../diagnosis/core/result.js';
import type { ScenarioResult } from '../report/scenario-result.js';
import type { Design } from '../tuning/design/design.js';
import type { Tuning } from '../tuning/tuning.js';

/** With its unit, such as `20MHz`, `5ms` or `100FIT`. */
export type Quantity = string;

export interface WorkOptions {
  /** The default is 1. */
  readonly threads?: number;
  /** Ends the work at once, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** As under a scenario's `plan`. */
export interface PlanSettings {
  readonly patterns?: number;
  readonly 'session-length'?: number;
  readonly attempts?: number;
  readonly 'fail-memory'?: number;
  readonly 'overflow-signatures'?: number;
  readonly window?: number;
  readonly chains?: number;
  readonly 'misr-width'?: number;
  readonly reference?: 'full' | `${'parity' | 'shadow'}:${number}`;
  readonly clock?: Quantity;
  readonly policy?: 'fill' | 'stop';
  readonly rule?: 'signature' | 'attempts';
  readonly 'key-on-budget'?: Quantity;
  readonly 'key-off-budget'?: Quantity;
  readonly 'ageing-cycles'?: number;
  readonly seed?: number;
  readonly reconfigurable?: number;
  readonly 'shared-compactor'?: number;
  readonly 'cell-tests'?: string;
  readonly 'test-points'?:
    | number
    | Quantity
    | {
        readonly amount: number | Quantity;
        readonly 'keep-off'?: readonly string[];
        readonly 'points-per-cell'?: number;
      };
  readonly 'top-up'?:
    | boolean
    | {
        readonly transitions?: boolean;
        readonly 'max-seeds'?: number;
        readonly 'lfsr-width'?: number;
        readonly 'conflict-limit'?: number;
      };
  readonly distinguish?: boolean | number;
}

export interface PlanOptions extends WorkOptions {
  /** Further files of the design. */
  readonly netlists?: readonly string[];
  readonly liberty?: readonly string[];
  /** Verilog macros, as `NAME` or `NAME=TEXT`. */
  readonly define?: readonly string[];
  readonly top?: string;
}

/** As the flags of `bisd tune NETLIST`. A budget that is left out has the command's default. */
export interface TuneBudgets {
  readonly 'upset-rate': Quantity;
  readonly coverage?: number | Quantity;
  readonly 'key-on-budget'?: Quantity;
  readonly 'key-off-budget'?: Quantity;
  readonly 'max-key-cycles'?: number;
  readonly 'max-rom'?: number | Quantity;
  readonly 'max-fail-memory'?: number | Quantity;
  readonly 'max-memory'?: number | Quantity;
  readonly 'max-area'?: number | Quantity;
  readonly 'max-false-reject'?: number | Quantity;
  readonly clock?: Quantity;
  /** To diagnose for each design. */
  readonly defects?: number;
}

export interface Tuned {
  /** What `bisd tune NETLIST --json` prints. */
  readonly design: Design;
  /** That of the recommendation. Absent if no design reaches the target. */
  readonly plan?: Plan;
}

/** As the flags of `bisd tune --plan`. A setting is recommended only if there is a limit. */
export interface PlanSweep extends Pick<
  TuneBudgets,
  'upset-rate' | 'max-key-cycles' | 'max-memory' | 'max-false-reject' | 'defects'
> {
  readonly sessions?: readonly number[];
  readonly attempts?: readonly number[];
  readonly reference?: readonly NonNullable<PlanSettings['reference']>[];
  readonly 'max-time'?: Quantity;
  readonly 'max-expected-time'?: Quantity;
  readonly 'max-false-permanent'?: number | Quantity;
  readonly 'min-resolution'?: number | Quantity;
}

export interface TunedPlan {
  /** What `bisd tune --plan PLAN --json` prints. */
  readonly tuning: Tuning;
  /** The plan with the recommended setting. Absent if there is none. */
  readonly plan?: Plan;
}

export interface SimulateOptions extends WorkOptions {
  /** In place of the file's. */
  readonly seed?: number;
  /** Values in place of the file's, by dotted paths such as `plan.session-length`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Which of many runs to live, as for `--replay`. The default is the first. */
  readonly replay?: number;
}

export interface Life {
  /** What `bisd run --json` prints. */
  readonly report: ScenarioResult;
  readonly plan: Plan;
  /** What each visit pulled. */
  readonly dumps: readonly Dump[];
}

export interface RunsOptions {
  /** In place of the file's. */
  readonly runs?: number;
  readonly seed?: number;
  /** The values to try, by dotted paths such as `plan.session-length`. */
  readonly set?: Readonly<Record<string, readonly unknown[]>>;
  /** The default is one for each core. */
  readonly threads?: number;
  /** Ends the work early. The result is then `interrupted`, and counts the runs that have finished. */
  readonly signal?: AbortSignal;
}

export interface LinkOptions {
  /** The speed of a serial device. */
  readonly baud?: number;
  /** How long the unit may be silent. */
  readonly timeout?: Quantity;
}

export interface PullOptions extends LinkOptions {
  /** Ends the work at once, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface DiagnoseOptions extends WorkOptions {
  /** As for `bisd diagnose --method`. The default is `likelihood`. */
  readonly method?: Method;
}
