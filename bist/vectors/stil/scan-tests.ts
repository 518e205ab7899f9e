import { InputError, quote, type FileLine } from '../../input/input-error.js';
import { MAX_NESTING } from '../../input/tokens.js';
import type { Assignment, Statement, StilFile } from './syntax.js';
import { Action, isExpectation, isPulse, waveformOf, type WaveformTable } from './timing.js';

/** One tester cycle: an `Action` for each signal. Responses are strobed before any pulse. */
export interface Cycle {
  readonly place: FileLine;
  readonly actions: string;
}

/** One run of a `Shift` block, or the flat vectors that stand for one. */
export interface ScanOperation {
  /** A shift cycle, with `#` for each signal that carries scan data. */
  readonly cycle: Cycle;
  readonly place: FileLine;
  /** The actions on each of those signals, in the order of time. */
  readonly data: ReadonlyMap<number, string>;
  /** Its first cycles, if they expect more than the unloaded bits. These must be applied one by one. */
  readonly serial?: readonly Cycle[];
}

/** A pattern: a load, the cycles after it, and the next scan operation, which unloads the result. */
export interface ScanTest {
  readonly load?: ScanOperation;
  readonly cycles: Cycle[];
  unload?: ScanOperation;
}

/** The data that a call passes for each signal, and how much of it has been used. */
type Arguments = Map<number, { readonly data: string; used: number }>;

const shifts = (body: readonly Statement[]): boolean => body.some(({ kind }) => kind === 'shift');

/** Runs a file's statements. Shifts are not run one by one: a whole scan operation is one step. */
class Interpreter {
  readonly tests: ScanTest[] = [{ cycles: [] }];
  private characters: string[];
  private table: WaveformTable | undefined;
  private allowance: number;
  private depth = 0;
  private place: FileLine = { file: '', line: 1 };
  /** The place of the pattern's own statement, while a routine that it called runs. */
  private patternPlace = this.place;

  constructor(private readonly stil: StilFile) {
    this.characters = stil.signals.map(() => 'X');
    this.allowance = stil.allowance;
  }

  /** The vectors round a `Shift` block belong to the scan operation, and only set its conditions. */
  run(body: readonly Statement[], passed: Arguments, isScan: boolean): void {
    if (++this.depth > MAX_NESTING) this.fail(`calls nest deeper than ${MAX_NESTING} levels, which is the limit`);
    this.spend(1);
    for (const statement of body) {
      this.place = statement.place;
      if (this.depth === 1) this.patternPlace = statement.place;
      this.step(statement, passed, isScan);
    }
    this.depth--;
  }

  private step(statement: Statement, passed: Arguments, isScan: boolean): void {
    this.spend(1);
    switch (statement.kind) {
      case 'timing':
        this.table =
          this.stil.tables.get(statement.name) ?? this.fail(`waveform table ${quote(statement.name)} is not defined`);
        break;
      case 'vector':
      case 'condition':
        for (const assignment of statement.assignments) this.assign(assignment, passed, isScan);
        if (statement.kind === 'vector' && !isScan) this.addCycle();
        break;
      case 'loop':
        for (let round = 0; round < statement.count; round++) this.run(statement.body, passed, isScan);
        break;
      case 'shift':
        this.run(statement.body, passed, true);
        this.addScan(passed);
        break;
      default:
        this.call(statement, isScan);
    }
  }

  /** A procedure leaves the signals as it found them, and a macro does not. */
  private call({ kind, name, assignments }: Statement & { kind: 'call' | 'macro' }, isScan: boolean): void {
    const body =
      this.stil.routines[kind].get(name) ??
      this.fail(`${kind === 'call' ? 'procedure' : kind} ${quote(name)} is not defined`);
    const before = { characters: [...this.characters], table: this.table };
    const passed: Arguments = new Map();
    this.spend(this.characters.length + body.length);
    for (const { signals, data } of assignments) {
      if (data.length % signals.length !== 0) this.failOnLength(signals, data);
      this.spend(data.length);
      // A group's data goes round its signals, one character each.
      const shares = signals.map(() => '');
      for (let at = 0; signals.length > 1 && at < data.length; at++) shares[at % signals.length] += data[at];
      signals.forEach((signal, index) =>
        passed.set(signal, { data: signals.length > 1 ? shares[index] : data, used: 0 }),
      );
    }
    this.run(body, passed, isScan || shifts(body));
    if (kind === 'call') Object.assign(this, before);
  }

  private assign({ signals, data }: Assignment, passed: Arguments, isScan: boolean): void {
    if (data.length !== signals.length && data !== '#' && data !== '%') this.failOnLength(signals, data);
    this.spend(signals.length);
    signals.forEach((signal, index) => {
      const character = data[index % data.length];
      const argument = passed.get(signal);
      if (character !== '#' && character !== '%') this.characters[signal] = character;
      else if (isScan) this.characters[signal] = '#';
      else if (argument && argument.used < argument.data.length) {
        this.characters[signal] = argument.data[character === '#' ? argument.used++ : argument.used];
      } else if (this.stil.signals[signal].type === 'Out') this.characters[signal] = 'X';
    });
  }

  /** A strobe that comes after a pulse gets a cycle of its own. */
  private addCycle(): void {
    const waveforms = this.characters.map((character, signal) => waveformOf(this.table, signal, character));
    const pulseTime = waveforms.reduce(
      (first, { action, time }) => (isPulse(action) && time < first ? time : first),
      Infinity,
    );
    const isLate = waveforms.map(({ action, time }) => isExpectation(action) && time > pulseTime);
    const add = (actions: string[]): void => {
      this.spend(16 + actions.length);
      this.tests[this.tests.length - 1].cycles.push({ place: this.patternPlace, actions: actions.join('') });
    };
    add(waveforms.map(({ action }, signal) => (isLate[signal] ? Action.Nothing : action)));
    if (!isLate.includes(true)) return;
    const resting: Partial<Record<Action, Action>> = {
      P: Action.Low,
      N: Action.High,
      L: Action.Nothing,
      H: Action.Nothing,
    };
    add(waveforms.map(({ action }, signal) => (isLate[signal] ? action : (resting[action] ?? action))));
  }

  private addScan(passed: Arguments): void {
    const actionOf = (character: string, signal: number): string => waveformOf(this.table, signal, character).action;
    const actions = this.characters
      .map((character, signal) => (character === '#' ? '#' : actionOf(character, signal)))
      .join('');
    const data = new Map<number, string>();
    this.spend(16 + actions.length);
    for (const [signal, argument] of passed) {
      this.spend(argument.data.length);
      if (actions[signal] === '#')
        data.set(signal, Array.from(argument.data, (character) => actionOf(character, signal)).join(''));
    }
    const operation = { cycle: { place: this.place, actions }, place: this.patternPlace, data };
    this.tests[this.tests.length - 1].unload = operation;
    this.tests.push({ load: [...data.values()].some((bits) => /[01]/.test(bits)) ? operation : undefined, cycles: [] });
  }

  private spend(steps: number): void {
    if ((this.allowance -= steps) < 0) this.fail('loops and calls expand to too many cycles');
  }

  private failOnLength(signals: readonly number[], data: string): never {
    this.fail(`${data.length} values are given for ${signals.length} signals`);
  }

  private fail(reason: string): never {
    throw new InputError(this.place.file, this.place.line, reason);
  }
}

/** A file's patterns. Cycles that follow no load, such as those that set the chip up, form tests without one. */
export function scanTestsOf(stil: StilFile): ScanTest[] {
  const interpreter = new Interpreter(stil);
  interpreter.run(stil.statements, new Map(), false);
  return interpreter.tests;
}
