import { entryOf } from '../../derived.js';
import { InputError, quote } from '../../input/input-error.js';
import { gateCell, type Cell, type Direction } from '../cells/cell.js';
import { FLIP_FLOP, GLOBAL_CLOCK_FLIP_FLOP, LATCH } from '../cells/generic.js';
import { Gate, type Cover } from '../circuit.js';
import { Module, type Source } from '../design/module.js';
import { gateFunctionOf, logicOfCubes, not, type GateFunction } from '../logic.js';

/** Lines about timing, layout and don't-cares that leave the logic as it is. */
const IGNORED =
  /^\.(?:area|delay|wire\w*|(?:default_)?(?:max_)?(?:input|output)_\w+|and_gate_delay|cycle|clock_event|attr\w*|blackbox|latch_order|code|no_merge)$/;
/** Up to this many inputs, a cover is checked for being a plain gate. */
const PLAIN_GATE_INPUTS = 10;
const INVERTER = gateCell('', { kind: Gate.Not }, 1);

interface Statement {
  readonly line: number;
  readonly words: readonly string[];
  /** The lines without a keyword that follow it. */
  readonly rows: { readonly line: number; readonly words: readonly string[] }[];
}

function* statementsOf(file: string, text: string): Generator<Statement> {
  const lines = text.split('\n');
  let statement: Statement | undefined;
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const parts = [withoutComment(lines[index])];
    while (parts[parts.length - 1].endsWith('\\') && index + 1 < lines.length)
      parts.push(withoutComment(lines[++index]));
    const words = parts.flatMap((part) => part.replace(/\\$/, '').match(/\S+/g) ?? []);
    if (words.length === 0) continue;
    if (words[0].startsWith('.')) {
      if (statement) yield statement;
      statement = { line, words, rows: [] };
    } else if (statement) statement.rows.push({ line, words });
    else throw new InputError(file, line, `expected ".model", but found ${quote(words[0])}`);
  }
  if (statement) yield statement;
}

const withoutComment = (line: string): string => line.split('#', 1)[0].trimEnd();

function gateOfCover(cover: Cover, inputs: number): GateFunction {
  if (inputs > PLAIN_GATE_INPUTS) return { kind: Gate.Cover, cover };
  const pins = Array.from({ length: inputs }, (_, pin) => pin);
  const sum = logicOfCubes(cover.cubes, pins);
  return gateFunctionOf(cover.inverted ? not(sum) : sum, pins);
}

class BlifReader {
  readonly modules: Module[] = [];
  private current: Module | undefined;
  private readonly nets = new Map<string, number>();
  private readonly inputs = new Set<string>();
  private readonly cells = new Map<string, Cell>();
  /** From `.exdc` or `.start_kiss` on, lines describe no part of the circuit. */
  private skipUntil: string | undefined;
  private line = 1;

  constructor(
    private readonly file: string,
    private readonly defaultName: string,
  ) {}

  read({ line, words, rows }: Statement): void {
    const keyword = words[0].toLowerCase();
    const operands = words.slice(1);
    this.line = line;
    if (keyword === this.skipUntil) this.skipUntil = undefined;
    if (this.skipUntil) return;
    if (keyword === '.names') this.readCover(operands, rows);
    else if (rows.length > 0) this.fail(`expected a keyword, but found ${quote(rows[0].words[0])}`, rows[0].line);
    else if (keyword === '.model') this.startModel(operands.at(0) ?? this.defaultName);
    else if (keyword === '.end') this.current = undefined;
    else if (keyword === '.inputs' || keyword === '.clock') this.addPorts(operands, 'input');
    else if (keyword === '.outputs') this.addPorts(operands, 'output');
    else if (keyword === '.latch') this.readLatch(operands);
    else if (keyword === '.subckt' || keyword === '.gate') this.readInstance(keyword, operands);
    else if (keyword === '.conn' || keyword === '.barbuf') this.readConnection(operands);
    else if (keyword === '.cname') this.nameLastInstance(operands.join(' '));
    else if (keyword === '.param') this.setParameter(operands);
    else if (keyword === '.exdc') this.skipUntil = '.end';
    else if (keyword === '.start_kiss') this.skipUntil = '.end_kiss';
    else if (keyword !== '.end_kiss' && !IGNORED.test(keyword)) this.fail(`unknown keyword ${quote(words[0])}`);
  }

  get hasEnded(): boolean {
    return this.current === undefined;
  }

  /** The first model needs no `.model` line. */
  private get module(): Module {
    if (!this.current && this.modules.length > 0) this.fail('expected ".model" after ".end"');
    return this.current ?? this.startModel(this.defaultName);
  }

  private startModel(name: string): Module {
    this.nets.clear();
    this.inputs.clear();
    this.modules.push((this.current = new Module(name, this.file, this.line, this.modules.at(-1))));
    return this.current;
  }

  private net(name: string): number {
    const { module } = this;
    return entryOf(this.nets, name, () => module.addNet(name));
  }

  private addPorts(names: readonly string[], direction: Direction): void {
    for (const name of names) {
      const port = { name, direction, nets: [this.net(name)] };
      // A clock may be listed among the inputs too.
      if (direction === 'output' || !this.inputs.has(name)) this.module.ports.push(port);
      if (direction === 'input') this.inputs.add(name);
    }
  }

  private readCover(names: readonly string[], rows: Statement['rows']): void {
    const inputs = names.length - 1;
    if (inputs < 0) this.fail('".names" needs the name of its output');
    const value = rows.at(0)?.words.at(-1)?.at(-1);
    const cubes = rows.map(({ line, words }) => {
      const row = words.join('');
      if (row.length !== inputs + 1 || !/^[01-]*[01]$/.test(row)) {
        this.fail(`expected ${inputs} of 0, 1 or -, and then 0 or 1, but found ${quote(words.join(' '))}`, line);
      }
      if (row.at(-1) !== value) this.fail('a cover lists either its ones or its zeros, but this one mixes them', line);
      return row.slice(0, -1);
    });
    const key = `${inputs} ${value ?? ''} ${cubes.join()}`;
    const cell = entryOf(this.cells, key, () =>
      gateCell('', gateOfCover({ cubes, inverted: value === '0' }, inputs), inputs),
    );
    const nets = names.map((name) => this.net(name));
    this.module.addCell(this.line, cell, [nets[inputs], ...nets.slice(0, inputs)]);
  }

  /** `.latch input output [type control] [initial value]`. With no type, it is a flip-flop on the one global clock. */
  private readLatch(operands: readonly string[]): void {
    const { module, line } = this;
    const [input, output, ...rest] = operands;
    const [type, control] = rest.length >= 2 ? rest : ['re', 'NIL'];
    if (operands.length < 2 || rest.length > 3 || !/^(?:re|fe|ah|al|as)$/.test(type)) {
      this.fail('expected ".latch input output", and optionally a type (re, fe, ah, al or as), a clock and a value');
    }
    const source = control === 'NIL' ? module.constant(line, false) : this.net(control);
    const clock = type === 'fe' || type === 'al' ? module.addNet(`${output}$clock`) : source;
    if (clock !== source) module.addCell(line, INVERTER, [clock, source]);
    const flipFlop = control === 'NIL' ? GLOBAL_CLOCK_FLIP_FLOP : FLIP_FLOP;
    module.addCell(line, type === 'ah' || type === 'al' ? LATCH : flipFlop, [this.net(output), clock, this.net(input)]);
  }

  private readInstance(keyword: string, [type, ...pairs]: readonly (string | undefined)[]): void {
    if (type === undefined) this.fail(`${quote(keyword)} needs the name of a cell or model`);
    const connections = pairs.map((pair = '') => {
      const equals = pair.indexOf('=');
      if (equals < 1) this.fail(`expected pin=net, but found ${quote(pair)}`);
      return { pin: pair.slice(0, equals), nets: equals + 1 < pair.length ? [this.net(pair.slice(equals + 1))] : [] };
    });
    const { module, line } = this;
    // BLIF gives instances no names, but the nets inside each need a path of their own.
    module.addInstance({ name: `${type}_${module.instances.length}`, type, line, connections });
  }

  private readConnection(names: readonly string[]): void {
    if (names.length !== 2) this.fail(`expected two nets, but found ${names.length}`);
    this.module.joins.push([this.net(names[0]), this.net(names[1])]);
  }

  private nameLastInstance(name: string): void {
    const last = this.module.instances.pop();
    if (last) this.module.instances.push({ ...last, name });
  }

  /** Yosys writes a number in binary, and anything else in quotes. */
  private setParameter([name, ...words]: readonly string[]): void {
    const text = words.join(' ');
    const value = /^[01xz]+$/.test(text) ? BigInt(`0b${text.replace(/[xz]/g, '0')}`) : text;
    this.module.setParameter(this.module.instances.length - 1, name, value);
  }

  private fail(reason: string, line: number = this.line): never {
    throw new InputError(this.file, line, reason);
  }
}

/** Reads the Berkeley Logic Interchange Format, as SIS, ABC and Yosys write it. */
export function parseBlif(file: string, text: string, name: string): Source {
  const reader = new BlifReader(file, name);
  for (const statement of statementsOf(file, text)) reader.read(statement);
  return { modules: reader.modules, notes: [], isComplete: reader.hasEnded };
}
