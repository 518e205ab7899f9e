import { LANE_WORDS } from '../../../bist/sim/lanes.js';
import type { FailLog, LogBlock } from '../raw/fail-log.js';
import type { RawDefect, RawMethod } from '../raw/raw-method.js';
import { regionRoundFailures } from './dynamic-region.js';
import type { Partitioning } from './partitioning.js';
import { staticBlocks } from './static-blocks.js';
import { cutOut, type SubCircuit } from './sub-circuit.js';

/** A log that stands on its own: a sub-circuit, its healthy values, and the failing bits that lie in it. */
export interface LogPart {
  readonly log: FailLog;
  /** Absent if it is the whole. */
  readonly originalNets?: readonly number[];
}

function valuesOf(nets: readonly number[], whole: Int32Array): Int32Array {
  const values = new Int32Array(nets.length * LANE_WORDS);
  nets.forEach((net, number) => {
    for (let word = 0; word < LANE_WORDS; word++) values[number * LANE_WORDS + word] = whole[net * LANE_WORDS + word];
  });
  return values;
}

export function partOfLog(
  whole: FailLog,
  { circuit, originalNets }: SubCircuit,
  watched?: ReadonlySet<number>,
): LogPart {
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
  const unwatched = watched && new Set([...points.keys()].filter((point) => !watched.has(points[point])));
  return { log: { circuit, blocks, unwatched }, originalNets };
}

/** The parts that hold a failing bit. */
export function partsOfLog(log: FailLog, partitioning: Partitioning): LogPart[] {
  const { circuit } = log;
  if (partitioning.kind === 'none') return [{ log }];
  if (partitioning.kind === 'dynamic') {
    const { region, points } = regionRoundFailures(log, partitioning.share);
    return [
      partOfLog(
        log,
        cutOut(circuit, (net) => region.inside[net] > 0),
        points,
      ),
    ];
  }
  const blockOf = staticBlocks(circuit, partitioning.blocks);
  const failing = log.blocks.flatMap((block) =>
    [...block.failing.keys()].map((point) => blockOf[circuit.captures[point]]),
  );
  return [...new Set(failing)]
    .sort((a, b) => a - b)
    .map((block) =>
      partOfLog(
        log,
        cutOut(circuit, (net) => blockOf[net] === block),
      ),
    );
}

/** Diagnoses each part alone, and lists what they found in the whole circuit's numbers. */
export function diagnoseParts(method: RawMethod, parts: readonly LogPart[]): RawDefect[] {
  return parts.flatMap(({ log, originalNets }) =>
    method(log).map((suspects) =>
      suspects.map(({ sites, ...rest }) => ({
        ...rest,
        sites: sites.map((site) => ({ ...site, net: originalNets?.[site.net] ?? site.net })),
      })),
    ),
  );
}
