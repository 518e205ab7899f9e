import { nodeOf } from '../atpg/and-graph.js';
import { STUCK_AT } from '../atpg/fault-list.js';
import { FaultBit, mergedFaults } from '../faults/collapse.js';
import { siteOfPin, type Site } from '../faults/site.js';
import { netCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf, readerCount } from '../netlist/fanout.js';
import { lowestLane } from '../sim/lanes.js';
import type { Cop } from './cop.js';

/**
 * A node has room for six faults: a pair on its output, and a pair on each of its edges. The first of a pair is excited
 * when the literal there is true, and the second when it is false. A fault's number is `SLOTS * node + slot`.
 */
export const SLOTS = 6;
export const OUTPUT_SLOTS = 2;
export const edgeOfSlot = (node: number, slot: number): number => 2 * node + (slot >> 2);
export const NO_SITE = -1;

/** A fault that the test is expected to detect so many times costs nothing. */
const SAFE_DETECTIONS = 64;
/** Around so many expected detections, the cost of a fault levels off. */
const KNEE = 3;

/**
 * What test points are to lower: for each collapsed stuck-at fault, log(1 + KNEE / (floor + its expected detections)).
 * A low floor rewards making a very hard fault less so, which the first points need. With a high one, the cost is close
 * to the chance that the fault escapes.
 */
export class FaultCosts {
  floor = 1;

  /** What turns each fault's detection probability into its expected detections: the patterns, and a correction. */
  readonly factors: Float64Array;
  /** Each fault's site in the design, and the value at which that is stuck. */
  readonly sites: Int32Array;
  readonly stuckValues: Uint8Array;
  /** For each node, a bit for each slot that holds a collapsed fault. */
  private readonly collapsed: Uint8Array;

  constructor(
    design: Circuit,
    readonly cop: Cop,
  ) {
    const { size, inputs, literalOfNet, edgeOfPin } = cop.graph;
    this.factors = new Float64Array(SLOTS * size);
    this.sites = new Int32Array(SLOTS * size).fill(NO_SITE);
    this.stuckValues = new Uint8Array(SLOTS * size);
    this.collapsed = new Uint8Array(size);
    const { kinds, firstPin, pins } = design;
    const fanout = fanoutOf(design);
    for (let gate = 0; gate < netCount(design); gate++) {
      const literal = literalOfNet[gate];
      this.place(gate, nodeOf(literal), literal & 1, readerCount(fanout, gate) === 1 ? ~0 : 0);
      const merged = mergedFaults(kinds[gate], firstPin[gate + 1] - firstPin[gate]);
      for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) {
        const [edge, source] = [edgeOfPin[pin], literalOfNet[pins[pin]]];
        const slot = OUTPUT_SLOTS + 2 * (edge & 1) + ((inputs[edge] ^ source) & 1);
        this.place(siteOfPin(design, pin), nodeOf(edge), slot, merged);
      }
    }
  }

  /** A bit for each of the node's faults that count. A control point parts those of its net from all others. */
  slotsOf(node: number): number {
    return this.collapsed[node] | (this.cop.controls[node] ? 2 ** OUTPUT_SLOTS - 1 : 0);
  }

  /** COP's probability that one pattern detects the fault. */
  probabilityOf(node: number, slot: number): number {
    const { cop } = this;
    if (slot < OUTPUT_SLOTS) return cop.driven[2 * node + slot] * cop.seen[node];
    const edge = edgeOfSlot(node, slot);
    return cop.read[cop.graph.inputs[edge] ^ (slot & 1)] * cop.seenAt(edge);
  }

  detectionsOf(node: number, slot: number): number {
    return this.factors[SLOTS * node + slot] * this.probabilityOf(node, slot);
  }

  costAt(detections: number): number {
    return Math.log(this.termAt(detections));
  }

  costOf(node: number): number {
    let product = 1;
    for (let slots = this.slotsOf(node); slots !== 0; slots &= slots - 1)
      product *= this.termAt(this.detectionsOf(node, lowestLane(0, slots)));
    return product === 1 ? 0 : Math.log(product);
  }

  /**
   * Roughly by how much the cost falls when the logarithm of the detections rises by 1. Below the floor the true slope
   * vanishes, but a point takes a long step, so this one fades slowly.
   */
  slopeAt(detections: number): number {
    if (detections >= SAFE_DETECTIONS) return 0;
    const slope = KNEE / (KNEE + this.floor + detections);
    return detections < this.floor ? slope * Math.sqrt(Math.sqrt(detections / this.floor)) : slope;
  }

  private termAt(detections: number): number {
    if (detections >= SAFE_DETECTIONS) return 1;
    return 1 + (KNEE * (1 - detections / SAFE_DETECTIONS)) / (this.floor + detections);
  }

  /** Puts a site's stuck-at-0 into `slot`, and its stuck-at-1 beside it. */
  private place(site: Site, node: number, slot: number, uncounted: number): void {
    STUCK_AT.forEach((kind, value) => {
      this.sites[SLOTS * node + (slot ^ value)] = site;
      this.stuckValues[SLOTS * node + (slot ^ value)] = value;
      if (!(uncounted & FaultBit[kind])) this.collapsed[node] |= 1 << (slot ^ value);
    });
  }
}
