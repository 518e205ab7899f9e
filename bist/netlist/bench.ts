import { quote } from '../input/input-error.js';
import { didYouMean } from '../input/nearest.js';
import { BenchScanner, CLOSE, COMMA, EQUALS, OPEN } from './bench-scanner.js';
import { NetlistBuilder } from './builder.js';
import { Gate, type Circuit, type Cover } from './circuit.js';
import { parsePlainBench } from './plain-bench.js';
import { allRows, coverOfTable, MAX_TABLE_INPUTS } from './truth-table.js';

/** A keyword's gate, and the least and most inputs that it takes. */
type GateType = readonly [kind: Gate, least: number, most: number];

const spelled = (spellings: string, ...type: GateType): [string, GateType][] =>
  spellings.split(' ').map((spelling) => [spelling, type]);

const GATE_TYPES = new Map([
  ...spelled('AND', Gate.And, 1, Infinity),
  ...spelled('NAND', Gate.Nand, 1, Infinity),
  ...spelled('OR', Gate.Or, 1, Infinity),
  ...spelled('NOR', Gate.Nor, 1, Infinity),
  ...spelled('XOR', Gate.Xor, 1, Infinity),
  ...spelled('XNOR NXOR', Gate.Xnor, 1, Infinity),
  ...spelled('BUFF BUF', Gate.Buffer, 1, 1),
  ...spelled('NOT INV', Gate.Not, 1, 1),
  ...spelled('GND VSS CONST0 0', Gate.Zero, 0, 0),
  ...spelled('VDD VCC CONST1 1', Gate.One, 0, 0),
  ...spelled('DFF', Gate.FlipFlop, 1, 1),
  // ABC's flip-flop. Its four other pins are controls, which are idle during test.
  ...spelled('DFFRSE', Gate.FlipFlop, 5, 5),
  ...spelled('MUX', Gate.Cover, 3, 3),
  ...spelled('LUT', Gate.Cover, 0, MAX_TABLE_INPUTS),
]);

/** `MUX(s, a, b)` is a when s is 1, as ABC reads it. */
const MULTIPLEXER: Cover = { cubes: ['11-', '0-1'], inverted: false };

/** Some writers use the supply rails without declaring them. */
function railNamed(name: string): Gate | undefined {
  return /^gnd$/i.test(name) ? Gate.Zero : /^vdd$/i.test(name) ? Gate.One : undefined;
}

class BenchReader {
  private readonly tables = new Map<string, Cover>();

  constructor(
    private readonly scanner: BenchScanner,
    private readonly builder: NetlistBuilder,
  ) {}

  /** `INPUT(a)` and `a(3) = NOT(b)` start alike: only the equals sign tells a gate from a port. */
  readStatement(): void {
    const { scanner } = this;
    const name = scanner.name();
    const { start } = scanner;
    if (scanner.accept(EQUALS)) {
      this.readGate(this.builder.net(scanner.line, name));
    } else {
      scanner.at = start;
      this.readPorts();
    }
    scanner.endStatement();
  }

  private readPorts(): void {
    const { scanner, builder } = this;
    const keyword = scanner.keyword('INPUT or OUTPUT').toUpperCase();
    if (keyword !== 'INPUT' && keyword !== 'OUTPUT') {
      scanner.at = scanner.start;
      scanner.expected('INPUT(net), OUTPUT(net) or net = GATE(nets)');
    }
    scanner.expect(OPEN);
    do {
      if (keyword === 'INPUT') builder.addInput(scanner.line, this.readNet());
      else builder.addOutput(scanner.line, this.readNet());
    } while (scanner.accept(COMMA));
    scanner.expect(CLOSE);
  }

  private readGate(output: number): void {
    const { scanner, builder } = this;
    const { line } = scanner;
    const word = scanner.keyword('a gate type');
    const [kind, least, most] = this.typeOf(word);
    const table = kind === Gate.Cover && word.toUpperCase() === 'LUT' ? scanner.keyword('a truth table') : undefined;
    const inputs = this.readInputs();
    if (inputs.length < least || inputs.length > most) {
      const allowed = least === most ? least : inputs.length < least ? `at least ${least}` : `at most ${most}`;
      scanner.fail(`${word} takes ${allowed} input${least === 1 ? '' : 's'}, but has ${inputs.length} here`);
    }
    if (kind === Gate.FlipFlop) builder.addFlipFlop(line, output, inputs[0]);
    else if (kind !== Gate.Cover) builder.addGate(line, output, kind, inputs);
    else builder.addCover(line, output, table ? this.coverOf(table, inputs.length) : MULTIPLEXER, inputs);
  }

  private readInputs(): number[] {
    const { scanner } = this;
    const inputs: number[] = [];
    if (!scanner.accept(OPEN) || scanner.accept(CLOSE)) return inputs;
    // A long list may go on in the next line after a comma.
    do inputs.push(this.readNet());
    while (scanner.accept(COMMA) && scanner.nextStatement());
    scanner.expect(CLOSE);
    return inputs;
  }

  private readNet(): number {
    return this.builder.net(this.scanner.line, this.scanner.name());
  }

  private coverOf(digits: string, inputs: number): Cover {
    const key = `${digits} ${inputs}`;
    let cover = this.tables.get(key);
    if (cover) return cover;
    if (!/^0x[\da-f]+$/i.test(digits))
      this.scanner.fail(`expected a truth table such as 0x8, but found ${quote(digits)}`);
    const table = BigInt(digits);
    // One digit holds four rows, so writers repeat the rows of a smaller table to fill it.
    if (table > allRows(Math.max(inputs, 2))) {
      this.scanner.fail(`truth table ${quote(digits)} has more rows than ${inputs} inputs can select`);
    }
    this.tables.set(key, (cover = coverOfTable(table & allRows(inputs), inputs)));
    return cover;
  }

  private typeOf(word: string): GateType {
    const type = GATE_TYPES.get(word) ?? GATE_TYPES.get(word.toUpperCase());
    return type ?? this.scanner.fail(`unknown gate type ${quote(word)}.${didYouMean(word, GATE_TYPES.keys())}`);
  }
}

export function parseAnyBench(file: string, text: string, name: string): Circuit {
  const scanner = new BenchScanner(file, text);
  const builder = new NetlistBuilder(file);
  const reader = new BenchReader(scanner, builder);
  while (scanner.nextStatement()) reader.readStatement();
  return builder.build(name, railNamed);
}

/** Reads the ISCAS `.bench` format, with the constants and truth-table lines that synthesis tools add to it. */
export const parseBench = (file: string, text: string, name: string): Circuit =>
  parsePlainBench(text, name) ?? parseAnyBench(file, text, name);
