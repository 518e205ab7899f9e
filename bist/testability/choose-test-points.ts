import { nodeOf } from '../atpg/and-graph.js';
import type { Tally } from '../faults/coverage.js';
import type { Circuit } from '../netlist/circuit.js';
import { insertionOf } from '../netlist/insert-test-points.js';
import type { TestPoint, TestPointKind } from '../netlist/test-points.js';
import type { Progress } from '../progress.js';
import { testPatterns } from '../sim/patterns.js';
import type { Stumps } from '../stumps/stumps.js';
import { Calibration, type Trial } from './calibration.js';
import { Action, actionOf, Cop, nodeOfPoint, type NodePoint } from './cop.js';
import { FaultCosts } from './fault-costs.js';
import { nodeGraphOf, type NodeGraph } from './node-graph.js';
import { chooseObservePoints } from './observe-points.js';
import { PointSearch } from './point-search.js';
import { shareCells } from './share-cells.js';

/** The floor of the cost in each round that adds points. The rounds, and their steps, are as many for any circuit. */
const GROWTH_FLOORS = [1e-4, 7e-4, 5e-3, 3e-2];
const STEPS = 30;
/** A point must gain about a tenth of what detecting one more fault does. */
const LEAST_GAIN = 0.3;
const REFINEMENTS = 3;
const FINAL_FLOOR = 0.2;
/** The share of the points that a refinement may add before it gives up as many observe points. */
const EXCHANGED_SHARE = 0.1;
/** The model flatters a point that has not been simulated yet, so a new one must gain this much more than an old one. */
const CAUTION = 1.2;

export interface PointTask {
  readonly allowedNets: Uint32Array;
  readonly count: number;
  readonly pointsACell: number;
  readonly patterns: number;
  /** The hardware that the design would get with some points. */
  readonly stumpsFor: (circuit: Circuit) => Stumps;
  readonly threads: number;
  readonly progress?: Progress;
}

interface Confirmed {
  readonly points: TestPoint[];
  readonly coverage: Tally;
}

/** Renumbers the cells if some have no point. */
function withoutIdleCells(points: readonly TestPoint[]): TestPoint[] {
  const used = [...new Set(points.map(({ cell }) => cell))].sort((a, b) => a - b);
  const numbers = new Map(used.map((cell, number) => [cell, number]));
  return points.map((point) => ({ ...point, cell: numbers.get(point.cell) ?? 0 }));
}

class Selection {
  private readonly graph: NodeGraph;
  private readonly netOfNode: Uint32Array;
  private readonly faults: FaultCosts;
  private readonly search: PointSearch;
  private readonly calibration: Calibration;

  constructor(
    private readonly design: Circuit,
    private readonly task: PointTask,
  ) {
    this.graph = nodeGraphOf(design);
    this.netOfNode = new Uint32Array(this.graph.size);
    this.graph.literalOfNet.forEach((literal, net) => (this.netOfNode[nodeOf(literal)] = net));
    this.faults = new FaultCosts(design, new Cop(this.graph));
    this.search = new PointSearch(this.faults, task.allowedNets);
    this.calibration = new Calibration(design, this.faults);
  }

  /** Simulates the points so far, each on a cell of its own, and adds more by the corrected model. */
  grow(size: number, floor: number): void {
    const { controls, observed } = this.search;
    const points = [
      ...Array.from(controls, (point) => this.controlOf(point)),
      ...observed.map((node) => this.observeOf(node)),
    ];
    this.calibration.apply(this.trialOf(points.map((point, cell) => ({ ...point, cell }))));
    this.faults.floor = floor;
    this.addUpTo(size, LEAST_GAIN);
  }

  /** Shares cells among the control points, spends the rest on observe points, and simulates the result. */
  confirm(): Confirmed & { readonly nextGain: number } {
    const { faults, search, graph } = this;
    const { count, pointsACell, allowedNets } = this.task;
    faults.floor = FINAL_FLOOR;
    const room = Math.min(count, allowedNets.length + search.controls.size) - search.controls.size;
    const cellCount = Math.ceil(Math.max(search.controls.size, room) / pointsACell);
    const polarities = Array.from(search.controls, (point) => ({
      point,
      isActiveLow: this.controlOf(point).kind === 'force-0',
    }));
    const cells = shareCells(polarities, { cellCount, pointsACell }, faults, search.cost);
    const controls = polarities.map(({ point }, index) => ({ ...this.controlOf(point), cell: cells[index] }));

    // With all the cells in place, the patterns are already those of the result.
    const { nets, nextGain } = chooseObservePoints(this.trialOf(controls, cellCount), allowedNets, room);
    search.observeOnly(nets.map((net) => nodeOf(graph.literalOfNet[net])).sort((a, b) => a - b));
    // Neighbours go to different cells, where one fault's errors cannot cancel each other.
    const sharing =
      nets.length < room ? Math.max(new Set(cells).size, Math.ceil(nets.length / pointsACell)) : cellCount;
    const observes = search.observed.map((node, index) => ({ ...this.observeOf(node), cell: index % sharing }));
    const points = withoutIdleCells([...controls, ...observes]);
    return { points, coverage: this.calibration.apply(this.trialOf(points)), nextGain };
  }

  /** Gives up the control points that gain less than an observe point would, and adds those that gain more. */
  exchange(faultsAnObservePoint: number): void {
    const { search, task } = this;
    const price = Math.max(LEAST_GAIN, faultsAnObservePoint * this.faults.costAt(0));
    search.prune(price);
    const more = Math.min(Math.ceil(EXCHANGED_SHARE * task.count), task.count - search.controls.size);
    this.addUpTo(search.size + more, CAUTION * price);
  }

  private addUpTo(size: number, leastGain: number): void {
    const { search } = this;
    const step = Math.ceil(this.task.count / STEPS);
    // A step may add nothing and still learn which estimates to distrust, so one that fails gets a second try.
    for (let failed = 0, steps = 0; search.size < size && failed < 2 && steps < 2 * STEPS; steps++)
      if (search.addSome(Math.min(step, size - search.size), leastGain) === 0) failed++;
  }

  private controlOf(point: NodePoint): Omit<TestPoint, 'cell'> {
    const net = this.netOfNode[nodeOfPoint(point)];
    const isInverted = (this.graph.literalOfNet[net] & 1) === 1;
    const forced: TestPointKind = (actionOf(point) === Action.ForceTrue) === isInverted ? 'force-0' : 'force-1';
    return { kind: actionOf(point) === Action.Invert ? 'invert' : forced, net };
  }

  private observeOf(node: number): Omit<TestPoint, 'cell'> {
    return { kind: 'observe', net: this.netOfNode[node] };
  }

  private trialOf(points: readonly TestPoint[], leastCells = 0): Trial {
    const { stumpsFor, patterns, threads } = this.task;
    const insertion = insertionOf(this.design, points, leastCells);
    const stumps = stumpsFor(insertion.circuit);
    return { ...insertion, stumps, patterns: testPatterns(stumps, patterns), threads };
  }
}

const missedBy = ({ coverage }: Confirmed): number => 1 - coverage.detected / coverage.faults;

/**
 * Chooses test points for the stuck-at faults that pseudo-random patterns miss. COP proposes them a few at a time, and
 * fault simulation corrects COP between the rounds. Of the sets that were simulated in full, the best is returned.
 */
export function chooseTestPoints(design: Circuit, task: PointTask): TestPoint[] {
  const selection = new Selection(design, task);
  const rounds = GROWTH_FLOORS.length + REFINEMENTS;
  GROWTH_FLOORS.forEach((floor, round) => {
    task.progress?.(round, rounds);
    selection.grow(Math.round((task.count * (round + 1)) / GROWTH_FLOORS.length), floor);
  });
  let latest = selection.confirm();
  let best = latest;
  for (let round = GROWTH_FLOORS.length + 1; round < rounds; round++) {
    task.progress?.(round, rounds);
    selection.exchange(latest.nextGain);
    latest = selection.confirm();
    if (missedBy(latest) <= missedBy(best)) best = latest;
  }
  task.progress?.(rounds, rounds);
  return best.points;
}
