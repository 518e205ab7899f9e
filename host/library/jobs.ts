/**
 * The library's work. A job takes and gives only what can pass between processes, and loads its code when it runs.
 * A wrong option makes it throw a RangeError.
 */
import { checkWholeNumbers } from '../../bist/input/limits.js';
import { parseMilliseconds } from '../../bist/input/quantities.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import type { Plan } from '../../bist/plan/plan.js';
import { SETTING_LIMITS } from '../../bist/stumps/settings.js';
import type { Dump, UnitEvent } from '../../proto/unit-memory.js';
import { BAUD_LIMITS, DEFAULT_BAUD } from '../link/defaults.js';
import type { LinkClient } from '../link/link-client.js';
import { withCoverageGaps, type DiagnosisResult } from '../report/diagnosis-result.js';
import type { RunsResult } from '../report/runs/runs-result.js';
import type { PlanKeys } from '../simulation/plan-keys.js';
import type {
  DiagnoseOptions,
  Life,
  LinkOptions,
  PlanOptions,
  PlanSettings,
  PlanSweep,
  RunsOptions,
  SimulateOptions,
  TuneBudgets,
  Tuned,
  TunedPlan,
} from './types.js';

/** How a job reaches whoever asked for it. */
export interface Caller {
  /** Absent if nobody follows the unit's events. */
  readonly emit?: (event: UnitEvent) => void;
  /** Waits until the events so far have been taken. */
  readonly drain?: () => Promise<void>;
  readonly signal?: AbortSignal;
}

/** A key that `plan` gains must be typed for the library too. */
type TypedPlanSettings = Pick<PlanSettings, keyof PlanKeys>;

const ANY_RUN = [1, Number.MAX_SAFE_INTEGER] as const;
const COUNT_LIMITS = {
  threads: [1, 64],
  seed: SETTING_LIMITS.seed,
  runs: ANY_RUN,
  replay: ANY_RUN,
  baud: BAUD_LIMITS,
} as const;

const checkCounts = (options: Partial<Record<keyof typeof COUNT_LIMITS, number>>): void =>
  checkWholeNumbers(options, COUNT_LIMITS);

async function circuitIn(file: string, options: PlanOptions): Promise<Circuit> {
  checkCounts(options);
  const { readNetlist } = await import('../../bist/netlist/readers/read-netlist.js');
  const { netlists: netlist, liberty, define, top } = options;
  return readNetlist(file, { netlist, liberty, define, top });
}

export async function withUnit<Result>(
  port: string,
  { baud = DEFAULT_BAUD, timeout }: LinkOptions,
  use: (client: LinkClient) => Promise<Result>,
): Promise<Result> {
  checkCounts({ baud });
  const timeoutMs = timeout === undefined ? undefined : parseMilliseconds(timeout);
  const [{ LinkClient }, { portAt }] = await Promise.all([
    import('../link/link-client.js'),
    import('../link/ports.js'),
  ]);
  return LinkClient.using(await portAt(port, baud), { timeoutMs }, use);
}

export const JOBS = {
  async plan({
    file,
    settings,
    options,
  }: {
    file: string;
    settings: TypedPlanSettings;
    options: PlanOptions;
  }): Promise<{ plan: Plan }> {
    const [{ planMaker, planSettings }, { checkedValue }] = await Promise.all([
      import('../simulation/plan-keys.js'),
      import('../files/yaml-file.js'),
    ]);
    const makePlan = await planMaker(checkedValue(planSettings, settings), { threads: options.threads });
    return { plan: makePlan(await circuitIn(file, options)) };
  },

  async tune({ file, budgets, options }: { file: string; budgets: TuneBudgets; options: PlanOptions }): Promise<Tuned> {
    const [{ readTuneKeys }, { designTest }] = await Promise.all([
      import('./tune-keys.js'),
      import('../simulation/design-test.js'),
    ]);
    const wanted = readTuneKeys(budgets);
    return designTest(await circuitIn(file, options), wanted.budgets, { ...wanted.options, threads: options.threads });
  },

  async tunePlan({ plan, keys }: { plan: Plan; keys: PlanSweep }): Promise<TunedPlan> {
    return (await import('./sweep-plan.js')).sweepPlan(plan, keys);
  },

  async simulate(
    { file, options }: { file: string; options: SimulateOptions },
    { emit, drain }: Caller,
  ): Promise<Life> {
    checkCounts(options);
    const [{ readScenario }, { lifeOf }, { runScenario }] = await Promise.all([
      import('../simulation/scenario/read-scenario.js'),
      import('../simulation/scenario/draw-life.js'),
      import('../simulation/scenario/run-scenario.js'),
    ]);
    const { seed, set, threads, replay = 1 } = options;
    const scenario = await readScenario(file, { seed, set, threads });
    if (scenario.fleet) throw new RangeError(`${file} describes a fleet, and simulate lives one unit`);
    const { result, dumps } = await runScenario(await lifeOf(scenario, replay), {
      threads,
      tracer: emit && { attach: (unit) => unit.events.subscribe(emit), drain },
    });
    return { report: result, plan: scenario.plan, dumps };
  },

  async simulateRuns(
    { file, options }: { file: string; options: RunsOptions },
    { signal }: Caller,
  ): Promise<RunsResult> {
    checkCounts(options);
    const [{ outlineSweep, readSweep }, { liveMany }] = await Promise.all([
      import('../simulation/scenario/sweep.js'),
      import('../simulation/runs/live-many.js'),
    ]);
    const { runs, seed, set = {}, threads } = options;
    const outline = outlineSweep(file, { runs, seed, axes: Object.entries(set) });
    return liveMany(await readSweep(file, outline, { seed, threads }), { threads, signal });
  },

  async pull({ port, options }: { port: string; options: LinkOptions }): Promise<Dump> {
    const { pull } = await import('../link/pull.js');
    return (await withUnit(port, options, pull)).dump;
  },

  async diagnose({
    plan,
    dump,
    options,
  }: {
    plan: Plan;
    dump: Dump;
    options: DiagnoseOptions;
  }): Promise<DiagnosisResult> {
    checkCounts(options);
    const { diagnose } = await import('../diagnosis/diagnose.js');
    return withCoverageGaps(await diagnose(plan, dump, { method: options.method, threads: options.threads }), plan);
  },
};

export type JobName = keyof typeof JOBS;
export type InputOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type OutputOf<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

export function runHere<Name extends JobName>(
  name: Name,
  input: InputOf<Name>,
  caller: Caller,
): Promise<OutputOf<Name>> {
  const job = JOBS[name] as unknown as (input: InputOf<Name>, caller: Caller) => Promise<OutputOf<Name>>;
  return job(input, caller);
}
