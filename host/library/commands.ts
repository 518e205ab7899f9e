/** What the commands do, as functions. */
import { lastValueFrom, Observable, ReplaySubject, Subject, takeUntil, tap } from 'rxjs';
import { guardPagesMayNotFit } from '../../bist/address-space.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump, UnitEvent } from '../../proto/unit-memory.js';
import type { DiagnosisResult } from '../report/diagnosis-result.js';
import type { RunsResult } from '../report/runs/runs-result.js';
import { runHere, withUnit, type Caller, type InputOf, type JobName, type OutputOf } from './jobs.js';
import type {
  DiagnoseOptions,
  Life,
  LinkOptions,
  PlanOptions,
  PlanSettings,
  PlanSweep,
  PullOptions,
  RunsOptions,
  SimulateOptions,
  TuneBudgets,
  Tuned,
  TunedPlan,
} from './types.js';
import { runInOwnProcess } from './own-process.js';

export interface Simulation {
  /** Subscribe before the next `await`. Quiet key cycles are then not skipped, so that no event is left out. */
  readonly events: Observable<UnitEvent>;
  readonly result: Promise<Life>;
}

/** Work that is to be cancelled needs a process of its own, since it does not let the event loop turn. */
function run<Name extends JobName>(name: Name, input: InputOf<Name>, caller: Caller): Promise<OutputOf<Name>> {
  return (caller.signal || guardPagesMayNotFit() ? runInOwnProcess : runHere)(name, input, caller);
}

/** Designs a netlist's self-test, as `bisd plan` does. */
export async function makePlan(
  netlist: string,
  settings: PlanSettings = {},
  { signal, ...options }: PlanOptions = {},
): Promise<Plan> {
  return (await run('plan', { file: netlist, settings, options }, { signal })).plan;
}

/** Designs the best self-test within some budgets, as `bisd tune NETLIST` does. */
export function tune(netlist: string, budgets: TuneBudgets, { signal, ...options }: PlanOptions = {}): Promise<Tuned> {
  return run('tune', { file: netlist, budgets, options }, { signal });
}

/** Weighs the sessions, attempts and golden signature bits of a plan, as `bisd tune --plan` does. */
export function tunePlan(
  plan: Plan,
  sweep: PlanSweep,
  { signal }: Pick<PlanOptions, 'signal'> = {},
): Promise<TunedPlan> {
  return run('tunePlan', { plan, keys: sweep }, { signal });
}

/** Lives one run of a scenario file, as `bisd run` does. */
export function simulate(scenario: string, { signal, ...options }: SimulateOptions = {}): Simulation {
  const events = new Subject<UnitEvent>();
  const result = Promise.resolve().then(() => {
    const emit = events.observed ? (event: UnitEvent) => events.next(event) : undefined;
    // A program that follows the events gets a failure there, and need not wait for the result too.
    if (emit)
      result.then(
        () => events.complete(),
        (error: unknown) => events.error(error),
      );
    else events.complete();
    return run('simulate', { file: scenario, options }, { emit, signal });
  });
  return { events: events.asObservable(), result };
}

/** Gives what `bisd run --runs N --json` prints. */
export function simulateRuns(scenario: string, { signal, ...options }: RunsOptions = {}): Promise<RunsResult> {
  const input = { file: scenario, options };
  return guardPagesMayNotFit()
    ? runInOwnProcess('simulateRuns', input, { signal }, true)
    : runHere('simulateRuns', input, { signal });
}

/** Reads the fail memory of the unit on a port, which is named as for `--port`. */
export function pull(port: string, { signal, ...options }: PullOptions = {}): Promise<Dump> {
  return run('pull', { port, options }, { signal });
}

/** Follows the events of the unit on a port, which stays open until the subscription ends. */
export function watch(
  port: string,
  options: LinkOptions = {},
): Observable<UnitEvent | { readonly kind: 'lost'; readonly count: number }> {
  return new Observable((subscriber) => {
    const unsubscribed = new ReplaySubject<void>();
    withUnit(port, options, async (client) => {
      const [{ identify }, link] = await Promise.all([import('../link/identify.js'), import('../link/watch.js')]);
      await identify(client);
      const events = link.watch(client).pipe(
        takeUntil(unsubscribed),
        tap((event) => subscriber.next(event)),
      );
      await lastValueFrom(events, { defaultValue: undefined });
    }).catch((error: unknown) => subscriber.error(error));
    return () => unsubscribed.next();
  });
}

/** Gives what `bisd diagnose --json` prints when no unit is connected. */
export function diagnose(
  plan: Plan,
  dump: Dump,
  { signal, method, threads }: DiagnoseOptions = {},
): Promise<DiagnosisResult> {
  return run('diagnose', { plan, dump, options: { method, threads } }, { signal });
}
