import type { TestResult, TestSummary, UnitEvent } from '../../../proto/unit-memory.js';
import { roundWidth } from '../../numbers/statistics.js';
import { MapColumn, type Chronicle } from '../../report/session-map.js';
import type { SimulatedUnit } from '../simulated-unit.js';

const MOST_COLUMNS = 100;

/** Notes how every session of a unit's life ended, in a memory that does not grow with the life's length. */
export class Chronicler implements Chronicle {
  readonly columns: MapColumn[] = [];
  readonly tests: Record<TestResult, number[]> = { failed: [], incomplete: [], passed: [] };
  private readonly width: number;

  constructor(
    readonly sessions: number,
    keyCycles: number,
  ) {
    this.width = roundWidth((cycles) => cycles * MOST_COLUMNS >= keyCycles);
    for (let first = 1; first <= keyCycles; first += this.width) {
      this.columns.push(new MapColumn(first, Math.min(first + this.width - 1, keyCycles), sessions));
    }
  }

  /** `keyCycle` is the scenario's count. The unit's own falls behind it when the power fails before it is saved. */
  observe({ kind, session }: UnitEvent, keyCycle: number, unit: SimulatedUnit): void {
    const column = this.columns.at(Math.floor((keyCycle - 1) / this.width));
    if (!column) return;
    if (kind === 'mismatch' && session !== undefined) column.mark('mismatched', session);
    if (kind !== 'test-ended') return;

    const { firstSession, sessionCount, retried, failed, result } = unit.latestSlice as TestSummary;
    if ((this.tests[result].at(-1) ?? 0) < column.firstKeyCycle) this.tests[result].push(keyCycle);
    if (retried + failed === 0) return column.mark('passed', firstSession, sessionCount);
    const { sessions } = unit.memory();
    for (let at = firstSession; at < firstSession + sessionCount; at++) column.mark(sessions[at], at);
  }
}
