import { quote } from '../../input/input-error.js';
import { gateCell, makeCell, type Cell } from '../cells/cell.js';
import { latch, triState } from '../cells/family.js';
import { GATES_BY_NAME } from '../circuit.js';
import type { Instance, PinConnection } from '../design/module.js';
import type { ExpressionReader } from './expression.js';
import type { GateWriter } from './gates.js';
import type { ParameterReader } from './parameters.js';
import { indicesOf, readName, type Scope } from './scope.js';
import { bitsOf } from './value.js';

/** What each tri-state primitive or transistor passes, and when. */
const SWITCHES = new Map(
  Object.entries({
    bufif1: ['in1', 'in2'],
    bufif0: ['in1', '!in2'],
    notif1: ['!in1', 'in2'],
    notif0: ['!in1', '!in2'],
    nmos: ['in1', 'in2'],
    pmos: ['in1', '!in2'],
    rnmos: ['in1', 'in2'],
    rpmos: ['in1', '!in2'],
  }),
);

/** Reads instances of primitives, cells and modules. */
export class InstanceReader {
  private readonly primitives = new Map<string, Cell>();

  constructor(
    private readonly scope: Scope,
    private readonly expressions: ExpressionReader,
    private readonly gates: GateWriter,
    private readonly parameters: ParameterReader,
  ) {}

  /** Reads `type #(...) a (...), b (...);`. */
  read(): void {
    const { scope } = this;
    const { tokens } = scope;
    const isPrimitive = GATES_BY_NAME.has(tokens.peek()) || SWITCHES.has(tokens.peek());
    let { line } = tokens;
    const type = readName(tokens, 'a declaration, an instance or "endmodule"');
    const parameters = tokens.accept('#') ? this.parameters.readOverrides() : undefined;
    tokens.list(() => {
      const name = tokens.peek() === '(' ? '' : readName(tokens, `a name for this instance of ${quote(type)}`);
      const range = this.expressions.readRange();
      const instance = { name, type, line, connections: this.readConnections(name || type), parameters };
      if (range) scope.spend(Math.abs(range[0] - range[1]) + 1, 1 + instance.connections.length);
      const elements = (range ? indicesOf(range) : []).map((label, index, { length: count }) => ({
        ...instance,
        name: `${name}[${label}]`,
        element: { index, count },
      }));
      for (const element of range ? elements : [instance]) {
        if (isPrimitive) this.addPrimitive(type, element);
        else scope.module.addInstance(element);
      }
      ({ line } = tokens);
    });
    tokens.expect(';');
  }

  private readConnections(owner: string): PinConnection[] {
    const { scope } = this;
    const { tokens } = scope;
    tokens.expect('(');
    if (tokens.accept(')')) return [];
    const isNamed = tokens.peek() === '.';
    const connections = tokens.list((): PinConnection => {
      if (!isNamed) return this.readConnection(owner, undefined);
      tokens.expect('.');
      const pin = readName(tokens, "a pin's name");
      if (!tokens.accept('(')) return { pin, nets: scope.declare(pin).nets };
      const connection = this.readConnection(owner, pin);
      tokens.expect(')');
      return connection;
    });
    tokens.expect(')');
    return connections;
  }

  private readConnection(owner: string, pin: string | undefined): PinConnection {
    const { tokens } = this.scope;
    if (tokens.peek() === ')' || tokens.peek() === ',') return { pin, nets: [] };
    const value = this.expressions.read();
    const bits = bitsOf(value);
    const nets = bits.map((bit) => this.gates.netOf(tokens.line, bit, owner));
    const isConstant = bits.every((bit) => typeof bit === 'boolean' || Number(bit) < 0);
    return value.isSigned ? { pin, nets, isConstant, isSigned: true } : { pin, nets, isConstant };
  }

  /** A buffer or inverter has any number of outputs and then its input. Any other primitive has its one output first. */
  private addPrimitive(type: string, instance: Instance): void {
    const { module, tokens } = this.scope;
    const { connections, line } = instance;
    const needed = SWITCHES.has(type) ? 3 : Math.max(2, connections.length);
    if (connections.length !== needed || connections.some(({ pin, nets }) => pin !== undefined || nets.length === 0)) {
      tokens.fail(`${quote(type)} takes ${needed === 3 ? 3 : 'at least 2'} nets, by position`, line);
    }
    const input = connections[connections.length - 1];
    const isRepeater = type === 'buf' || type === 'not';
    for (const pins of isRepeater ? connections.slice(0, -1).map((output) => [output, input]) : [connections]) {
      module.addInstance({ ...instance, type: this.primitive(type, pins), connections: pins });
    }
  }

  /** A switch onto a `trireg` is a latch: the original ISCAS'89 files build their flip-flop from two. */
  private primitive(type: string, [output, ...inputs]: readonly PinConnection[]): Cell {
    const keepsCharge = this.scope.chargeNets.has(output.nets[0]);
    const key = `${type} ${inputs.length} ${keepsCharge}`;
    const [value, enable] = SWITCHES.get(type) ?? [];
    const kind = GATES_BY_NAME.get(type);
    const cell =
      this.primitives.get(key) ??
      (kind === undefined
        ? makeCell(
            type,
            keepsCharge ? latch({ clock: enable, next: value }, 'out=IQ') : triState(`out=${value}`, enable),
          )
        : gateCell(type, { kind }, inputs.length));
    this.primitives.set(key, cell);
    return cell;
  }
}
