import { quote } from '../../input/input-error.js';
import { ASYNCHRONOUS_FLIP_FLOP, FLIP_FLOP, LATCH } from '../cells/generic.js';
import { and, choose, fixed, not, or, sizeOf, variablesOf } from '../logic.js';
import type { ExpressionReader } from './expression.js';
import type { GateWriter } from './gates.js';
import { readName, type Scope } from './scope.js';
import { bitsOf, resized, truthOf, type Bit } from './value.js';

/** For each net that a statement assigns: when it does so, and what. */
type Updates = Map<number, { readonly when: Bit; readonly value: Bit }>;

interface Statement {
  readonly updates: Updates;
  readonly isBlocking: boolean;
  /** The parts of an `if`, in which asynchronous controls are looked for. */
  readonly branch?: { readonly condition: Bit; readonly then: Statement; readonly otherwise: Statement };
}

/** An asynchronous set or reset: while `condition` holds, the updates are forced. */
interface Control {
  readonly condition: Bit;
  readonly updates: Updates;
}

/** Beyond this size, an expression is not searched for asynchronous controls. */
const MAX_SEARCHED_SIZE = 10_000;

const withLevels = (updates: Updates, levels: ReadonlyMap<number, boolean>): Updates =>
  new Map(
    [...updates].map(([net, { when, value }]) => [net, { when: fixed(when, levels), value: fixed(value, levels) }]),
  );

/** The level that each net has when just the edges of the `active` ones have come. */
const levelsOf = (
  edges: ReadonlyMap<number, Bit>,
  nets: readonly number[],
  active: readonly number[],
): Map<number, boolean> => new Map(nets.map((net) => [net, active.includes(net) === (edges.get(net) === net)]));

const nothing = (): Statement => ({ updates: new Map(), isBlocking: false });

/** Reads the `always` blocks that describe flip-flops and latches: assignments under `if` and `else`. */
export class AlwaysReader {
  constructor(
    private readonly scope: Scope,
    private readonly expressions: ExpressionReader,
    private readonly gates: GateWriter,
  ) {}

  read(line: number): void {
    const edges = this.readEdges();
    const body = this.readStatement();
    if (edges.size > 0) this.addFlipFlops(line, edges, body);
    else {
      for (const [net, { when, value }] of body.updates) {
        if (when === true) this.gates.assign(line, net, value);
        else this.scope.module.addCell(line, LATCH, this.pinsOf(line, net, [when, value]));
      }
    }
  }

  private readStatement(): Statement {
    const { tokens } = this.scope;
    return tokens.nested(() => {
      if (tokens.accept(';')) return nothing();
      if (tokens.accept('begin')) return this.readBlock();
      if (tokens.accept('if')) return this.readIf();
      if (/^(?:case[xz]?|for|while|repeat|forever|wait|fork)$/.test(tokens.peek()))
        this.scope.refuse(quote(tokens.peek()));
      return this.readAssignment();
    });
  }

  /** Each net that the block waits for an edge of, and a signal that rises at that edge. */
  private readEdges(): Map<number, Bit> {
    const { tokens } = this.scope;
    const edges = new Map<number, Bit>();
    if (!tokens.accept('@') || tokens.accept('*')) return edges;
    tokens.expect('(');
    do {
      const edge = /^(?:pos|neg)edge$/.test(tokens.peek()) ? tokens.take() : undefined;
      const net = tokens.accept('*') ? undefined : bitsOf(this.expressions.read()).at(0);
      if (!edge) continue;
      if (typeof net === 'number') edges.set(net, edge === 'posedge' ? net : not(net));
      else if (typeof net === 'boolean') edges.set(-2 - edges.size, false);
      else this.scope.refuse('an edge of an expression');
    } while (tokens.accept(',') || tokens.accept('or'));
    tokens.expect(')');
    return edges;
  }

  private readAssignment(): Statement {
    const { tokens } = this.scope;
    const nets = this.expressions.readTarget();
    const isBlocking = tokens.accept('=');
    if (!isBlocking) tokens.expect('<=');
    const value = this.expressions.read();
    tokens.expect(';');
    const bits = resized(value, nets.length);
    return { updates: new Map(nets.map((net, bit) => [net, { when: true, value: bits[bit] }])), isBlocking };
  }

  private readIf(): Statement {
    const { tokens } = this.scope;
    tokens.expect('(');
    const condition = truthOf(this.expressions.read());
    tokens.expect(')');
    const then = this.readStatement();
    const otherwise = tokens.accept('else') ? this.readStatement() : nothing();
    const updates: Updates = new Map();
    this.scope.spend(1, then.updates.size + otherwise.updates.size);
    for (const [net, { value }] of [...then.updates, ...otherwise.updates]) {
      const [first, second] = [then, otherwise].map((side) => side.updates.get(net) ?? { when: false, value });
      updates.set(net, {
        when: choose(condition, first.when, second.when),
        value: choose(condition, first.value, second.value),
      });
    }
    return { updates, isBlocking: then.isBlocking || otherwise.isBlocking, branch: { condition, then, otherwise } };
  }

  private readBlock(): Statement {
    const { tokens } = this.scope;
    if (tokens.accept(':')) readName(tokens, "a block's name");
    const statements: Statement[] = [];
    while (!tokens.accept('end')) statements.push(this.readStatement());
    if (statements.length === 1) return statements[0];
    if (statements.some((statement) => statement.isBlocking)) this.scope.refuse('a sequence of blocking assignments');
    const updates: Updates = new Map();
    for (const [net, later] of statements.flatMap((statement) => [...statement.updates])) {
      const earlier = updates.get(net) ?? { when: false, value: later.value };
      updates.set(net, { when: or([earlier.when, later.when]), value: choose(later.when, later.value, earlier.value) });
    }
    return { updates, isBlocking: false };
  }

  /**
   * Takes the asynchronous controls out of `edges`, and returns them with what the block does at the edge that is left.
   * Mostly the leading `if`s test them, one after another.
   */
  private separateControls(
    line: number,
    edges: Map<number, Bit>,
    body: Statement,
  ): { controls: Control[]; clocked: Updates } {
    const controls: Control[] = [];
    let rest = body;
    while (edges.size > 1 && rest.branch && sizeOf(rest.branch.condition) < 100) {
      const { condition, then, otherwise } = rest.branch;
      const tested = [...variablesOf(condition)].filter((net) => edges.has(net));
      // Yosys ties off a control that a register lacks, and still waits for an edge of that constant.
      if (condition === false) tested.push(Math.min(...edges.keys()));
      if (tested.length === 0 || fixed(condition, levelsOf(edges, tested, [])) !== false) break;
      for (const net of tested) edges.delete(net);
      controls.push({ condition, updates: then.updates });
      rest = otherwise;
    }
    if (edges.size === 1) return { controls, clocked: rest.updates };

    // In any other arrangement, such as a reset value under `else`, the controls are the edges that the block reads.
    const parts = [...rest.updates.values()].flatMap(({ when, value }) => [when, value]);
    const read = new Set<number>();
    if (parts.every((part) => sizeOf(part) <= MAX_SEARCHED_SIZE)) for (const part of parts) variablesOf(part, read);
    const nets = [...edges.keys()].filter((net) => read.has(net));
    if (nets.length !== edges.size - 1)
      this.scope.tokens.fail('cannot tell the clock of this block from its asynchronous controls', line);
    const updatesWith = (active: readonly number[]): Updates => withLevels(rest.updates, levelsOf(edges, nets, active));
    this.scope.spend(parts.length, edges.size);
    for (const net of nets) controls.push({ condition: edges.get(net) ?? false, updates: updatesWith([net]) });
    const clocked = updatesWith([]);
    for (const net of nets) edges.delete(net);
    return { controls, clocked };
  }

  private addFlipFlops(line: number, edges: Map<number, Bit>, body: Statement): void {
    const { controls, clocked } = this.separateControls(line, edges, body);
    const [clock] = edges.values();
    for (const net of body.updates.keys()) {
      const { when, value } = clocked.get(net) ?? { when: false, value: net };
      const forcedTo = (level: boolean): Bit =>
        or(
          controls.map(({ condition, updates }) => {
            const forced = updates.get(net);
            return forced !== undefined && and([condition, forced.when, level ? forced.value : not(forced.value)]);
          }),
        );
      const inputs = [
        clock,
        choose(when, value, net),
        ...(controls.length > 0 ? [forcedTo(false), forcedTo(true)] : []),
      ];
      this.scope.module.addCell(
        line,
        controls.length > 0 ? ASYNCHRONOUS_FLIP_FLOP : FLIP_FLOP,
        this.pinsOf(line, net, inputs),
      );
    }
  }

  private pinsOf(line: number, output: number, inputs: readonly Bit[]): number[] {
    return [output, ...inputs.map((bit) => this.gates.netOf(line, bit, this.scope.module.netNames[output]))];
  }
}
