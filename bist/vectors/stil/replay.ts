import { InputError, quote, type FileLine } from '../../input/input-error.js';
import type { Design, Register } from '../../netlist/design/design.js';
import type { TestView } from '../../netlist/dft/test-view.js';
import type { Cycle, ScanOperation, ScanTest } from './scan-tests.js';
import { Tester, type Activity } from './tester.js';
import { Action, isExpectation, isPulse } from './timing.js';
import { restsHigh, type Channels, type ScanChain } from './wiring.js';

const MISMATCHES_LISTED = 10;

export interface Responses {
  compared: number;
  mismatches: number;
  /** Scan-out pins that are compared only during unloads, since the file has a placeholder for them elsewhere. */
  readonly placeholders: readonly string[];
  /** A few of the mismatches. `at` is an output port or a scan cell. `file` is given if it is an included one. */
  readonly examples: { pattern: number; file?: string; line: number; at: string; expected: number }[];
}

/** One cycle of a batch, as the test view sees it. Each bit of a value is one pattern. */
export interface Frame {
  /** For each input, then each register. */
  readonly sources: readonly bigint[];
  /** For each register, then each output: the patterns in which what it captures is compared. */
  readonly observed: readonly bigint[];
}

/** What stays the same from batch to batch. */
export interface StilBench {
  readonly file: string;
  readonly design: Design;
  readonly view: TestView;
  readonly channels: Channels;
  readonly chains: readonly ScanChain[];
  readonly responses: Responses;
}

/** A value's bits as characters, with pattern 0 first. */
export const binaryDigits = (value: bigint): string[] => Array.from(value.toString(2)).reverse();

/** Applies a batch of tests side by side, and compares the responses that they expect. */
export class StilReplay {
  private readonly tester: Tester;
  private readonly ones: bigint;

  constructor(
    private readonly bench: StilBench,
    private readonly tests: readonly ScanTest[],
    private readonly firstPattern: number,
  ) {
    this.ones = (1n << BigInt(tests.length)) - 1n;
    this.tester = new Tester(
      bench.design,
      bench.design.names.map(() => 0n),
      this.ones,
    );
  }

  run(): Frame[] {
    const { view } = this.bench;
    const length = this.tests.reduce((most, { cycles }) => Math.max(most, cycles.length), 0);
    this.load();
    const cycles = Array.from({ length }, (_, index) => this.applyCycle(({ cycles }) => cycles.at(index)));
    // Only a register's last capture is unloaded, so the cycles are gone through backwards.
    const unloaded = this.unload();
    this.applySerialCycles();
    return cycles.reduceRight<Frame[]>((later, { sources, strobed, activity, shifting }) => {
      const captured = view.design.registers.map((register, index) => {
        const { clocked, forced } = activity.get(register) ?? { clocked: 0n, forced: 0n };
        const open = unloaded.get(register) ?? 0n;
        unloaded.set(register, open & ~(clocked | forced));
        return open & clocked & ~forced & ~shifting[index];
      });
      return [
        { sources, observed: [...captured, ...view.outputs.map(({ name }) => strobed.get(name) ?? 0n)] },
        ...later,
      ];
    }, []);
  }

  /** The patterns for which `holds` is true. */
  private where(holds: (test: ScanTest) => boolean): bigint {
    return BigInt(`0b${this.tests.reduceRight((digits, test) => digits + (holds(test) ? '1' : '0'), '')}`);
  }

  private load(): void {
    const { chains, channels } = this.bench;
    const { values } = this.tester;
    for (const { signal, net } of channels.inputs)
      values[net] = this.where(({ load }) => restsHigh(load?.cycle.actions[signal] ?? ''));
    for (const chain of chains) {
      const { cells, input } = chain;
      for (const { load } of this.tests) this.checkLength(load, input.signal, chain);
      cells.forEach(({ loads }, index) => {
        // Data that is longer than its chain has been padded, at the start of a load and at the end of an unload.
        const bits = this.where(({ load }) => load?.data.get(input.signal)?.at(index - cells.length) === Action.High);
        for (const { net, inverted } of loads) values[net] = inverted ? bits ^ this.ones : bits;
      });
    }
    this.tester.drive([]);
    this.tester.takeActivity();
  }

  /** They are simulated only to compare their responses, and detect no faults. */
  private applySerialCycles(): void {
    const length = this.tests.reduce((most, { unload }) => Math.max(most, unload?.serial?.length ?? 0), 0);
    for (let index = 0; index < length; index++) this.applyCycle(({ unload }) => unload?.serial?.at(index));
  }

  /** A test with fewer cycles than others holds its inputs, and neither pulses nor expects anything. */
  private applyCycle(cycleOf: (test: ScanTest) => Cycle | undefined): {
    sources: bigint[];
    strobed: Map<string, bigint>;
    shifting: bigint[];
    activity: ReadonlyMap<Register, Activity>;
  } {
    const { channels, view } = this.bench;
    const { tester } = this;
    const { values } = tester;
    const acts = (signal: number, holds: (action: string) => boolean): bigint =>
      this.where((test) => holds(cycleOf(test)?.actions[signal] ?? Action.Nothing));
    const over = this.where((test) => !cycleOf(test));
    tester.drive(channels.inputs.map(({ signal, net }) => [net, acts(signal, restsHigh) | (values[net] & over)]));

    const strobed = new Map<string, bigint>();
    for (const { signal, name, net } of channels.outputs) {
      if (this.bench.responses.placeholders.includes(name)) continue;
      const compared = acts(signal, isExpectation);
      const expected = acts(signal, (action) => action === Action.ExpectHigh);
      this.compare(name, values[net], expected, compared, (test) => cycleOf(test)?.place);
      strobed.set(name, compared);
    }
    const { registers } = view.design;
    const sources = [...view.inputs.map(({ net }) => values[net]), ...registers.map(({ state }) => values[state])];
    const shifting = registers.map(({ scan, functional }, place) =>
      scan && view.captures[place].net === functional ? values[scan.enable] ^ (scan.shiftsAt ? 0n : this.ones) : 0n,
    );
    tester.pulse(channels.inputs.map(({ signal, net }) => [net, acts(signal, isPulse)]));
    return { sources, strobed, shifting, activity: tester.takeActivity() };
  }

  /** Returns the patterns in which each register is compared. */
  private unload(): Map<Register, bigint> {
    const unloaded = new Map<Register, bigint>();
    for (const chain of this.bench.chains) {
      const { signal } = chain.output;
      for (const { unload } of this.tests) this.checkLength(unload, signal, chain);
      chain.cells.forEach(({ register, unloadsInverted }, index) => {
        const actionOf = ({ unload }: ScanTest): string => unload?.data.get(signal)?.[index] ?? Action.Nothing;
        const compared = this.where((test) => isExpectation(actionOf(test)));
        const expected = this.where(
          (test) => actionOf(test) === (unloadsInverted ? Action.ExpectLow : Action.ExpectHigh),
        );
        const name = register.origin.instance || this.bench.design.names[register.state];
        this.compare(name, this.tester.values[register.state], expected, compared, ({ unload }) => unload?.place);
        unloaded.set(register, compared);
      });
    }
    return unloaded;
  }

  private compare(
    at: string,
    actual: bigint,
    expected: bigint,
    compared: bigint,
    placeOf: (test: ScanTest) => FileLine | undefined,
  ): void {
    const { responses } = this.bench;
    responses.compared += compared.toString(2).replaceAll('0', '').length;
    binaryDigits((actual ^ expected) & compared).forEach((bit, lane) => {
      if (bit === '0' || responses.mismatches++ >= MISMATCHES_LISTED) return;
      const { file = this.bench.file, line = 0 } = placeOf(this.tests[lane]) ?? {};
      responses.examples.push({
        pattern: this.firstPattern + lane,
        ...(file !== this.bench.file && { file }),
        line,
        at,
        expected: Number((expected >> BigInt(lane)) & 1n),
      });
    });
  }

  private checkLength(operation: ScanOperation | undefined, signal: number, { input, cells }: ScanChain): void {
    const length = operation?.data.get(signal)?.length ?? Infinity;
    if (!operation || length >= cells.length) return;
    const reason = `${length} bits are given for the chain from ${quote(input.name)}, which has ${cells.length} cells`;
    throw new InputError(operation.place.file, operation.place.line, reason);
  }
}
