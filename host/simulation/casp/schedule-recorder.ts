import type { Span } from '../../../ecu/hardware/casp/block-tester.js';
import type { ScheduleExcerpt } from '../../report/casp/life-result.js';

/** On each side of a moment. */
const MOST_SPANS = 200;

interface Miss {
  readonly block: number;
  readonly atMs: number;
}

interface Mark {
  readonly keyCycle: number;
  readonly atMs: number;
  readonly reachMs: number;
  readonly spans: Span[];
  readonly misses: Miss[];
}

/** Keeps what the blocks did round a few moments, in a memory that does not grow with the unit's life. */
export class ScheduleRecorder {
  private readonly latest: Span[] = [];
  private readonly marks = new Map<ScheduleExcerpt['moment'], Mark>();

  constructor(private readonly names: readonly string[]) {}

  /** Only the first mark of each kind counts. */
  mark(moment: ScheduleExcerpt['moment'], keyCycle: number, atMs: number, reachMs: number): void {
    if (this.marks.has(moment)) return;
    const spans = this.latest.filter(({ fromMs }) => fromMs >= atMs - reachMs);
    this.marks.set(moment, { keyCycle, atMs, reachMs, spans, misses: [] });
  }

  addSpan(span: Span): void {
    if (this.latest.push(span) > MOST_SPANS) this.latest.shift();
    for (const mark of this.openAt(span.untilMs)) mark.spans.push(span);
  }

  addMiss(miss: Miss): void {
    for (const mark of this.openAt(miss.atMs)) mark.misses.push(miss);
  }

  /** The first round is shown only if nothing else happened. */
  excerpts(): ScheduleExcerpt[] {
    const shown = [...this.marks].filter(([moment]) => moment !== 'first round' || this.marks.size === 1);
    return shown.map(([moment, { keyCycle, atMs, spans, misses }]) => {
      const since = (ms: number): number => Number((ms - atMs).toFixed(4));
      return {
        moment,
        keyCycle,
        spans: spans.map(({ block, phase, fromMs, untilMs }) => ({
          block: this.names[block],
          phase,
          fromMs: since(fromMs),
          untilMs: since(untilMs),
        })),
        misses: misses.map((miss) => ({ block: this.names[miss.block], atMs: since(miss.atMs) })),
      };
    });
  }

  private openAt(timeMs: number): Mark[] {
    return [...this.marks.values()].filter(
      ({ atMs, reachMs, spans, misses }) => timeMs <= atMs + reachMs && spans.length + misses.length < 2 * MOST_SPANS,
    );
  }
}
