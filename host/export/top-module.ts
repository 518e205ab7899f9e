// The module that takes the design's place on the chip: the same pins, and those of the self-test.
import { entryOf } from '../../bist/derived.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import type { CoreModule } from './core-module.js';
import type { FunctionalView, Pin } from './functional-view.js';
import { Identifiers, moduleText, wrapped } from './verilog.js';
import { feedsOf } from './wiring-modules.js';

const TEST_PINS = [
  'input  wire lbist_clock',
  'input  wire lbist_reset',
  'input  wire lbist_test_mode',
  'input  wire [4:0] lbist_address',
  'input  wire lbist_write',
  'input  wire [31:0] lbist_write_data',
  'output wire [31:0] lbist_read_data',
  'output wire lbist_busy',
];
const SCAN_WIRES = ['shifts', 'captures', 'scan_in', 'scan_out'];

interface Port {
  readonly name: string;
  /** As in `[7:0] `, or empty. */
  readonly range: string;
  /** The design's pins that it holds, by their places, each with how it is written. */
  readonly bits: readonly (readonly [pin: number, text: string])[];
}

/** Pins such as `data[7]` to `data[0]` become one port again, if their numbers run without a gap. */
function portsOf(pins: readonly Pin[], hasBuses: boolean, identifiers: Identifiers): Port[] {
  const groups = new Map<string | number, { pin: number; index: number }[]>();
  pins.forEach(({ name }, pin) => {
    const match = hasBuses ? /^(.+)\[(\d{1,6})\]$/.exec(name) : null;
    entryOf(groups, match?.[1] ?? pin, () => []).push({ pin, index: Number(match?.[2]) });
  });
  return [...groups].flatMap(([bus, members]): Port[] => {
    const indices = members.map(({ index }) => index);
    const [low, high] = [Math.min(...indices), Math.max(...indices)];
    if (typeof bus === 'number' || new Set(indices).size !== high - low + 1 || members.length !== high - low + 1)
      return members
        .map(({ pin }) => identifiers.add(pins[pin].name))
        .map((name, at) => ({ name, range: '', bits: [[members[at].pin, name]] }));
    const name = identifiers.add(bus);
    const range = indices[0] === high ? `[${high}:${low}] ` : `[${low}:${high}] `;
    return [{ name, range, bits: members.map(({ pin, index }) => [pin, `${name}[${index}]`]) }];
  });
}

/** The module, and how a testbench ties off the design's pins. */
export function topModule(lbist: Lbist, view: FunctionalView, core: CoreModule): { text: string; tieOffs: string[] } {
  const reserved = TEST_PINS.map((pin) => pin.slice(pin.lastIndexOf(' ') + 1));
  const identifiers = new Identifiers(
    ['core', 'engine', ...reserved, ...SCAN_WIRES.map((wire) => `lbist_${wire}`)],
    [...view.inputs, ...view.outputs].map(({ name }) => name),
  );
  const [inputs, outputs] = [view.inputs, view.outputs].map((pins) => portsOf(pins, view.hasBuses, identifiers));
  const connected = (ports: readonly Port[], ofCore: readonly string[]): string[] =>
    ports.flatMap(({ bits }) => bits.map(([pin, text]) => `.${ofCore[pin]}(${text})`));
  const ofCore = [
    ...['clock', 'test_mode', ...SCAN_WIRES].map((wire) => `.lbist_${wire}(lbist_${wire})`),
    ...connected(inputs, core.inputPorts),
    ...connected(outputs, core.outputPorts),
  ];
  const ofEngine = [
    ...['clock', 'reset', 'test_mode', 'address', 'write', 'write_data', 'read_data', ...SCAN_WIRES].map(
      (wire) => `.${wire}(lbist_${wire})`,
    ),
    '.is_busy(lbist_busy)',
  ];
  const text = moduleText(
    [
      'The design with its self-test. While lbist_test_mode is 0, it works as it did without. A flip-flop for which the',
      'netlist names no clock runs on lbist_clock. lbist_reset is synchronous, and resets only the self-test.',
      "The design's pins keep their names, and the order of their bits.",
      'verilator lint_off SYMRSVDWORD',
      'verilator lint_off LITENDIAN',
    ],
    'lbist_top',
    [
      ...inputs.map(({ name, range }) => `input  wire ${range}${name}`),
      ...outputs.map(({ name, range }) => `output wire ${range}${name}`),
      ...TEST_PINS,
    ],
    [
      'wire lbist_shifts, lbist_captures;',
      `wire [${feedsOf(lbist).length - 1}:0] lbist_scan_in;`,
      `wire [${lbist.chains.length - 1}:0] lbist_scan_out;`,
      '',
      `lbist_core core (\n${wrapped(ofCore, '    ')});`,
      '',
      `lbist_engine engine (\n${wrapped(ofEngine, '    ')});`,
    ],
  );
  return {
    text,
    tieOffs: [
      ...inputs.map(({ name, bits }) => `.${name}(${bits.length}'d0)`),
      ...outputs.map(({ name }) => `.${name}()`),
    ],
  };
}
