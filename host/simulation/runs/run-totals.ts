import { entryOf } from '../../../bist/derived.js';
import type { Verdict } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { Histogram, wilsonInterval } from '../../numbers/statistics.js';
import type { ShareFigure } from '../../report/runs/figures.js';
import {
  TROUBLES,
  VERDICTS,
  type LatencyFigures,
  type RareShare,
  type Share,
  type Trouble,
  type WorstRun,
} from '../../report/runs/runs-result.js';
import type { Check, Latency } from '../../report/scenario-result.js';
import type { Outcome } from './outcome.js';

const WORST_OF_A_KIND = 2;
/** Times are kept to four digits, so that a histogram has few values. Its bins in a report have two. */
const DIGITS = { kept: 4, reported: 2 };

type Troubled = Omit<WorstRun, 'command'>;

function shareOf(count: number, of: number): Share {
  const { value, low, high } = wilsonInterval(count, of);
  return { count, of, share: of > 0 ? value : null, low, high };
}

function roundedUp(value: number, digits: number): number {
  const nearest = Number(value.toPrecision(digits));
  if (nearest >= value) return nearest;
  return Number((nearest + 10 ** (Math.floor(Math.log10(value)) + 1 - digits)).toPrecision(digits));
}

/** A run counts under the gravest of its troubles. */
function troubleOf({ checks, falseAlarms, escaped, defects }: Outcome, longestLatency: number): Trouble | undefined {
  const has: Record<Trouble, boolean | undefined> = {
    unexpected: checks.some(({ met }) => !met),
    condemned: falseAlarms?.condemned,
    replaced: falseAlarms?.replaced,
    escaped,
    'not-located': defects.some(({ latency, located }) => latency && !located),
    latency: longestLatency > 1,
  };
  return TROUBLES.find((trouble) => has[trouble]);
}

/** Sums up runs, in a memory that does not grow with their number. The order in which they come changes nothing. */
export class RunTotals {
  runs = 0;
  private readonly cases = new Map<ShareFigure['key'] | Verdict, { count: number; of: number }>();
  private readonly latencies = { keyCycles: new Histogram(), ms: new Histogram(), days: new Histogram() };
  private readonly troubled = new Map<Trouble, Troubled[]>();
  /** For each expectation, how often it was missed, and the first run in which it was. */
  private readonly misses: { check: Check; count: number; run: number }[] = [];

  add(run: number, outcome: Outcome): void {
    this.runs++;
    for (const verdict of VERDICTS) this.count(verdict, outcome.verdict === verdict);
    for (const { latency, located } of outcome.defects) {
      this.count('detected', latency !== undefined);
      this.count('located', located);
      if (latency) this.addLatency(latency);
    }
    this.count('escapes', outcome.escaped);
    for (const key of ['rejected', 'condemned', 'replaced'] as const) this.count(key, outcome.falseAlarms?.[key]);
    this.count('overflowed', outcome.overflowed);
    outcome.checks.forEach((check, index) => {
      const miss = (this.misses[index] ??= { check, count: 0, run: Infinity });
      if (!check.met) Object.assign(miss, { count: miss.count + 1 }, run < miss.run && { check, run });
    });
    this.keepIfWorst(run, outcome);
  }

  share(key: ShareFigure['key'] | Verdict): Share {
    const { count = 0, of = 0 } = this.cases.get(key) ?? {};
    return shareOf(count, of);
  }

  rareShare(key: ShareFigure['key']): RareShare {
    const share = this.share(key);
    return { ...share, ppm: share.share && 1e6 * share.share, lowPpm: 1e6 * share.low, highPpm: 1e6 * share.high };
  }

  latency(unit: keyof Latency): LatencyFigures {
    const values = this.latencies[unit];
    const known = (value: number): number | null => (Number.isFinite(value) ? value : null);
    const bins = new Histogram();
    for (const [value, count] of values.entries()) bins.add(roundedUp(value, DIGITS.reported), count);
    const { value: median, low, high } = values.median();
    return {
      median: known(median),
      low: known(low),
      high: known(high),
      p95: known(values.quantile(0.95)),
      max: known(values.quantile(1)),
      histogram: bins.entries().map(([upTo, count]) => ({ upTo, count })),
    };
  }

  worst(): Troubled[] {
    return TROUBLES.flatMap((trouble) => this.troubled.get(trouble) ?? []);
  }

  /** An expectation of a visit must hold in every run. */
  checks(): Check[] {
    return this.misses.map(({ check: { key, expected, actual }, count, run }) => ({
      key,
      expected: `${expected} in every run`,
      actual:
        count > 0 ? `not in ${formatCount(count)} of ${plural(this.runs, 'run')}; in run ${run} it is ${actual}` : 'so',
      met: count === 0,
    }));
  }

  /** A run to which a figure does not apply is not counted at all. */
  private count(key: ShareFigure['key'] | Verdict, isCase: boolean | undefined): void {
    if (isCase === undefined) return;
    const cases = entryOf(this.cases, key, () => ({ count: 0, of: 0 }));
    cases.count += Number(isCase);
    cases.of++;
  }

  private addLatency({ keyCycles, ms, days }: Latency): void {
    this.latencies.keyCycles.add(keyCycles);
    this.latencies.ms.add(Number(ms.toPrecision(DIGITS.kept)));
    if (days !== undefined) this.latencies.days.add(Number(days.toPrecision(DIGITS.kept)));
  }

  private keepIfWorst(run: number, outcome: Outcome): void {
    const { verdict, defects } = outcome;
    const longest = Math.max(0, ...defects.map(({ latency }) => latency?.keyCycles ?? 0));
    const trouble = troubleOf(outcome, longest);
    if (!trouble) return;
    const own = {
      run,
      trouble,
      verdict,
      defects: defects.map(({ name }) => name),
      ...(longest > 0 && { latencyKeyCycles: longest }),
    };
    const ranked = [...(this.troubled.get(trouble) ?? []), own].sort(
      (a, b) => (b.latencyKeyCycles ?? 0) - (a.latencyKeyCycles ?? 0) || a.run - b.run,
    );
    this.troubled.set(trouble, ranked.slice(0, WORST_OF_A_KIND));
  }
}
