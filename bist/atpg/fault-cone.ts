import { lowestLane } from '../sim/lanes.js';
import { negated, nodeOf, type AigLiteral } from './and-graph.js';
import type { CircuitModel } from './circuit-model.js';

/** The nodes that flipped stems can still reach, given the values assigned so far, and the captures among them. */
export class FaultCone {
  /** The captures reached, and the one that looks cheapest to reach. */
  captures: number[] = [];
  nearest = 0;
  /** The nodes reached, in rising order. */
  private readonly nodes: Int32Array;
  private length = 0;
  private readonly isReached: Uint8Array;
  private readonly isWanted: Uint8Array;
  /** For each node reached, the cost of opening the cheapest path to it. */
  private readonly distances: Float32Array;
  /** One bit for each node that waits for a visit. */
  private readonly queue: Int32Array;
  private waiting = 0;

  constructor(private readonly model: CircuitModel) {
    const size = model.captureEnd;
    this.nodes = new Int32Array(size);
    this.isReached = new Uint8Array(size);
    this.isWanted = new Uint8Array(size);
    this.distances = new Float32Array(size);
    this.queue = new Int32Array((size >> 5) + 1);
  }

  spread(stems: readonly number[]): void {
    const { queue, isReached } = this;
    while (this.length > 0) isReached[this.nodes[--this.length]] = 0;
    this.captures = [];
    for (const stem of stems) {
      this.enqueue(stem);
      isReached[stem] = 1;
    }
    for (let word = Math.min(...stems) >> 5; this.waiting > 0; this.waiting--) {
      while (queue[word] === 0) word++;
      const node = lowestLane(word, queue[word]);
      queue[word] &= queue[word] - 1;
      this.visit(node);
    }
  }

  /** The nodes reached that lead to one of `captures`, in rising order. */
  between(captures: readonly number[]): number[] {
    const { nodes, isReached, isWanted } = this;
    const { inputs } = this.model.logic.graph;
    const found: number[] = [];
    for (const capture of captures) isWanted[capture] = 1;
    for (let at = this.length - 1; at >= 0; at--) {
      const node = nodes[at];
      if (!isWanted[node]) continue;
      isWanted[node] = 0;
      found.push(node);
      for (let edge = 2 * node; edge < 2 * node + 2; edge++) {
        isWanted[nodeOf(inputs[edge])] = isReached[nodeOf(inputs[edge])];
      }
    }
    return found.reverse();
  }

  private visit(node: number): void {
    const { model, distances, isReached } = this;
    const { inputs, firstEdge, nextEdge } = model.logic.graph;
    const first = inputs[2 * node];
    const second = inputs[2 * node + 1];
    if (isReached[node]) distances[node] = 0;
    else if (this.blocks(first) || this.blocks(second)) return;
    else distances[node] = Math.min(this.distanceThrough(first, second), this.distanceThrough(second, first));

    isReached[node] = 1;
    this.nodes[this.length++] = node;
    if (model.isObserved[node]) {
      if (this.captures.push(node) === 1 || distances[node] < distances[this.nearest]) this.nearest = node;
    }
    for (let edge = firstEdge[node]; edge !== 0; edge = nextEdge[edge]) {
      if (edge >> 1 < model.captureEnd) this.enqueue(edge >> 1);
    }
  }

  private blocks(input: AigLiteral): boolean {
    return !this.isReached[nodeOf(input)] && this.model.logic.assignment.holds[negated(input)] !== 0;
  }

  private distanceThrough(input: AigLiteral, side: AigLiteral): number {
    const { graph, assignment } = this.model.logic;
    if (!this.isReached[nodeOf(input)]) return Infinity;
    return this.distances[nodeOf(input)] + (assignment.holds[side] ? 0 : graph.cost[side]);
  }

  private enqueue(node: number): void {
    if (this.queue[node >> 5] & (1 << node)) return;
    this.queue[node >> 5] |= 1 << node;
    this.waiting++;
  }
}
