import { nodeOf, TRUE } from '../atpg/and-graph.js';
import { Operation, type NodeGraph } from './node-graph.js';

/** What a point does. A control point acts in half of the patterns, and forcing speaks of the node's even literal. */
export const Action = { Observe: 0, ForceTrue: 1, ForceFalse: 2, Invert: 3 } as const;
export const ACTIONS = 4;

/** A test point on the graph, as one number. */
export type NodePoint = number;
export const nodePoint = (node: number, action: number): NodePoint => ACTIONS * node + action;
export const nodeOfPoint = (point: NodePoint): number => point >> 2;
export const actionOf = (point: NodePoint): number => point & 3;
export const isControlPoint = (point: NodePoint): boolean => actionOf(point) !== Action.Observe;

/** Far below anything that matters, and far above where products underflow. */
export const LEAST_PROBABILITY = 1e-60;

/**
 * The controllability and observability program (COP): how likely each node is to be true under random patterns, and how likely a wrong value
 * there is to be captured. It takes the inputs of a node to be independent, unless `oddsFactors` corrects that.
 * Both literals of a node have their own probability, since 1 - p would lose a small one.
 */
export class Cop {
  /** The probability that each literal is true: at its driver, and after its control point. */
  readonly driven: Float64Array;
  readonly read: Float64Array;
  /** Each node's observability, at its driver. */
  readonly seen: Float64Array;
  /** The `Action` of each node's control point, or 0. */
  readonly controls: Uint8Array;
  /** Non-zero for a capture, and for a node with an observe point. */
  readonly isObserved: Uint8Array;
  /** What the odds of each node's being true are multiplied by. */
  readonly oddsFactors: Float64Array;

  constructor(readonly graph: NodeGraph) {
    const { size } = graph;
    this.driven = new Float64Array(2 * size);
    this.read = new Float64Array(2 * size);
    this.read[TRUE] = 1;
    this.seen = new Float64Array(size);
    this.controls = new Uint8Array(size);
    this.isObserved = new Uint8Array(size);
    for (const node of graph.captures) this.isObserved[node] = 1;
    this.oddsFactors = new Float64Array(size).fill(1);
  }

  /** Changes no probability by itself. */
  setPoint(point: NodePoint, isPresent: boolean): void {
    if (actionOf(point) === Action.Observe) this.isObserved[nodeOfPoint(point)] = Number(isPresent);
    else this.controls[nodeOfPoint(point)] = isPresent ? actionOf(point) : 0;
  }

  computeAll(): void {
    const { size } = this.graph;
    for (let node = 1; node < size; node++) this.computeProbability(node);
    for (let node = size - 1; node > 0; node--) this.computeObservability(node);
  }

  /** From those of the node's inputs. */
  computeProbability(node: number): void {
    const { read, driven } = this;
    const { inputs, operations } = this.graph;
    const a = inputs[2 * node];
    const b = inputs[2 * node + 1];
    let high = 0.5;
    let low = 0.5;
    if (operations[node] === Operation.And) {
      high = read[a] * read[b];
      low = read[a ^ 1] + read[a] * read[b ^ 1];
    } else if (operations[node] === Operation.Xor) {
      high = read[a] * read[b ^ 1] + read[a ^ 1] * read[b];
      low = read[a] * read[b] + read[a ^ 1] * read[b ^ 1];
    }
    high *= this.oddsFactors[node];
    const scale = 1 / (high + low);
    driven[2 * node] = high = high * scale + LEAST_PROBABILITY;
    driven[2 * node + 1] = low = low * scale + LEAST_PROBABILITY;
    const control = this.controls[node];
    if (control === Action.Invert) high = low = 0.5;
    else if (control === Action.ForceTrue) high = 1 - (low /= 2);
    else if (control === Action.ForceFalse) low = 1 - (high /= 2);
    read[2 * node] = high;
    read[2 * node + 1] = low;
  }

  /** From those of the node's readers. */
  computeObservability(node: number): void {
    const { firstReader, readers } = this.graph;
    let seen = this.isObserved[node];
    if (seen === 0) {
      for (let at = firstReader[node]; at < firstReader[node + 1]; at++) seen += (1 - seen) * this.seenAt(readers[at]);
      if (this.controls[node] === Action.ForceTrue || this.controls[node] === Action.ForceFalse) seen /= 2;
    }
    this.seen[node] = seen;
  }

  /** The observability of an edge. */
  seenAt(edge: number): number {
    const { inputs, operations } = this.graph;
    const seen = this.seen[nodeOf(edge)];
    return operations[nodeOf(edge)] === Operation.And ? seen * this.read[inputs[edge ^ 1]] : seen;
  }
}
