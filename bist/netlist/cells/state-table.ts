/**
 * Finds the flip-flop or latch that a table of transitions describes. Liberty's state tables and Verilog's sequential
 * primitives are both such tables. The table is judged by what it does, since vendors write one behaviour in many ways.
 */
import { logicOfRows, not, or, type Logic } from '../logic.js';
import type { CellStorage } from './cell.js';

/** An entry of a table is a set of changes of one signal: bit `2 * before + after` stands for each. */
export const RISING = 0b0010;
export const FALLING = 0b0100;
export const LOW = 0b0001 | FALLING;
export const HIGH = 0b1000 | RISING;
export const ANY = LOW | HIGH;

export const MAX_STATE_TABLE_INPUTS = 12;

export interface TableRow {
  readonly inputs: readonly number[];
  readonly state: number;
  /** Undefined where the table says x. */
  readonly next: boolean | 'hold' | undefined;
}

/** One input at one level. */
interface Level {
  readonly input: number;
  readonly high: boolean;
}

/** What a vector of inputs does to the state: force it to a value, leave it free, or something unknown. */
type Effect = boolean | 'free' | undefined;

const STATES = [false, true];
const bitOf = (vector: number, input: number): number => (vector >> input) & 1;
const isAt = (vector: number, { input, high }: Level): boolean => bitOf(vector, input) === Number(high);

/** A vector is a number whose bit i is input i. */
class TableAnalysis {
  private readonly levels: Level[];
  private readonly effects: Effect[];
  private readonly clears: Logic<string>[] = [];
  private readonly presets: Logic<string>[] = [];

  constructor(
    private readonly state: string,
    private readonly pins: readonly string[],
    private readonly rows: readonly TableRow[],
  ) {
    this.levels = pins.flatMap((_, input) => STATES.map((high) => ({ input, high })));
    this.effects = Array.from({ length: 2 ** pins.length }, (_, vector) => this.effectOf(vector));
  }

  describe(): CellStorage<Logic<string>> | undefined {
    while (this.takeControl());
    // Some tables give an asynchronous control by its edge. Unlike a clock, it always leaves the same value.
    for (const edge of this.activeEdges()) {
      const values = this.valuesTakenAt(edge);
      if (values.length === 1 && this.activeEdges().length > 1) this.addControl(edge, values[0]);
    }
    const clocks = this.activeEdges();
    if (clocks.length > 1) return undefined;
    const core = clocks.length === 1 ? this.flipFlop(clocks[0]) : this.latch();
    const [clear, preset] = [or(this.clears), or(this.presets)].map((logic) => (logic === false ? undefined : logic));
    return { ...core, state: this.state, clear, preset };
  }

  /** The first row that matches decides. */
  private step(before: number, after: number, state: boolean): boolean | undefined {
    const next = this.rows.find(
      (row) =>
        row.state & (state ? HIGH & ~RISING : LOW & ~FALLING) &&
        row.inputs.every((changes, input) => (changes >> (2 * bitOf(before, input) + bitOf(after, input))) & 1),
    )?.next;
    return next === 'hold' ? state : next;
  }

  /** A vector forces the state if every known way into it ends in one value. One lone edge is a clock, not a force. */
  private effectOf(vector: number): Effect {
    const ways = [vector, ...this.pins.map((_, input) => vector ^ (1 << input))].map((before) =>
      STATES.map((state) => this.step(before, vector, state)),
    );
    const ends = new Set(ways.flat().filter((end) => end !== undefined));
    if (ends.size !== 1) return ends.size === 0 ? undefined : 'free';
    const [value] = ends;
    const flips = ways.map((way) => way[Number(!value)] === value);
    return flips[0] || flips.filter(Boolean).length > 1 ? value : 'free';
  }

  /** Takes out one input that forces the state by itself, if any is left. */
  private takeControl(): boolean {
    return this.levels.some((level) => {
      const effects = new Set(this.effects.filter((effect, vector) => effect !== undefined && isAt(vector, level)));
      const [effect] = effects;
      if (effects.size !== 1 || typeof effect !== 'boolean') return false;
      this.addControl(level, effect);
      return true;
    });
  }

  private addControl(level: Level, value: boolean): void {
    (value ? this.presets : this.clears).push(this.logicOfLevel(level));
    for (const vector of this.effects.keys()) if (isAt(vector, level)) this.effects[vector] = undefined;
  }

  /** The values to which the edge that ends at `level` can change a free state. */
  private valuesTakenAt(level: Level): boolean[] {
    return STATES.filter((value) =>
      this.effects.some((effect, vector) => {
        const before = vector ^ (1 << level.input);
        const couldDiffer = this.effects[before] === 'free' || this.effects[before] === !value;
        return effect === 'free' && isAt(vector, level) && couldDiffer && this.step(before, vector, !value) === value;
      }),
    );
  }

  private activeEdges(): Level[] {
    return this.levels.filter((level) => this.valuesTakenAt(level).length > 0);
  }

  private flipFlop(edge: Level): Pick<CellStorage<Logic<string>>, 'kind' | 'clock' | 'next'> {
    const { effects, pins } = this;
    // What is still forced depends on several inputs, as an asynchronous load does.
    this.clears.push(this.logicOfEffects((effect) => effect === false));
    this.presets.push(this.logicOfEffects((effect) => effect === true));
    const next = logicOfRows([...pins, this.state], (row) => {
      const vector = row % effects.length;
      const isClocked = effects[vector] === 'free' && isAt(vector, edge);
      return isClocked ? this.step(vector ^ (1 << edge.input), vector, row >= effects.length) : undefined;
    });
    return { kind: 'flip-flop', clock: this.logicOfLevel(edge), next };
  }

  private latch(): Pick<CellStorage<Logic<string>>, 'kind' | 'clock' | 'next'> {
    const clock = this.logicOfEffects((effect) => effect !== 'free');
    const next = this.logicOfEffects((effect) => (effect === 'free' ? undefined : effect));
    return { kind: 'latch', clock, next: clock === false ? this.state : next };
  }

  private logicOfEffects(valueOf: (effect: boolean | 'free') => boolean | undefined): Logic<string> {
    return logicOfRows(this.pins, (vector) => {
      const effect = this.effects[vector];
      return effect === undefined ? undefined : valueOf(effect);
    });
  }

  private logicOfLevel({ input, high }: Level): Logic<string> {
    return high ? this.pins[input] : not(this.pins[input]);
  }
}

/** Undefined if the table has too many inputs, or is neither a latch nor a flip-flop with one clock edge. */
export function storageOfTable(
  state: string,
  pins: readonly string[],
  rows: readonly TableRow[],
): CellStorage<Logic<string>> | undefined {
  const isRead = pins.map((_, input) => rows.some(({ inputs }) => inputs[input] !== ANY));
  const read = <Item>(items: readonly Item[]): Item[] => items.filter((_, input) => isRead[input]);
  if (read(pins).length > MAX_STATE_TABLE_INPUTS || rows.every(({ next }) => typeof next !== 'boolean'))
    return undefined;
  const narrowed = rows.map((row) => ({ ...row, inputs: read(row.inputs) }));
  return new TableAnalysis(state, read(pins), narrowed).describe();
}
