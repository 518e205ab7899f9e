import { nodeOf } from '../atpg/and-graph.js';
import { Action, ACTIONS, isControlPoint, nodeOfPoint, nodePoint, type NodePoint } from './cop.js';
import type { FaultCosts } from './fault-costs.js';
import { Gradient } from './gradient.js';
import { takeBest } from './greedy.js';
import { IncrementalCost } from './incremental-cost.js';

/** A step tries out so many candidates for each point that it may add, and so many besides. */
const TRIALS_A_POINT = 10;
const EXTRA_TRIALS = 20;
/** A step ends where gains fall to this share of its best, since the gradient is outdated by then. */
const LEAST_SHARE = 0.25;
/** The share by which an estimate that proved too high is trusted again in each step. */
const RECOVERY = 0.05;

/** Adds the points that lower the model's cost most, and removes those that do least. */
export class PointSearch {
  readonly controls = new Set<NodePoint>();
  /** The nodes that have an observe point. */
  observed: readonly number[] = [];
  readonly cost: IncrementalCost;
  private readonly gradient: Gradient;
  private readonly nodes: Int32Array;
  /** For each point, its gain over its estimate when it was last tried out. */
  private readonly trust: Float32Array;

  constructor(
    private readonly faults: FaultCosts,
    allowedNets: Uint32Array,
  ) {
    const { size, literalOfNet } = faults.cop.graph;
    this.cost = new IncrementalCost(faults);
    this.gradient = new Gradient(faults);
    this.nodes = Int32Array.from(allowedNets, (net) => nodeOf(literalOfNet[net]));
    this.trust = new Float32Array(ACTIONS * size).fill(1);
  }

  get size(): number {
    return this.controls.size + this.observed.length;
  }

  /** Adds up to `most` points that each gain more than `leastGain`, and returns how many. */
  addSome(most: number, leastGain: number): number {
    const { cost, gradient, trust } = this;
    cost.computeAll();
    gradient.compute();
    const offers = this.promising(TRIALS_A_POINT * most + EXTRA_TRIALS, leastGain).map((candidate) => ({
      candidate,
      gain: cost.tryOut(candidate, true),
    }));
    for (const { candidate, gain } of offers) trust[candidate] = Math.max(0, gain / gradient.estimate(candidate));
    const best = offers.reduce((greatest, { gain }) => Math.max(greatest, gain), 0);
    const { controls } = this.faults.cop;
    const isTaken = (point: NodePoint): boolean => isControlPoint(point) && controls[nodeOfPoint(point)] !== 0;
    const taken = takeBest(offers, {
      most,
      leastGain: Math.max(leastGain, LEAST_SHARE * best),
      gainOf: (point) => (isTaken(point) ? 0 : cost.tryOut(point, true)),
      take: (point) => cost.change(point, true),
    });
    for (const point of taken.filter(isControlPoint)) this.controls.add(point);
    this.observed = [...this.observed, ...taken.filter((point) => !isControlPoint(point)).map(nodeOfPoint)];
    return taken.length;
  }

  /** Removes the control points that each gain less than `leastGain`, the weakest first. */
  prune(leastGain: number): void {
    const { cost, controls } = this;
    cost.computeAll();
    const gainOf = (point: NodePoint): number => cost.tryOut(point, false);
    const offers = Array.from(controls, (candidate) => ({ candidate, gain: gainOf(candidate) }));
    const take = (point: NodePoint): number => cost.change(point, false);
    for (const point of takeBest(offers, { most: offers.length, leastGain: -leastGain, gainOf, take }))
      controls.delete(point);
  }

  /** Puts observe points on these nodes, and on no others. */
  observeOnly(nodes: readonly number[]): void {
    const { cop } = this.faults;
    for (const node of this.observed) cop.setPoint(nodePoint(node, Action.Observe), false);
    for (const node of nodes) cop.setPoint(nodePoint(node, Action.Observe), true);
    this.observed = nodes;
  }

  /** The candidates with the best estimates. */
  private promising(count: number, leastGain: number): NodePoint[] {
    const { gradient, trust } = this;
    const points: NodePoint[] = [];
    const promises: number[] = [];
    for (const node of this.nodes) {
      for (let point = nodePoint(node, 0); point < nodePoint(node + 1, 0); point++) {
        trust[point] += RECOVERY * (1 - trust[point]);
        const promise = trust[point] * gradient.estimate(point);
        if (!(promise > leastGain)) continue;
        points.push(point);
        promises.push(promise);
      }
    }
    const bar = Float64Array.from(promises).sort().at(-count) ?? 0;
    return points.filter((_, index) => promises[index] >= bar).slice(0, count);
  }
}
