// Classic diagnosis from a tester's log: a stuck-at fault explains a pattern if it fails exactly the same bits, and a few
// faults are chosen that together explain the most. The other methods on raw bits, and partitions, are measured by it.
import { representative, type Fault } from '../../bist/faults/collapse.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import {
  addLanes,
  countBits,
  countLanes,
  isEmpty,
  isWithin,
  LANE_WORDS,
  lanesAt,
  noLanes,
} from '../../bist/sim/lanes.js';
import {
  captureCount,
  failingLanes,
  LogReplay,
  type FailLog,
  type LogBlock,
} from '../diagnosis/logic/fail-log/fail-log.js';
import type { FailLogMethod, RawDefect, RawSite } from '../diagnosis/logic/fail-log/method.js';
import { tracePaths, type Paths } from '../diagnosis/logic/fail-log/path-trace.js';

const MOST_DEFECTS = 12;
const MODELS = ['stuck-at-0', 'stuck-at-1'] as const;

/** Equivalent faults, which are simulated once, and a block at a time while they could still be the best. */
interface FaultClass {
  readonly fault: Fault;
  readonly sites: RawSite[];
  /** Over all blocks: the failing patterns that it explains, or, in those not yet simulated, that it might. */
  readonly explained: Int32Array;
  simulated: number;
  /** The passing patterns that it would have failed. */
  contradicted: number;
}

/**
 * For each net, the failing patterns that it could have failed alone: it is on a path to each of their failing bits. A
 * bit is traced only if one of its patterns is new, which is far quicker and keeps a few more nets.
 */
function commonPaths(circuit: Circuit, block: LogBlock): Paths {
  const common: Paths = new Map();
  const traced = noLanes();
  for (const [point, lanes] of block.failing) {
    if (isWithin(lanes, traced)) continue;
    const paths = tracePaths(circuit, block, new Map([[point, lanes]]));
    for (const [net, before] of common) {
      const now = paths.get(net);
      for (let word = 0; word < LANE_WORDS; word++) before[word] &= ~lanes[word] | (now?.[word] ?? 0);
      if (isEmpty(before)) common.delete(net);
    }
    for (const [net, now] of paths) {
      for (let word = 0; word < LANE_WORDS; word++) now[word] &= ~traced[word];
      if (!isEmpty(now)) common.set(net, addLanes(now, common.get(net) ?? now));
    }
    addLanes(traced, lanes);
  }
  return common;
}

function excited(block: LogBlock, net: number, value: number, word: number): number {
  let lanes = 0;
  for (let cycle = 1; cycle <= captureCount(block); cycle++)
    lanes |= block.cycles[cycle][net * LANE_WORDS + word] ^ (0 - value);
  return lanes;
}

function tracedFaults({ circuit, blocks }: FailLog): FaultClass[] {
  const paths = blocks.map((block) => commonPaths(circuit, block));
  const classes = new Map<string, FaultClass>();
  for (const net of [...new Set(paths.flatMap((own) => [...own.keys()]))].sort((a, b) => b - a)) {
    MODELS.forEach((model, value) => {
      const fault = representative(circuit, { site: net, kind: model });
      const key = `${fault.site} ${fault.kind}`;
      if (classes.get(key)?.sites.push({ net, model })) return;
      const explained = new Int32Array(blocks.length * LANE_WORDS);
      blocks.forEach((block, index) =>
        paths[index].get(net)?.forEach((lanes, word) => {
          explained[index * LANE_WORDS + word] = lanes & excited(block, net, value, word);
        }),
      );
      classes.set(key, { fault, sites: [{ net, model }], explained, simulated: 0, contradicted: 0 });
    });
  }
  return [...classes.values()];
}

function simulateNextBlock(replay: LogReplay, faults: FaultClass): void {
  const block = replay.log.blocks[faults.simulated];
  const wrong = replay.mismatches(block, replay.respond(block, [{ behaviour: faults.fault }]));
  const failing = failingLanes(block);
  lanesAt(faults.explained, faults.simulated++).set(failing.map((word, at) => word & ~wrong[at]));
  faults.contradicted += countLanes(wrong.map((word, at) => word & ~failing[at]));
}

/** The faults that explain the most of the `open` patterns, and of those, contradict the fewest. */
function bestFaults(replay: LogReplay, classes: readonly FaultClass[], open: Int32Array): FaultClass[] {
  const gainOf = ({ explained }: FaultClass): number =>
    explained.reduce((count, word, at) => count + countBits(word & open[at]), 0);
  let best = { gain: 1, contradicted: Infinity, classes: new Array<FaultClass>() };
  const marginOf = (faults: FaultClass): number =>
    gainOf(faults) - best.gain || best.contradicted - faults.contradicted;
  const bounded = classes.map((faults) => ({ faults, bound: gainOf(faults) })).sort((a, b) => b.bound - a.bound);
  for (const { faults, bound } of bounded) {
    if (bound < best.gain) break;
    while (faults.simulated < replay.log.blocks.length && marginOf(faults) >= 0) simulateNextBlock(replay, faults);
    const margin = marginOf(faults);
    if (margin > 0) best = { gain: gainOf(faults), contradicted: faults.contradicted, classes: [faults] };
    else if (margin === 0) best.classes.push(faults);
  }
  return best.classes;
}

function cover(log: FailLog): RawDefect[] {
  const [replay, classes] = [new LogReplay(log), tracedFaults(log)];
  const open = Int32Array.from(log.blocks.flatMap((block) => [...failingLanes(block)]));
  const defects: RawDefect[] = [];
  while (defects.length < MOST_DEFECTS) {
    const best = bestFaults(replay, classes, open);
    if (best.length === 0) break;
    defects.push([{ sites: best.flatMap(({ sites }) => sites), probability: 1, explained: best[0].explained }]);
    best[0].explained.forEach((word, at) => (open[at] &= ~word));
  }
  return defects;
}

export const stuckAtCover: FailLogMethod = {
  name: 'stuck-at-cover',
  locate: cover,
  found: 'This method takes every defect for stuck nets. Use it only for comparison.',
  none: 'No stuck net gives the bits of any failing pattern.',
};
