import { nodeOf } from '../atpg/and-graph.js';
import { lowestLane } from '../sim/lanes.js';
import { Action, actionOf, nodeOfPoint, type Cop, type NodePoint } from './cop.js';
import { edgeOfSlot, OUTPUT_SLOTS, type FaultCosts } from './fault-costs.js';
import { Operation } from './node-graph.js';

/** A step in the logarithm of a probability is cut off here, since the faults that gain from it become easy on the way. */
const LONGEST_STEP = 10;

const stepBy = (factor: number): number => Math.min(LONGEST_STEP, Math.log(factor));

/**
 * By how much the cost falls when the logarithm of one of COP's probabilities rises by 1. One sweep in each direction
 * gives that for every node (reverse-mode differentiation), and so a guess at what any point would gain.
 */
export class Gradient {
  private readonly cop: Cop;
  private readonly bySeen: Float64Array;
  private readonly byRead: Float64Array;
  private readonly byDriven: Float64Array;

  constructor(private readonly faults: FaultCosts) {
    this.cop = faults.cop;
    const { size } = this.cop.graph;
    this.bySeen = new Float64Array(size);
    this.byRead = new Float64Array(2 * size);
    this.byDriven = new Float64Array(2 * size);
  }

  compute(): void {
    const { size } = this.cop.graph;
    for (const slopes of [this.bySeen, this.byRead, this.byDriven]) slopes.fill(0);
    for (let node = 1; node < size; node++) {
      this.addFaults(node);
      this.passToReaders(node);
    }
    for (let node = size - 1; node > 0; node--) this.passToInputs(node);
  }

  /** A first-order guess at what adding the point gains. 0 if its place is taken. */
  estimate(point: NodePoint): number {
    const { read, seen, controls, isObserved } = this.cop;
    const node = nodeOfPoint(point);
    const bySeen = isObserved[node] ? 0 : this.bySeen[node];
    if (actionOf(point) === Action.Observe) return bySeen && bySeen * stepBy(1 / seen[node]);
    const raised = 2 * node + Number(actionOf(point) === Action.ForceFalse);
    const byRaised = this.byRead[raised];
    const byOther = this.byRead[raised ^ 1];
    if (controls[node] || byRaised + byOther === 0) return 0;
    if (actionOf(point) === Action.Invert)
      return byRaised * stepBy(0.5 / read[raised]) + byOther * stepBy(0.5 / read[raised ^ 1]);
    return byRaised && byRaised * stepBy(0.5 + 0.5 / read[raised]) - Math.LN2 * (byOther + bySeen);
  }

  private addFaults(node: number): void {
    const { faults } = this;
    for (let slots = faults.slotsOf(node); slots !== 0; slots &= slots - 1) {
      const slot = lowestLane(0, slots);
      const slope = faults.slopeAt(faults.detectionsOf(node, slot));
      if (slope === 0) continue;
      if (slot < OUTPUT_SLOTS) {
        this.byDriven[2 * node + slot] += slope;
        this.bySeen[node] += slope;
      } else {
        const edge = edgeOfSlot(node, slot);
        this.byRead[this.cop.graph.inputs[edge] ^ (slot & 1)] += slope;
        this.addToEdge(edge, slope);
      }
    }
  }

  private addToEdge(edge: number, slope: number): void {
    const { inputs, operations } = this.cop.graph;
    this.bySeen[nodeOf(edge)] += slope;
    if (operations[nodeOf(edge)] === Operation.And) this.byRead[inputs[edge ^ 1]] += slope;
  }

  /** Each reader gets the share of the node's slope that it has in the node's observability. */
  private passToReaders(node: number): void {
    const { cop } = this;
    const { firstReader, readers } = cop.graph;
    if (this.bySeen[node] === 0 || cop.isObserved[node]) return;
    let sum = 0;
    for (let at = firstReader[node]; at < firstReader[node + 1]; at++) sum += cop.seenAt(readers[at]);
    if (sum === 0) return;
    // Where several readers see a wrong value, each matters less.
    const slope = (this.bySeen[node] * (1 - cop.seen[node] / 2)) / sum;
    for (let at = firstReader[node]; at < firstReader[node + 1]; at++)
      this.addToEdge(readers[at], slope * cop.seenAt(readers[at]));
  }

  private passToInputs(node: number): void {
    const { byRead, byDriven } = this;
    const { read, driven, controls, graph } = this.cop;
    // A literal that a point makes true in half of the patterns hardly depends on its driver any more.
    const control = controls[node];
    const high = byDriven[2 * node] + (!control || control === Action.ForceFalse ? byRead[2 * node] : 0);
    const low = byDriven[2 * node + 1] + (!control || control === Action.ForceTrue ? byRead[2 * node + 1] : 0);
    if (high + low === 0 || graph.operations[node] === Operation.Source) return;
    const a = graph.inputs[2 * node];
    const b = graph.inputs[2 * node + 1];
    if (graph.operations[node] === Operation.And) {
      const share = low && low / (read[a ^ 1] + read[a] * read[b ^ 1] || 1);
      byRead[a] += high;
      byRead[b] += high;
      byRead[a ^ 1] += share * read[a ^ 1] * read[b];
      byRead[b ^ 1] += share * read[b ^ 1] * read[a];
      return;
    }
    // Each row of the XOR's truth table gains from whichever of its two values is rare.
    for (let row = 0; row < 4; row++) {
      const first = a ^ (row & 1);
      const second = b ^ (row >> 1);
      const isHigh = row === 1 || row === 2;
      const share = ((isHigh ? high : low) * read[first] * read[second]) / driven[2 * node + Number(!isHigh)];
      byRead[first] += share * Math.max(0, 1 - 2 * read[first]);
      byRead[second] += share * Math.max(0, 1 - 2 * read[second]);
    }
  }
}
