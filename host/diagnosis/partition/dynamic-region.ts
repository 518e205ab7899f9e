// Dynamic partitioning, after chapter 5 of Fan's thesis: a region of its own for each log.
import { gateCount, type Circuit } from '../../../bist/netlist/circuit.js';
import { outputCone } from '../../../bist/netlist/fanout.js';
import { captureCount, type FailLog } from '../raw/fail-log.js';
import { Cones, Region } from './cones.js';

export interface FailingRegion {
  readonly region: Region;
  /** The points whose whole cones it holds. */
  readonly points: ReadonlySet<number>;
  /** The gates in the cones of the failing points alone. They may be more than the limit. */
  readonly initialGates: number;
}

/** The cones of the failing bits, and then, up to a share of the gates, those of the passing bits that overlap them most. */
export function regionRoundFailures({ circuit, blocks }: FailLog, share: number): FailingRegion {
  const cones = Cones.of(circuit, Math.max(1, ...blocks.map(captureCount)));
  const [region, points] = [new Region(circuit), new Set(blocks.flatMap(({ failing }) => [...failing.keys()]))];
  for (const point of points) region.addCone(point, cones.cycles);
  const initialGates = region.gates.length;

  const shared = new Int32Array(circuit.captures.length);
  for (const gate of region.gates) cones.countIn(gate, shared);
  const overlapping = [...shared.keys()]
    .filter((point) => shared[point] > 0)
    .sort((a, b) => cones.sharedGateRatio(b, shared) - cones.sharedGateRatio(a, shared));
  for (const point of overlapping) {
    // A cone that lies inside already costs nothing.
    if (region.gates.length >= share * gateCount(circuit) && shared[point] < cones.sizes[point]) break;
    region.addCone(point, cones.cycles);
    points.add(point);
  }
  return { region, points, initialGates };
}

/** The cones of all the points that some nets reach in one cycle: all that their errors depend on. */
export function regionRoundNets(circuit: Circuit, nets: readonly number[]): Region {
  const [reached, region] = [outputCone(circuit, ...nets), new Region(circuit)];
  circuit.captures.forEach((capture, point) => reached[capture] && region.addCone(point, 1));
  return region;
}
