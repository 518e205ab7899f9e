import { InputError, quote } from '../../input/input-error.js';
import type { Direction } from '../cells/cell.js';
import { AlwaysReader } from './always.js';
import { ExpressionReader } from './expression.js';
import { GateWriter } from './gates.js';
import { InstanceReader } from './instances.js';
import { ParameterReader } from './parameters.js';
import { readName, type Range, type Scope, type Signal } from './scope.js';
import { joinDelayedSignals, readSpecify, type DelayedSignal } from './specify.js';
import { resized, type Value } from './value.js';

const DIRECTION = /^(?:input|output|inout)$/;
const QUALIFIER =
  /^(?:input|output|inout|wire|uwire|tri|trireg|reg|logic|var|supply[01]|signed|unsigned|scalared|vectored)$/;
const BEHAVIOURAL =
  /^(?:function|task|generate|genvar|for|if|case|integer|real|time|event|wand|wor|tri[01]|typedef|import)$/;
/** The word that closes each kind of block. */
const BLOCK_ENDS = new Map(
  Object.entries({ begin: 'end', fork: 'join', case: 'endcase', casex: 'endcase', casez: 'endcase' }),
);

/** The words and the range that stand before the names in a declaration. */
interface Declaration {
  readonly words: readonly string[];
  readonly range?: Range;
}

/** A port in a module's header. `.name({a, b[1]})` makes one from parts that the body declares later. */
interface HeaderPort {
  readonly name: string;
  readonly parts: readonly { readonly name: string; readonly range?: Range }[];
}

/** Reads one module, from after its name to `endmodule`. */
export class ModuleReader {
  readonly gates: GateWriter;
  private readonly expressions: ExpressionReader;
  private readonly instances: InstanceReader;
  private readonly always: AlwaysReader;
  private readonly parameters: ParameterReader;
  private readonly delayedSignals: DelayedSignal[] = [];

  constructor(private readonly scope: Scope) {
    this.gates = new GateWriter(scope.module);
    this.expressions = new ExpressionReader(scope);
    this.parameters = new ParameterReader(scope, this.expressions);
    this.instances = new InstanceReader(scope, this.expressions, this.gates, this.parameters);
    this.always = new AlwaysReader(scope, this.expressions, this.gates);
  }

  /**
   * With `portsOnly`, everything but the declarations of ports is passed over. So is the rest of a module that cannot
   * be read: a library's models may use anything that Verilog has, and the design may not need them.
   */
  read(portsOnly: boolean): void {
    const { module } = this.scope;
    const header = this.readHeader();
    try {
      if (!portsOnly) this.readItems();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      module.failure = error;
    }
    try {
      this.readPorts(header);
    } catch (error) {
      throw module.failure ?? error;
    }
  }

  private readItems(): void {
    while (this.scope.tokens.peek() !== 'endmodule') this.readItem();
    this.parameters.applyDefparams();
    joinDelayedSignals(this.scope, this.delayedSignals);
  }

  /** Reads whatever is left of the module for its ports alone. */
  private readPorts(header: readonly HeaderPort[]): void {
    const { tokens } = this.scope;
    while (!tokens.accept('endmodule')) {
      const word = tokens.peek();
      if (DIRECTION.test(word) || word === '' || word === 'module') this.readItem();
      else if (word === 'function' || word === 'task') tokens.skipPast(`end${word}`);
      else tokens.take();
    }
    if (tokens.accept(':')) tokens.take();
    for (const port of header) this.addPort(port);
  }

  private readHeader(): HeaderPort[] {
    const { tokens } = this.scope;
    if (tokens.accept('#')) {
      tokens.expect('(');
      if (tokens.peek() !== ')') this.parameters.readDeclarations();
      tokens.expect(')');
    }
    let ports: HeaderPort[] = [];
    if (tokens.accept('(') && !tokens.accept(')')) {
      let declaration: Declaration | undefined;
      ports = tokens.list(() => {
        if (QUALIFIER.test(tokens.peek())) declaration = this.readDeclaration();
        if (!declaration) return this.readPortExpression();
        const name = this.declare(declaration);
        return { name, parts: [{ name }] };
      });
      tokens.expect(')');
    }
    tokens.expect(';');
    return ports;
  }

  private readPortExpression(): HeaderPort {
    const { scope } = this;
    const { tokens } = scope;
    const readPart = (): HeaderPort['parts'][number] => ({
      name: readName(tokens, "a port's name"),
      range: this.expressions.readRange(),
    });
    const name = tokens.accept('.') ? readName(tokens, "a port's name") : undefined;
    if (name) tokens.expect('(');
    const isJoined = tokens.accept('{');
    const parts = isJoined ? tokens.list(readPart) : [readPart()];
    if (isJoined) tokens.expect('}');
    if (name) tokens.expect(')');
    return { name: name ?? parts[0].name, parts };
  }

  private addPort({ name, parts }: HeaderPort): void {
    const { scope } = this;
    const { module, signals, tokens } = scope;
    const undeclared = (part: string): never =>
      tokens.fail(`port ${quote(part)} is not declared as input, output or inout`, module.line);
    const [direction] = parts.map((part) => signals.get(part.name)?.direction ?? undeclared(part.name));
    const nets = parts
      .toReversed()
      .flatMap((part) => (part.range ? scope.select(part.name, part.range) : scope.declare(part.name).nets));
    scope.spend(nets.length);
    module.ports.push({ name, direction, nets });
  }

  private readItem(): void {
    const { tokens } = this.scope;
    const { line } = tokens;
    const word = tokens.peek();
    if (tokens.accept(';')) return;
    if (QUALIFIER.test(word)) this.readDeclarations();
    else if (tokens.accept('assign')) this.readAssignments();
    else if (word === 'parameter' || word === 'localparam') this.parameters.readDeclarations();
    else if (tokens.accept('defparam')) this.parameters.readDefparams();
    else if (/^always(?:_ff|_latch|_comb)?$/.test(word) && tokens.take()) this.always.read(line);
    // Scan loads every register, so its initial value does not matter.
    else if (tokens.accept('initial')) this.skipStatement();
    else if (tokens.accept('specify')) this.delayedSignals.push(...readSpecify(this.scope));
    else if (tokens.accept('specparam') || tokens.accept('timeunit') || tokens.accept('timeprecision'))
      tokens.skipPast(';');
    else if (BEHAVIOURAL.test(word)) this.scope.refuse(quote(word));
    else if (word === 'module') tokens.expected('"endmodule"');
    else this.instances.read();
  }

  /** Passes over one procedural statement, whatever it does. */
  private skipStatement(): void {
    const { tokens } = this.scope;
    do {
      while (tokens.peek() !== ';' && !BLOCK_ENDS.has(tokens.peek())) {
        if (tokens.peek() === '(') tokens.skipBrackets('(', ')');
        else tokens.takeMatching(/^(?!endmodule$)./, '";"');
      }
      const end = BLOCK_ENDS.get(tokens.peek());
      if (end) tokens.skipBrackets(tokens.peek(), end);
      else tokens.take();
    } while (tokens.accept('else'));
  }

  private readDeclaration(): Declaration {
    const { tokens } = this.scope;
    const words: string[] = [];
    while (QUALIFIER.test(tokens.peek())) words.push(tokens.take());
    if (tokens.accept('#')) tokens.skipBrackets('(', ')');
    return { words, range: this.expressions.readRange() };
  }

  private readDeclarations(): void {
    const declaration = this.readDeclaration();
    this.scope.tokens.list(() => this.declare(declaration));
    this.scope.tokens.expect(';');
  }

  private declare({ words, range }: Declaration): string {
    const { scope } = this;
    const { tokens } = scope;
    const { line } = tokens;
    const name = readName(tokens, "a net's name");
    const signal = scope.declare(name, range);
    for (const word of words) this.qualify(line, signal, word);
    if (tokens.peek() === '[') scope.refuse('an array');
    if (!tokens.accept('=')) return name;
    const value = this.expressions.read();
    if (!words.includes('reg') && !words.includes('logic')) this.assign(line, signal.nets, value);
    return name;
  }

  private qualify(line: number, signal: Signal, word: string): void {
    if (DIRECTION.test(word)) signal.direction = word as Direction;
    else if (word === 'signed') signal.isSigned = true;
    else if (word === 'trireg') for (const net of signal.nets) this.scope.chargeNets.add(net);
    // A supply that comes in through a port is driven from outside.
    else if (word.startsWith('supply') && !signal.direction) {
      for (const net of signal.nets) this.gates.assign(line, net, word === 'supply1');
    }
  }

  private readAssignments(): void {
    const { tokens } = this.scope;
    if (tokens.accept('#')) tokens.skipBrackets('(', ')');
    tokens.list(() => {
      const { line } = tokens;
      const nets = this.expressions.readTarget();
      tokens.expect('=');
      this.assign(line, nets, this.expressions.read());
    });
    tokens.expect(';');
  }

  private assign(line: number, nets: readonly number[], value: Value): void {
    const bits = resized(value, nets.length);
    nets.forEach((net, bit) => this.gates.assign(line, net, bits[bit], value.enable));
  }
}
