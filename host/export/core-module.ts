// The user's design with its scan chains, wrapper cells and test points.
import { entryOf } from '../../bist/derived.js';
import {
  Gate,
  GATES_BY_NAME,
  netCount,
  netsByName,
  sourceCount,
  type Circuit,
  type Cover,
} from '../../bist/netlist/circuit.js';
import { cellName } from '../../bist/scan/cells.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import { gateOf, type FunctionalView, type NamedGate, type Storage } from './functional-view.js';
import { feedsOf } from './wiring-modules.js';
import { harmless, Identifiers, moduleText, wrapped } from './verilog.js';

const PRIMITIVES = new Map([...GATES_BY_NAME].map(([name, kind]) => [kind, name]));
const CONTROLS = ['clock', 'test_mode', 'shifts', 'captures', 'scan_in', 'scan_out', 'shift', 'step', 'enable'];
const PLAIN: Storage = { isLatch: false };

export interface CoreModule {
  readonly text: string;
  /** The core's port for each pin of the design. */
  readonly inputPorts: readonly string[];
  readonly outputPorts: readonly string[];
}

function sumOfProducts({ cubes, inverted }: Cover, pins: readonly string[]): string {
  const products = cubes.map(
    (cube) =>
      pins.flatMap((pin, at) => (cube[at] === '-' ? [] : `${cube[at] === '0' ? '~' : ''}${pin}`)).join(' & ') || "1'b1",
  );
  const sum = products.join(' | ') || "1'b0";
  return inverted ? `~(${sum})` : sum;
}

class CoreWriter {
  private readonly identifiers: Identifiers;
  private readonly nets = new Map<string, string>();
  /** The flip-flop of each scan cell that is in a chain. */
  private readonly cells = new Map<number, string>();
  /** Multiplexers and gates that put the design's clocks and resets under the test's control, by what they compute. */
  private readonly controls = new Map<string, string>();
  private readonly latches: string[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly lbist: Lbist,
    private readonly view: FunctionalView,
  ) {
    // The user's nets get their names before anything is added.
    const own = circuit.names.filter((_, net) => circuit.kinds[net] !== Gate.Capture);
    const others = [...view.inputs.map(({ net }) => net), ...view.untestedGates.map(({ output }) => output)];
    const names = [...own, ...others, ...view.storage.keys()];
    this.identifiers = new Identifiers(
      CONTROLS.map((name) => `lbist_${name}`),
      names,
    );
    for (const name of names) this.net(name);
    for (const { cells } of lbist.chains)
      for (const cell of cells)
        this.cells.set(cell, this.identifiers.add(`${cellName(circuit, cell).replace(/:out$/, '_out')}_cell`));
  }

  write(): CoreModule {
    const { circuit, lbist, view } = this;
    const inputPorts = view.inputs.map(({ name }) => this.identifiers.add(`${name}_in`));
    const outputPorts = view.outputs.map(({ name }) => this.identifiers.add(`${name}_out`));
    const paragraphs = [
      this.pinLines(inputPorts, outputPorts),
      ...lbist.chains.map((_, chain) => this.chainLines(chain)),
      this.openLatchLines(),
      ['// The logic under test.', ...this.testedGateLines()],
      view.untestedGates.length > 0
        ? [
            "// Logic that the test does not reach: clocks, resets and the design's own scan paths.",
            ...view.untestedGates.map((gate) => this.gateLine(gate)),
          ]
        : [],
    ];
    const declared = (type: string, names: readonly string[]): string[] =>
      names.length > 0 ? [`${type} ${wrapped(names, ' '.repeat(type.length + 3)).trimStart()};`] : [];
    const body = [
      ...declared('wire', [...this.nets.values()]),
      ...declared('reg', [...this.cells.values(), ...this.latches]),
      '',
      '// Outside test mode every flip-flop of the design takes its clock, and the added cells rest.',
      'wire lbist_shift = lbist_test_mode && lbist_shifts;',
      'wire lbist_step = lbist_test_mode && (lbist_shifts || lbist_captures);',
      'wire lbist_enable = !lbist_test_mode || lbist_step;',
      ...Array.from(this.controls, ([value, name]) => `wire ${name} = ${value};`),
      ...paragraphs.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])),
    ];
    const ports = [
      ...['clock', 'test_mode', 'shifts', 'captures'].map((name) => `input  wire lbist_${name}`),
      `input  wire [${feedsOf(lbist).length - 1}:0] lbist_scan_in`,
      `output wire [${lbist.chains.length - 1}:0] lbist_scan_out`,
      ...inputPorts.map((port) => `input  wire ${port}`),
      ...outputPorts.map((port) => `output wire ${port}`),
    ];
    const comment = [
      `The design ${harmless(circuit.name)} with its scan chains, wrapper cells and test points. Its nets keep their names.`,
      'A chain runs from flip-flop to flip-flop, and not through those nets, so forcing one makes a defect in the logic alone.',
      'The design may leave nets unused, and may have latches.',
      'verilator lint_off UNUSED',
      'verilator lint_off LATCH',
    ];
    return { text: moduleText(comment, 'lbist_core', ports, body), inputPorts, outputPorts };
  }

  private net(name: string): string {
    return entryOf(this.nets, name, () => this.identifiers.add(name));
  }

  private control(net: string, role: string, value: string): string {
    return entryOf(this.controls, value, () => this.identifiers.add(`${net}_${role}`));
  }

  private gateLine({ output, kind, cover, inputs }: NamedGate): string {
    const [net, ...pins] = [output, ...inputs].map((name) => this.net(name));
    if (cover) return `assign ${net} = ${sumOfProducts(cover, pins)};`;
    const primitive = PRIMITIVES.get(kind);
    return primitive
      ? `${primitive} (${[net, ...pins].join(', ')});`
      : `assign ${net} = 1'b${Number(kind === Gate.One)};`;
  }

  private testedGateLines(): string[] {
    const { circuit, view } = this;
    const lines: string[] = [];
    for (let net = sourceCount(circuit); net < netCount(circuit); net++) {
      const gate = gateOf(circuit, net);
      if (net === circuit.testPoints?.testMode) lines.push(`assign ${this.net(gate.output)} = lbist_test_mode;`);
      else if (gate.kind !== Gate.Capture && !view.storage.has(gate.output)) lines.push(this.gateLine(gate));
    }
    return lines;
  }

  private pinLines(inputPorts: readonly string[], outputPorts: readonly string[]): string[] {
    const { circuit, lbist, view } = this;
    const inTest = new Map<string, string>();
    for (const [cell, name] of this.cells) if (cell < circuit.inputCount) inTest.set(circuit.names[cell], name);
    let feed = lbist.chains.length;
    for (const { input, from } of lbist.inputs)
      inTest.set(circuit.names[input], typeof from === 'number' ? `1'b${from}` : `lbist_scan_in[${feed++}]`);
    return [
      '// In test mode the design is cut off from its pins, and its outputs are 0.',
      ...view.inputs.map(({ net }, pin) => {
        const source = inTest.get(net);
        return `assign ${this.net(net)} = ${source ? `lbist_test_mode ? ${source} : ` : ''}${inputPorts[pin]};`;
      }),
      ...view.outputs.map(({ net }, pin) => `assign ${outputPorts[pin]} = !lbist_test_mode && ${this.net(net)};`),
    ];
  }

  private chainLines(chain: number): string[] {
    const lines = [`// Chain ${chain}, from scan-in to scan-out.`];
    let before = `lbist_scan_in[${chain}]`;
    for (const cell of this.lbist.chains[chain].cells) {
      lines.push(...this.cellLines(cell, before));
      before = this.cells.get(cell) as string;
    }
    return [...lines, `assign lbist_scan_out[${chain}] = ${before};`];
  }

  private cellLines(cell: number, before: string): string[] {
    const { circuit, view } = this;
    const flop = this.cells.get(cell) as string;
    const capture =
      cell < circuit.inputCount ? undefined : gateOf(circuit, circuit.captures[cell - circuit.inputCount]);
    const captured = capture ? this.net(capture.inputs[0]) : "1'b0";
    const inTest = `lbist_shift ? ${before} : ${captured}`;
    const added = `always @(posedge lbist_clock) if (lbist_step) ${flop} <= ${inTest};`;
    if (cell < circuit.inputCount || cell >= sourceCount(circuit)) return [added];

    const name = circuit.names[cell];
    const [net, storage] = [this.net(name), view.storage.get(name) ?? PLAIN];
    const isTestPoint = cell >= sourceCount(circuit) - (circuit.testPoints?.cellCount ?? 0);
    if (isTestPoint) return [added, `assign ${net} = ${flop};`];
    if (storage.isLatch) return [added, ...this.latchLines(name, storage, flop)];
    const { clock, next } = storage;
    const clocked =
      clock === undefined
        ? 'lbist_clock'
        : this.control(clock, 'or_test_clock', `lbist_test_mode ? lbist_clock : ${this.net(clock)}`);
    const resets = this.resetsOf(storage).map(([reset, level]) => [
      this.control(reset, 'unless_test', `!lbist_test_mode && ${this.net(reset)}`),
      level,
    ]);
    const edges = [clocked, ...resets.map(([reset]) => reset)].map((edge) => `posedge ${edge}`).join(' or ');
    const value = next === undefined ? inTest : `!lbist_test_mode ? ${this.net(next)} : ${inTest}`;
    const forced = resets.map(([reset, level]) => `if (${reset}) ${flop} <= ${level}; else `).join('');
    return [`always @(${edges}) ${forced}if (lbist_enable) ${flop} <= ${value};`, `assign ${net} = ${flop};`];
  }

  /** The asynchronous controls of a register, with the level that each gives it. A clear wins over a preset. */
  private resetsOf({ clear, preset }: Storage): [net: string, level: string][] {
    return [clear, preset].flatMap((net, level) =>
      net === undefined ? [] : [[net, `1'b${level}`] as [string, string]],
    );
  }

  /** The latch stays for the design's own work. In test mode its net takes `inTest` instead. */
  private latchLines(name: string, storage: Storage, inTest: string): string[] {
    const latch = this.identifiers.add(`${name}_latch`);
    this.latches.push(latch);
    const cases = [...this.resetsOf(storage), [storage.clock as string, this.net(storage.next as string)]];
    return [
      `always @* ${cases.map(([net, value]) => `if (${this.net(net)}) ${latch} = ${value};`).join(' else ')}`,
      `assign ${this.net(name)} = lbist_test_mode ? ${inTest} : ${latch};`,
    ];
  }

  private openLatchLines(): string[] {
    const { circuit, view } = this;
    const lines = [...view.storage].flatMap(([name, storage]) => {
      const net = netsByName(circuit).get(name);
      if (net !== undefined && net < sourceCount(circuit)) return [];
      return this.latchLines(
        name,
        storage,
        this.net(net === undefined ? (storage.next as string) : gateOf(circuit, net).inputs[0]),
      );
    });
    return lines.length > 0 ? ['// Latches that the test holds open.', ...lines] : [];
  }
}

export const coreModule = (circuit: Circuit, lbist: Lbist, view: FunctionalView): CoreModule =>
  new CoreWriter(circuit, lbist, view).write();
