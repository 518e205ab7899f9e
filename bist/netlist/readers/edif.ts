import { entryOf } from '../../derived.js';
import { InputError, quote } from '../../input/input-error.js';
import { Tokens, type Lexicon } from '../../input/tokens.js';
import type { Direction, Parameter } from '../cells/cell.js';
import { MAX_DESIGN_SIZE, Module, type Source } from '../design/module.js';
import { bitsOf, numberOfBits, valueOfLiteral } from '../verilog/value.js';

const LEXICON: Lexicon = { gap: /\s+/y, token: /[()]|"[^"]*"|[^\s()"]+/y };

/** `(keyword items)`. Keywords and identifiers are the same in any case. */
interface Form {
  readonly keyword: string;
  readonly line: number;
  readonly items: readonly (string | Form)[];
}

/** What the file refers to something by, and what the user calls it. */
interface Name {
  readonly id: string;
  readonly name: string;
}

interface EdifPort extends Name {
  readonly direction: Direction;
  /** The names of its bits, from member 0 on, which is the most significant. */
  readonly bits: readonly string[];
}

interface EdifCell {
  readonly name: string;
  readonly ports: ReadonlyMap<string, EdifPort>;
}

interface EdifInstance {
  readonly form: Form;
  readonly name: string;
  readonly cell: EdifCell;
  /** The net on each member of each connected port. */
  readonly nets: Map<EdifPort, (number | undefined)[]>;
}

function readForm(tokens: Tokens): Form {
  const { line } = tokens;
  tokens.expect('(');
  const keyword = tokens.takeMatching(/^\w/, 'a keyword').toLowerCase();
  const items: (string | Form)[] = [];
  while (!tokens.accept(')'))
    items.push(tokens.peek() === '(' ? tokens.nested(() => readForm(tokens)) : tokens.takeMatching(/^./, '")"'));
  return { keyword, line, items };
}

const formsIn = (form: Form | undefined, ...keywords: string[]): Form[] =>
  (form?.items ?? []).filter((item): item is Form => typeof item !== 'string' && keywords.includes(item.keyword));

const formIn = (form: Form | undefined, keyword: string): Form | undefined => formsIn(form, keyword).at(0);

/** A string spells a character by its code between percent signs. */
function textOf(item: string | Form | undefined): string {
  if (typeof item === 'object') return textOf(item.items.at(0));
  if (!item?.startsWith('"')) return item ?? '';
  return item
    .slice(1, -1)
    .replace(/%\s*(\d{1,3})\s*%/g, (_, code: string) => String.fromCharCode(Math.max(32, Number(code))));
}

/** The name that a form starts with: `a`, `(rename a "a/b")`, or either inside `array` or `member`. */
function nameOf({ items }: Form): Name {
  const first = items.at(0);
  if (typeof first === 'object' && first.keyword !== 'rename') return nameOf(first);
  const id = textOf(first).replace(/^&/, '');
  return { id: id.toLowerCase(), name: typeof first === 'object' ? textOf(first.items.at(1)).replace(/\s/g, '_') : id };
}

/** Vivado writes a number as a Verilog literal in a string, and ISE in bare hexadecimal. */
function parameterOf(property: Form): Parameter {
  const [integer, text] = ['integer', 'string'].map((type) => textOf(formIn(property, type)));
  if (/^-?\d+$/.test(integer)) return BigInt.asUintN(32, BigInt(integer));
  const literal = /^\d+'/.test(text)
    ? valueOfLiteral(text)
    : /^[\da-f]+$/i.test(text)
      ? valueOfLiteral(`${4 * text.length}'h${text}`)
      : undefined;
  return (literal && numberOfBits(bitsOf(literal), false)) ?? `"${text}"`;
}

class EdifReader {
  readonly modules: Module[] = [];
  /** By library and cell. A cell is defined before it is used. */
  private readonly cells = new Map<string, EdifCell>();

  constructor(private readonly file: string) {}

  readLibrary(library: Form): void {
    const { id } = nameOf(library);
    for (const cell of formsIn(library, 'cell')) this.readCell(id, cell);
  }

  cellIn(reference: Form | undefined, user: Form, library = ''): EdifCell {
    const cell = reference ?? this.fail(user, `expected "cellRef" in ${quote(user.keyword)}`);
    const named = formIn(cell, 'libraryref');
    const { id, name } = nameOf(cell);
    return (
      this.cells.get(`${named ? nameOf(named).id : library} ${id}`) ??
      this.fail(cell, `cell ${quote(name)} is not defined`)
    );
  }

  private readCell(library: string, form: Form): void {
    const { id, name } = nameOf(form);
    const views = formsIn(form, 'view');
    const view = views.find((other) => formIn(other, 'contents')) ?? views.at(0);
    const ports = formsIn(formIn(view, 'interface'), 'port').map((port) => this.readPort(port));
    const cell = { name, ports: new Map(ports.map((port) => [port.id, port])) };
    const module = new Module(name, this.file, form.line, this.modules.at(-1));
    const portNets = new Map(ports.map((port) => [port, port.bits.map((bit) => module.addNet(bit))]));
    for (const [port, nets] of portNets)
      module.ports.push({ name: port.name, direction: port.direction, nets: nets.toReversed() });

    const contents = formIn(view, 'contents');
    const parts = [contents, ...formsIn(contents, 'page')];
    const instances = new Map(
      parts
        .flatMap((part) => formsIn(part, 'instance'))
        .map((instance) => [nameOf(instance).id, this.readInstance(library, instance)]),
    );
    for (const net of parts.flatMap((part) => formsIn(part, 'net', 'netbundle'))) {
      if (net.keyword !== 'net' || formIn(net, 'array'))
        this.fail(net, 'nets of several bits are not read. Write each bit as a net');
      const wire = module.addNet(nameOf(net).name);
      for (const reference of formsIn(formIn(net, 'joined'), 'portref')) {
        const owner = formIn(reference, 'instanceref');
        const instance =
          owner &&
          (instances.get(nameOf(owner).id) ?? this.fail(owner, `there is no instance ${quote(nameOf(owner).name)}`));
        const [port, member] = this.memberIn(instance?.cell ?? cell, reference);
        const nets = instance ? entryOf(instance.nets, port, () => []) : (portNets.get(port) ?? []);
        const earlier = nets[member];
        if (earlier === undefined) nets[member] = wire;
        else module.joins.push([earlier, wire]);
      }
    }
    for (const instance of instances.values()) addInstance(module, instance);
    this.modules.push(module);
    this.cells.set(`${library} ${id}`, cell);
  }

  /** An array's name may give its range, as `a[7:4]` does. */
  private readPort(form: Form): EdifPort {
    const { id, name } = nameOf(form);
    const direction = textOf(formIn(form, 'direction')).toLowerCase() || 'inout';
    if (direction !== 'input' && direction !== 'output' && direction !== 'inout')
      this.fail(form, `unknown direction ${quote(direction)}`);
    const array = formIn(form, 'array');
    if (!array) return { id, name, direction, bits: [name] };
    const length = Number(textOf(array.items.at(1)));
    if (!Number.isInteger(length) || length < 1 || length > MAX_DESIGN_SIZE || array.items.length > 2)
      this.fail(form, `expected one width from 1 to ${MAX_DESIGN_SIZE} for port ${quote(name)}`);
    const [, bus = name, left = length - 1, right = 0] = /^(.*)[[(<](\d+):(\d+)[\])>]$/.exec(name) ?? [];
    const step = Math.sign(Number(right) - Number(left));
    return {
      id,
      name: bus,
      direction,
      bits: Array.from({ length }, (_, member) => `${bus}[${Number(left) + step * member}]`),
    };
  }

  private readInstance(library: string, form: Form): EdifInstance {
    const cell = this.cellIn(formIn(formIn(form, 'viewref'), 'cellref'), form, library);
    return { form, name: nameOf(form).name, cell, nets: new Map() };
  }

  private memberIn(cell: EdifCell, reference: Form): [EdifPort, number] {
    const { id, name } = nameOf(reference);
    const port = cell.ports.get(id) ?? this.fail(reference, `cell ${quote(cell.name)} has no port ${quote(name)}`);
    const member = Number(textOf(formIn(reference, 'member')?.items.at(1)));
    if (!(member in port.bits)) this.fail(reference, `port ${quote(port.name)} has no member ${member}`);
    return [port, member];
  }

  private fail({ line }: Form, reason: string): never {
    throw new InputError(this.file, line, reason);
  }
}

function addInstance(module: Module, { form, name, cell, nets }: EdifInstance): void {
  const connections = Array.from(nets, ([port, members]) => ({
    pin: port.name,
    nets: port.bits.map((bit, member) => members[member] ?? module.addNet(`${name}/${bit}`)).reverse(),
  }));
  const parameters = new Map(
    formsIn(form, 'property').map((property) => [nameOf(property).name, parameterOf(property)]),
  );
  module.addInstance({ name, type: cell.name, line: form.line, connections, parameters });
}

/** Reads the netlist views of EDIF 2 0 0, as Yosys and FPGA tools write them. A cell without contents is a library's. */
export function parseEdif(file: string, text: string): Source {
  const tokens = new Tokens(file, text, LEXICON);
  const edif = readForm(tokens);
  if (tokens.peek() !== '') tokens.expected('the end of the file');
  const reader = new EdifReader(file);
  for (const library of formsIn(edif, 'library', 'external')) reader.readLibrary(library);
  const design = formIn(edif, 'design');
  const top = design && reader.cellIn(formIn(design, 'cellref'), design).name;
  return { modules: reader.modules, notes: [], isComplete: true, top };
}
