import { gateCount } from '../../../../bist/netlist/circuit.js';
import { LANE_WORDS } from '../../../../bist/sim/lanes.js';
import { Cones, Region, staticBlocks } from '../partition/cones.js';
import type { Partitioning } from '../partition/partitioning.js';
import { cutOut, type IsInside } from '../partition/sub-circuit.js';
import { captureCount, type FailLog, type LogBlock } from './fail-log.js';
import type { FailLogMethod, RawDefect } from './method.js';

// Dynamic partitioning, after chapter 5 of Fan's thesis: a region of its own for each log.

interface FailingRegion {
  readonly region: Region;
  /** The points whose whole cones it holds. */
  readonly points: ReadonlySet<number>;
  /** The gates in the cones of the failing points alone. They may be more than the limit. */
  readonly initialGates: number;
}

/** The cones of the failing bits, and then, up to a share of the gates, those of the passing bits that overlap them most. */
export function regionAroundFailures({ circuit, blocks }: FailLog, share: number): FailingRegion {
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

/** A log that stands on its own: a sub-circuit, its golden values, and the failing bits that lie in it. */
export interface LogPart {
  readonly log: FailLog;
  /** The number of each net in the whole circuit. It is absent if the part is the whole. */
  readonly originalNets?: readonly number[];
}

function valuesOf(nets: readonly number[], whole: Int32Array): Int32Array {
  const values = new Int32Array(nets.length * LANE_WORDS);
  nets.forEach((net, number) => {
    for (let word = 0; word < LANE_WORDS; word++) values[number * LANE_WORDS + word] = whole[net * LANE_WORDS + word];
  });
  return values;
}

/** The part whose gates and captures are inside. If `observed` is given, only those of its points are compared. */
export function partOfLog(whole: FailLog, isInside: IsInside, observed?: ReadonlySet<number>): Required<LogPart> {
  const { circuit, originalNets } = cutOut(whole.circuit, isInside);
  const pointOf = new Map(Array.from(whole.circuit.captures, (capture, point) => [capture, point]));
  const points = Array.from(circuit.captures, (capture) => pointOf.get(originalNets[capture]) ?? -1);
  const blocks = whole.blocks.map(({ lanes, cycles, failing }): LogBlock => ({
    lanes,
    cycles: cycles.map((values) => valuesOf(originalNets, values)),
    failing: new Map(
      points.flatMap((original, point) => {
        const wrong = failing.get(original);
        return wrong ? [[point, wrong]] : [];
      }),
    ),
  }));
  const unwatched = observed && new Set([...points.keys()].filter((point) => !observed.has(points[point])));
  return { log: { circuit, blocks, unobserved: unwatched }, originalNets };
}

/** The parts that hold a failing bit. */
export function partsOfLog(log: FailLog, partitioning: Partitioning): LogPart[] {
  const { circuit } = log;
  if (partitioning.kind === 'none') return [{ log }];
  if (partitioning.kind === 'dynamic') {
    const { region, points } = regionAroundFailures(log, partitioning.share);
    return [partOfLog(log, (net) => region.inside[net] > 0, points)];
  }
  const blockOf = staticBlocks(circuit, partitioning.blocks);
  const failing = log.blocks.flatMap((block) =>
    [...block.failing.keys()].map((point) => blockOf[circuit.captures[point]]),
  );
  return [...new Set(failing)].sort((a, b) => a - b).map((block) => partOfLog(log, (net) => blockOf[net] === block));
}

/** Diagnoses each part alone, and lists what they found in the whole circuit's numbers. */
export function diagnoseParts(method: FailLogMethod, parts: readonly LogPart[]): RawDefect[] {
  return parts.flatMap(({ log, originalNets }) =>
    method.locate(log).map((suspects) =>
      suspects.map(({ sites, ...rest }) => ({
        ...rest,
        sites: sites.map((site) => ({ ...site, net: originalNets?.[site.net] ?? site.net })),
      })),
    ),
  );
}
