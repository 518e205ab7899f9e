import { entryOf } from '../derived.js';
import { lowestLane } from '../sim/lanes.js';
import type { NodePoint } from './cop.js';
import { SLOTS, type FaultCosts } from './fault-costs.js';
import type { IncrementalCost } from './incremental-cost.js';

/** A smaller lean is ignored. */
const LEAST_LEAN = 0.3;
/** The model is never so sure that sharing leaves a fault less than this share of its detections. */
const LEAST_SHARE = 0.01;

/** How a fault depends on a point: 1 if it is detected only while the point acts, and -1 if only while it rests. */
interface Lean {
  readonly fault: number;
  readonly lean: number;
}

function leansOn(point: NodePoint, faults: FaultCosts, cost: IncrementalCost, detections: Float64Array): Lean[] {
  const leans: Lean[] = [];
  cost.tryOut(point, false, (nodes) => {
    for (const node of nodes) {
      for (let slots = faults.slotsOf(node); slots !== 0; slots &= slots - 1) {
        const slot = lowestLane(0, slots);
        const fault = SLOTS * node + slot;
        const lean = 1 - faults.detectionsOf(node, slot) / detections[fault];
        if (Math.abs(lean) >= LEAST_LEAN) leans.push({ fault, lean: Math.max(-1, lean) });
      }
    }
  });
  return leans;
}

export interface Cells {
  readonly cellCount: number;
  /** The most control points that one cell drives, and the most observe points that it captures. */
  readonly pointsACell: number;
}

interface ControlPoint {
  readonly point: NodePoint;
  /** Points on one cell share a gate to test mode if they agree in this. */
  readonly isActiveLow: boolean;
}

/**
 * Gives each control point one of the scan cells. Points on one cell act together, which multiplies the
 * detections of a fault that leans on two of them by 1 + the product of its leans. Each point in turn takes the cell
 * where that costs least.
 */
export function shareCells(
  controls: readonly ControlPoint[],
  { cellCount, pointsACell }: Cells,
  faults: FaultCosts,
  cost: IncrementalCost,
): number[] {
  cost.computeAll();
  const detections = faults.factors.map((_, fault) => faults.detectionsOf(Math.floor(fault / SLOTS), fault % SLOTS));
  const placed = new Map<number, { cell: number; lean: number }[]>();
  const loads = new Int32Array(cellCount);
  // The gate that a cell needs for its first point of either polarity has a fault that no test can detect.
  const gateCosts = [false, true].map(() => new Float64Array(cellCount).fill(faults.costAt(0)));
  return controls.map(({ point, isActiveLow }) => {
    const leans = leansOn(point, faults, cost, detections);
    const losses = gateCosts[Number(isActiveLow)].map((gate, cell) => (loads[cell] < pointsACell ? gate : Infinity));
    for (const { fault, lean } of leans) {
      for (const other of placed.get(fault) ?? []) {
        const share = Math.max(LEAST_SHARE, 1 + lean * other.lean);
        losses[other.cell] += faults.costAt(share * detections[fault]) - faults.costAt(detections[fault]);
      }
    }
    const cell = losses.reduce((best, loss, at) => (loss < losses[best] ? at : best), 0);
    for (const { fault, lean } of leans) entryOf(placed, fault, () => []).push({ cell, lean });
    loads[cell]++;
    gateCosts[Number(isActiveLow)][cell] = 0;
    return cell;
  });
}
