import { FALSE, negated, nodeOf, TRUE, type AigLiteral } from '../atpg/and-graph.js';
import { invertsOutput } from '../faults/collapse.js';
import { Gate, netCount, sourceCount, type Circuit, type Cover } from '../netlist/circuit.js';
import { IntList } from '../netlist/int-list.js';

export const Operation = { Source: 0, And: 1, Xor: 2 } as const;

/**
 * A circuit as two-input AND and XOR nodes with inverters on the edges, so that testability needs only two formulas.
 * Node 0 is the constant, and every other node comes after those that it reads. Unlike the test generator's graph, this
 * one simplifies nothing: each net keeps a node of its own, and each pin an edge.
 */
export interface NodeGraph {
  readonly size: number;
  readonly operations: Uint8Array;
  /** Node n reads the edges 2n and 2n + 1, and this is the literal on each. */
  readonly inputs: Int32Array;
  /** The edges that read node n are `readers[firstReader[n]]` up to `readers[firstReader[n + 1]]`. */
  readonly firstReader: Int32Array;
  readonly readers: Int32Array;
  readonly literalOfNet: Int32Array;
  readonly edgeOfPin: Int32Array;
  readonly captures: Uint32Array;
}

/** An input of a node, and the pin that its edge stands for, if any. */
interface Operand {
  readonly literal: AigLiteral;
  readonly pin?: number;
}

const invertedIf = ({ literal, pin }: Operand, isInverted: boolean): Operand => ({
  literal: literal ^ Number(isInverted),
  pin,
});

class GraphBuilder {
  readonly operations = new IntList();
  readonly inputs = new IntList();
  readonly literalOfNet: Int32Array;
  readonly edgeOfPin: Int32Array;

  constructor(private readonly circuit: Circuit) {
    this.literalOfNet = new Int32Array(netCount(circuit));
    this.edgeOfPin = new Int32Array(circuit.pins.length);
    this.add(Operation.Source, FALSE, FALSE);
    for (let net = 0; net < netCount(circuit); net++) this.literalOfNet[net] = this.addGate(net);
  }

  private add(operation: number, first: AigLiteral, second: AigLiteral): AigLiteral {
    this.operations.push(operation);
    this.inputs.push(first);
    this.inputs.push(second);
    return this.inputs.length - 2;
  }

  private addGate(net: number): AigLiteral {
    const { kinds, firstPin, covers, coverOf } = this.circuit;
    const kind = kinds[net];
    const [first, end] = [firstPin[net], firstPin[net + 1]];
    if (net < sourceCount(this.circuit)) return this.add(Operation.Source, FALSE, FALSE);
    if (kind === Gate.Cover) return this.addCover(covers[coverOf[net]], first, end);
    const deMorgan = kind === Gate.Or || kind === Gate.Nor || kind === Gate.Zero;
    const operands: Operand[] = [];
    for (let pin = first; pin < end; pin++) operands.push({ literal: this.literalAt(pin) ^ Number(deMorgan), pin });
    const operation = kind === Gate.Xor || kind === Gate.Xnor ? Operation.Xor : Operation.And;
    return this.join(operation, operands) ^ Number(deMorgan !== invertsOutput(kind));
  }

  /** A pin that the cover names once is that edge, and any other gets a node of its own. */
  private addCover({ cubes, inverted }: Cover, first: number, end: number): AigLiteral {
    const pins = Array.from({ length: end - first }, (_, at): Operand => {
      const pin = first + at;
      if (cubes.filter((cube) => cube[at] !== '-').length === 1) return { literal: this.literalAt(pin), pin };
      return { literal: this.join(Operation.And, [{ literal: this.literalAt(pin), pin }]) };
    });
    const complements = cubes.map((cube) => {
      const factors = pins.flatMap((pin, at) => (cube[at] === '-' ? [] : [invertedIf(pin, cube[at] === '0')]));
      return invertedIf(factors.length === 1 ? factors[0] : { literal: this.join(Operation.And, factors) }, true);
    });
    return negated(this.join(Operation.And, complements)) ^ Number(inverted);
  }

  /** Joins the operands one after another, in at least one new node. */
  private join(operation: number, operands: readonly Operand[]): AigLiteral {
    const neutral: Operand = { literal: operation === Operation.And ? TRUE : FALSE };
    let result = operands.at(0) ?? neutral;
    for (let at = 1; at < Math.max(2, operands.length); at++) {
      const next = operands.at(at) ?? neutral;
      const literal = this.add(operation, result.literal, next.literal);
      if (result.pin !== undefined) this.edgeOfPin[result.pin] = literal;
      if (next.pin !== undefined) this.edgeOfPin[next.pin] = literal + 1;
      result = { literal };
    }
    return result.literal;
  }

  private literalAt(pin: number): AigLiteral {
    return this.literalOfNet[this.circuit.pins[pin]];
  }
}

export function nodeGraphOf(circuit: Circuit): NodeGraph {
  const { literalOfNet, edgeOfPin, ...lists } = new GraphBuilder(circuit);
  const inputs = lists.inputs.view();
  const size = inputs.length / 2;
  const firstReader = new Int32Array(size + 1);
  for (const input of inputs) firstReader[nodeOf(input)]++;
  for (let node = 0; node < size; node++) firstReader[node + 1] += firstReader[node];
  const readers = new Int32Array(inputs.length);
  for (let edge = inputs.length - 1; edge >= 0; edge--) readers[--firstReader[nodeOf(inputs[edge])]] = edge;
  const operations = Uint8Array.from(lists.operations.view());
  const captures = circuit.captures.map((net) => nodeOf(literalOfNet[net]));
  return { size, operations, inputs, firstReader, readers, literalOfNet, edgeOfPin, captures };
}
