import { nodeOf } from '../atpg/and-graph.js';
import { nodeOfPoint, type NodePoint } from './cop.js';
import type { FaultCosts } from './fault-costs.js';
import { NodeQueue } from './node-queue.js';

/** A probability that changes by less than this share is not passed on, so that a point costs the same in any circuit. */
const NEGLIGIBLE = 0.05;
/** Both probabilities at the driver and after it, the observability, and the cost. */
const LOGGED_VALUES = 6;

const differ = (one: number, other: number): boolean => Math.abs(one - other) > NEGLIGIBLE * Math.min(one, other);

/** Adds and removes points, and works out what that gains by visiting only the nodes that change. */
export class IncrementalCost {
  private readonly costs: Float64Array;
  private readonly forward: NodeQueue;
  private readonly backward: NodeQueue;
  /** The nodes that the last change visited, and their values before it. */
  private readonly loggedNodes: Int32Array;
  private readonly loggedValues: Float64Array;
  private readonly isLogged: Uint8Array;
  private logged = 0;

  constructor(private readonly faults: FaultCosts) {
    const { size } = faults.cop.graph;
    this.costs = new Float64Array(size);
    this.forward = new NodeQueue(size);
    this.backward = new NodeQueue(size);
    this.loggedNodes = new Int32Array(size);
    this.loggedValues = new Float64Array(LOGGED_VALUES * size);
    this.isLogged = new Uint8Array(size);
  }

  /** Starts afresh, which clears the small errors that changes leave. */
  computeAll(): void {
    const { faults, costs } = this;
    faults.cop.computeAll();
    for (let node = 1; node < costs.length; node++) costs[node] = faults.costOf(node);
  }

  /** Adds or removes a point, and returns by how much the cost fell. */
  change(point: NodePoint, isPresent: boolean): number {
    while (this.logged > 0) this.isLogged[this.loggedNodes[--this.logged]] = 0;
    this.faults.cop.setPoint(point, isPresent);
    return this.updateObservabilities(this.updateProbabilities(nodeOfPoint(point)));
  }

  /** What `change` would return. `inspect` sees the changed model, and is told the nodes that may differ. */
  tryOut(point: NodePoint, isPresent: boolean, inspect?: (nodes: Int32Array) => void): number {
    const gain = this.change(point, isPresent);
    inspect?.(this.loggedNodes.subarray(0, this.logged));
    this.faults.cop.setPoint(point, !isPresent);
    this.undo();
    return gain;
  }

  /** Returns the last node that changed. */
  private updateProbabilities(start: number): number {
    const { forward, backward } = this;
    const { cop } = this.faults;
    const { read } = cop;
    const { inputs, firstReader, readers } = cop.graph;
    let node = start;
    forward.add(start);
    while (forward.size > 0) {
      node = forward.takeLowest(node);
      const high = read[2 * node];
      const low = read[2 * node + 1];
      this.log(node);
      cop.computeProbability(node);
      backward.add(node);
      if (!differ(high, read[2 * node]) && !differ(low, read[2 * node + 1])) continue;
      for (let at = firstReader[node]; at < firstReader[node + 1]; at++) {
        forward.add(nodeOf(readers[at]));
        backward.add(nodeOf(inputs[readers[at] ^ 1]));
      }
    }
    return node;
  }

  private updateObservabilities(last: number): number {
    const { backward, costs, faults } = this;
    const { cop } = faults;
    const { inputs } = cop.graph;
    let gain = 0;
    for (let node = last; backward.size > 0;) {
      node = backward.takeHighest(node);
      if (node === 0) break;
      const before = cop.seen[node];
      this.log(node);
      cop.computeObservability(node);
      gain += costs[node];
      gain -= costs[node] = faults.costOf(node);
      if (!differ(before, cop.seen[node])) continue;
      backward.add(nodeOf(inputs[2 * node]));
      backward.add(nodeOf(inputs[2 * node + 1]));
    }
    return gain;
  }

  private log(node: number): void {
    if (this.isLogged[node]) return;
    const { driven, read, seen } = this.faults.cop;
    const values = this.loggedValues;
    const at = LOGGED_VALUES * this.logged;
    this.isLogged[node] = 1;
    this.loggedNodes[this.logged++] = node;
    values[at] = driven[2 * node];
    values[at + 1] = driven[2 * node + 1];
    values[at + 2] = read[2 * node];
    values[at + 3] = read[2 * node + 1];
    values[at + 4] = seen[node];
    values[at + 5] = this.costs[node];
  }

  private undo(): void {
    const { driven, read, seen } = this.faults.cop;
    const values = this.loggedValues;
    for (let entry = 0, at = 0; entry < this.logged; entry++, at += LOGGED_VALUES) {
      const node = this.loggedNodes[entry];
      driven[2 * node] = values[at];
      driven[2 * node + 1] = values[at + 1];
      read[2 * node] = values[at + 2];
      read[2 * node + 1] = values[at + 3];
      seen[node] = values[at + 4];
      this.costs[node] = values[at + 5];
    }
  }
}
