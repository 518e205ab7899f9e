import { entryOf } from '../../derived.js';
import { InputError, quote } from '../../input/input-error.js';
import { gateCell } from '../cells/cell.js';
import { GLOBAL_CLOCK_FLIP_FLOP } from '../cells/generic.js';
import { Gate } from '../circuit.js';
import { MAX_DESIGN_SIZE, Module, type Source } from '../design/module.js';

const AND = gateCell('', { kind: Gate.And }, 2);
const INVERTER = gateCell('', { kind: Gate.Not }, 1);

/** A literal is twice a variable's number, plus one for its inverse. Variable 0 is the constant 0. */
interface Item {
  readonly line: number;
  readonly literals: readonly number[];
}

/** Walks a file whose characters are its bytes. */
class AigerScanner {
  line = 0;
  private at = 0;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  /** The next line that is not blank, or nothing at the end. */
  readLine(): string | undefined {
    while (this.at < this.text.length) {
      const end = this.text.indexOf('\n', this.at);
      const line = this.text.slice(this.at, end < 0 ? undefined : end);
      this.at += line.length + 1;
      this.line++;
      if (line.trim() !== '') return line.trim();
    }
    return undefined;
  }

  readNumbers(least: number, most: number, what: string): number[] {
    const line = this.readLine() ?? this.fail(`expected ${what}, but the file ends`);
    const words = line.split(/\s+/);
    if (words.length < least || words.length > most || !words.every((word) => /^\d{1,9}$/.test(word)))
      this.fail(`expected ${what}, but found ${quote(line)}`);
    return words.map(Number);
  }

  /** Seven bits a byte, lowest first. A byte's top bit says that another follows. */
  readDelta(): number {
    for (let value = 0, weight = 1; this.at < this.text.length && weight < 2 ** 35; weight *= 128) {
      const byte = this.text.charCodeAt(this.at++);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    this.fail('the AND gates are cut short or damaged');
  }

  fail(reason: string, line: number = Math.max(1, this.line)): never {
    throw new InputError(this.file, line, reason);
  }
}

/** The sections by the letters that the symbol table has for them, and the AND gates. */
type Sections = Record<'i' | 'l' | 'o' | 'b' | 'c' | 'j' | 'f' | 'a', Item[]>;

/** The binary form leaves out what follows from its order: inputs, then latches, then gates. */
function readSections(scanner: AigerScanner): Sections {
  const [format, ...words] = (scanner.readLine() ?? '').split(/\s+/);
  const counts = words.map(Number);
  if (!/^a[ai]g$/.test(format) || words.length < 5 || words.length > 9 || !words.every((word) => /^\d+$/.test(word)))
    scanner.fail('expected an AIGER header, such as "aag 3 2 0 1 1"');
  if (counts.some((count) => count > MAX_DESIGN_SIZE))
    scanner.fail(`a count is above ${MAX_DESIGN_SIZE}, which is the limit`);
  const [, inputs, latches, outputs, gates, bad = 0, constraints = 0, justice = 0, fairness = 0] = counts;
  const isBinary = format === 'aig';
  let variable = 0;
  const section = (length: number, read: () => number[]): Item[] =>
    Array.from({ length }, () => ({ literals: read(), line: scanner.line }));
  const literal = (): number[] => scanner.readNumbers(1, 1, 'a literal');
  function binaryGate(): number[] {
    const output = 2 * ++variable;
    const first = output - scanner.readDelta();
    return [output, first, first - scanner.readDelta()];
  }
  return {
    i: section(inputs, () => (isBinary ? [2 * ++variable] : literal())),
    l: section(latches, () =>
      isBinary ? [2 * ++variable, ...scanner.readNumbers(1, 2, 'a latch')] : scanner.readNumbers(2, 3, 'a latch'),
    ),
    o: section(outputs, literal),
    b: section(bad, literal),
    c: section(constraints, literal),
    j: section(justice, literal).flatMap(({ literals: [size] }) => section(size, literal)),
    f: section(fairness, literal),
    a: section(gates, () => (isBinary ? binaryGate() : scanner.readNumbers(3, 3, 'an AND gate'))),
  };
}

/** Names by keys such as `i0`. Yosys lists several names for one latch, and the first is taken. */
function readSymbols(scanner: AigerScanner): Map<string, string> {
  const symbols = new Map<string, string>();
  for (let line = scanner.readLine(); line !== undefined && !/^c(?!\d)/.test(line); line = scanner.readLine()) {
    const [, key, name] =
      /^([ilobcjf]\d+)\s+(\S+)/.exec(line) ?? scanner.fail(`expected a symbol or a comment, but found ${quote(line)}`);
    symbols.set(key, name);
  }
  return symbols;
}

/** Reads an and-inverter graph in either form of AIGER. Its properties and constraints are outputs. */
export function parseAiger(file: string, text: string, name: string): Source {
  const scanner = new AigerScanner(file, text);
  const sections = readSections(scanner);
  const symbols = readSymbols(scanner);
  const module = new Module(name, file, 1);
  const nameOf = (section: string, place: number): string => symbols.get(`${section}${place}`) ?? `${section}${place}`;
  const nets = new Map<number, number>();
  for (const section of ['i', 'l', 'a'] as const) {
    sections[section].forEach(({ line, literals: [literal] }, place) => {
      if (literal < 2 || literal % 2 === 1 || nets.has(literal))
        scanner.fail(`literal ${literal} cannot be defined here`, line);
      nets.set(literal, module.addNet(section === 'a' ? `n${literal / 2}` : nameOf(section, place)));
    });
  }
  const netOf = (line: number, literal: number): number =>
    entryOf(nets, literal, () => {
      if (literal === 0 || literal === 1) return module.constant(line, literal === 1);
      const plain = nets.get(literal - 1);
      if (literal % 2 === 0 || plain === undefined) return scanner.fail(`literal ${literal} is not defined`, line);
      const net = module.addNet(`${module.netNames[plain]}$not`);
      module.addCell(line, INVERTER, [net, plain]);
      return net;
    });

  for (const { line, literals } of sections.i) {
    const net = netOf(line, literals[0]);
    module.ports.push({ name: module.netNames[net], direction: 'input', nets: [net] });
  }
  for (const {
    line,
    literals: [state, next],
  } of sections.l)
    module.addCell(
      line,
      GLOBAL_CLOCK_FLIP_FLOP,
      [state, 0, next].map((literal) => netOf(line, literal)),
    );
  for (const { line, literals } of sections.a)
    module.addCell(
      line,
      AND,
      literals.map((literal) => netOf(line, literal)),
    );
  for (const section of ['o', 'b', 'c', 'j', 'f'] as const) {
    sections[section].forEach(({ line, literals }, place) => {
      const net = module.addNet(nameOf(section, place));
      module.joins.push([net, netOf(line, literals[0])]);
      module.ports.push({ name: nameOf(section, place), direction: 'output', nets: [net] });
    });
  }
  return { modules: [module], notes: [], isComplete: true };
}
