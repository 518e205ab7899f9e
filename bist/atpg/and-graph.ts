/** Twice the number of a node, plus one for its complement. */
export type AigLiteral = number;

export const FALSE: AigLiteral = 0;
export const TRUE: AigLiteral = 1;

export const negated = (literal: AigLiteral): AigLiteral => literal ^ 1;
export const nodeOf = (literal: AigLiteral): number => literal >> 1;

/**
 * Logic as two-input AND nodes, with inverters on the edges. Node 0 is the constant, the variables follow, and every
 * other node comes after those that it reads. Nodes leave in the reverse of the order in which they came.
 */
export class AndGraph {
  size: number;
  /** Node n reads the edges 2n and 2n + 1, and this is the literal on each. */
  readonly inputs: Int32Array;
  /** The edges that read each node, newest first, as a list that ends in 0. */
  readonly firstEdge: Int32Array;
  readonly nextEdge: Int32Array;
  /** How many variables it takes to make each literal true, were no logic shared (SCOAP controllability). */
  readonly cost: Float32Array;

  constructor(
    readonly variables: number,
    readonly capacity: number,
  ) {
    this.size = 1 + variables;
    this.inputs = new Int32Array(2 * capacity);
    this.firstEdge = new Int32Array(capacity);
    this.nextEdge = new Int32Array(2 * capacity);
    this.cost = new Float32Array(2 * capacity).fill(1, 2, 2 * this.size);
    this.cost[FALSE] = Infinity;
  }

  add(first: AigLiteral, second: AigLiteral): AigLiteral {
    if (this.size === this.capacity) throw new Error('the test generator has run out of nodes');
    const literal = 2 * this.size++;
    this.connect(literal, first);
    this.connect(literal + 1, second);
    const { cost } = this;
    cost[literal] = cost[first] + cost[second];
    cost[negated(literal)] = Math.min(cost[negated(first)], cost[negated(second)]);
    return literal;
  }

  truncate(size: number): void {
    const { inputs, firstEdge, nextEdge } = this;
    for (let edge = 2 * this.size - 1; edge >= 2 * size; edge--) firstEdge[nodeOf(inputs[edge])] = nextEdge[edge];
    this.size = size;
  }

  private connect(edge: number, input: AigLiteral): void {
    this.inputs[edge] = input;
    this.nextEdge[edge] = this.firstEdge[nodeOf(input)];
    this.firstEdge[nodeOf(input)] = edge;
  }
}
