import { availableParallelism } from 'node:os';
import { builtFile } from '../../../bist/built-file.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import type { Progress } from '../../../bist/progress.js';
import type { Verdict } from '../../diagnosis/core/result.js';
import { fingerprintOf, planToBytes } from '../../files/plan-file.js';
import { formatOverrides, isSameKey } from '../../files/yaml-overrides.js';
import { shellPath, shellWord } from '../../files/shell-words.js';
import { VERDICTS, type RunsResult, type RunsRow } from '../../report/runs/runs-result.js';
import { ThreadPool, type Thread } from '../../threads/thread-pool.js';
import { Calendar, DAYS_A_YEAR } from '../scenario/calendar.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Sweep, SweepRow } from '../scenario/sweep.js';
import { lifeModelOf } from './life-model.js';
import type { Outcome } from './outcome.js';
import { checkRates } from './rate-checks.js';
import { RunTotals } from './run-totals.js';
import type { RunRequest } from './run-worker.js';

export interface ManyOptions {
  /** By default there is one for each core. */
  readonly threads?: number;
  /** Whether quiet key cycles may be skipped. By default they are. */
  readonly skip?: boolean;
  readonly progress?: Progress;
  /** Ends the work early. The result then counts the runs that have finished. */
  readonly signal?: AbortSignal;
}

/** A run makes much short-lived garbage, which a larger nursery collects far less often. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 48 };

type RunThread = Thread<RunRequest, Outcome>;

function* runsOf({ rows, runs }: Sweep): Generator<[row: number, run: number]> {
  for (const row of rows.keys()) for (let run = 1; run <= runs; run++) yield [row, run];
}

const replayOf = (file: string, { set, scenario }: SweepRow, run: number | 'N'): string =>
  [
    `bisd run ${shellPath(file)}`,
    ...(Object.keys(set).some((key) => isSameKey(key, 'seed')) ? [] : [`--seed ${scenario.seed}`]),
    ...formatOverrides(set).map((override) => `--set ${shellWord(override)}`),
    `--replay ${run}`,
  ].join(' ');

/** A run follows from the seed and its number, whichever thread takes it. */
async function totalsOf(sweep: Sweep, options: ManyOptions): Promise<RunTotals[]> {
  const { threads = availableParallelism(), skip = true, progress, signal } = options;
  const pool = new ThreadPool<RunRequest, Outcome>(threads, builtFile('run-worker.js'), RESOURCE_LIMITS);
  const [totals, waiting] = [sweep.rows.map(() => new RunTotals()), runsOf(sweep)];
  const begun = new WeakMap<RunThread, Scenario>();
  let done = 0;

  function ask(thread: RunThread, scenario: Scenario, run: number): Promise<Outcome> {
    const [{ plan, die, ...rest }, last] = [scenario, begun.get(thread)];
    begun.set(thread, scenario);
    const isKnown = plan === last?.plan && die === last.die;
    const design = isKnown ? undefined : { plan: planToBytes(plan), die: die === plan ? undefined : die };
    return thread.ask({ design, rest: scenario === last ? undefined : rest, run, skip });
  }

  async function work(): Promise<void> {
    for (const [index, run] of waiting) {
      const row = sweep.rows[index];
      const outcome = await pool
        .run((thread) => ask(thread, row.scenario, run))
        .catch((error: unknown) => {
          const message = `run ${run} failed: ${(error as Error).message}\nTo replay it: ${replayOf(sweep.file, row, run)}`;
          throw new Error(message, { cause: error });
        });
      if (signal?.aborted) return;
      totals[index].add(run, outcome);
      progress?.(++done, sweep.runs * sweep.rows.length);
    }
  }

  const over = new AbortController();
  const stopped = new Promise((resolve) => signal?.addEventListener('abort', resolve, { signal: over.signal }));
  try {
    if (!signal?.aborted) await Promise.race([stopped, Promise.all(Array.from({ length: threads }, work))]);
  } finally {
    over.abort();
    await pool.close();
  }
  return totals;
}

function rowOf(file: string, row: SweepRow, totals: RunTotals): RunsRow {
  const { set, scenario } = row;
  const { plan, seed, keyCycles } = scenario;
  const days = new Calendar(scenario.legs).daysIn({ from: 1, until: keyCycles });
  const byVerdict = <Value>(valueOf: (verdict: Verdict) => Value): Record<Verdict, Value> =>
    Object.fromEntries(VERDICTS.map((verdict) => [verdict, valueOf(verdict)])) as Record<Verdict, Value>;
  const falseAlarms = { rejected: totals.rareShare('rejected'), condemned: totals.rareShare('condemned') };
  const model = totals.runs > 0 ? lifeModelOf(scenario, falseAlarms) : undefined;
  const figures = {
    set,
    runs: totals.runs,
    seed,
    circuit: plan.circuit.name,
    planFingerprint: fingerprintOf(plan),
    coverageGaps: coverageGapsOf(plan.circuit),
    keyCycles,
    ...(days !== undefined && { years: days / DAYS_A_YEAR }),
    verdicts: byVerdict((verdict) => totals.share(verdict).count),
    verdictShares: byVerdict((verdict) => totals.share(verdict)),
    detected: totals.share('detected'),
    located: totals.share('located'),
    escapes: totals.share('escapes'),
    ...falseAlarms,
    replaced: totals.rareShare('replaced'),
    overflowed: totals.share('overflowed'),
    latencyKeyCycles: totals.latency('keyCycles'),
    latencyMs: totals.latency('ms'),
    ...(days !== undefined && { latencyDays: totals.latency('days') }),
    ...(model && { model }),
    worst: totals.worst().map((worst) => ({ ...worst, command: replayOf(file, row, worst.run) })),
    replay: replayOf(file, row, 'N'),
  };
  const checks = totals.runs > 0 ? [...totals.checks(), ...checkRates(scenario.rateExpectations, figures)] : [];
  return { ...figures, checks };
}

/** Lives every row of a sweep so many times, on worker threads, and gives the rates. */
export async function liveMany(sweep: Sweep, options: ManyOptions): Promise<RunsResult> {
  const totals = await totalsOf(sweep, options);
  const rows = sweep.rows.map((row, index) => rowOf(sweep.file, row, totals[index]));
  const interrupted = rows.some(({ runs }) => runs < sweep.runs);
  const { title, description } = sweep.rows[0].scenario;
  const passed = !interrupted && rows.every(({ checks }) => checks.every(({ met }) => met));
  return { title, description, runs: sweep.runs, interrupted, rows, passed };
}
