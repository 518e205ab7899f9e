/** Fault simulation that keeps, for each pattern, the scan cells that detect each stuck-at fault. */
import type { Fault } from '../../faults/collapse.js';
import { netOfSite } from '../../faults/site.js';
import type { Compactor } from '../../scan/compactor.js';
import { allLanes, isEmpty, LANE_WORDS, LANES, lanesAt, lowestLane, type Lanes } from '../../sim/lanes.js';
import type { Patterns } from '../../sim/patterns.js';
import type { Simulator } from '../../sim/simulator.js';
import { StemErrors } from '../../sim/stem-errors.js';
import { bitAt } from '../../stumps/scan-streams.js';

const WORD_LANES = LANES / LANE_WORDS;

/** The faults that flip one stem in a pattern, and the scan cells that then capture a wrong bit. */
export interface Detection {
  readonly faults: readonly Fault[];
  readonly cells: readonly number[];
}

/** The same for a block of patterns. */
interface StemEffect {
  readonly faults: readonly { readonly fault: Fault; readonly lanes: Lanes }[];
  readonly cells: Int32Array;
  readonly flips: Int32Array;
}

/** Wrong bits that leave through one output in the same shift cancel in pairs. */
export function isSeen({ chainOf, bitOf }: Compactor, { cells }: Detection, mask: Uint8Array): boolean {
  const wrong = new Set<number>();
  for (const cell of cells) if (bitAt(mask, chainOf[cell]) && !wrong.delete(bitOf[cell])) wrong.add(bitOf[cell]);
  return wrong.size > 0;
}

function effectsInBlock(simulator: Simulator, faultsAt: ReadonlyMap<number, readonly Fault[]>): StemEffect[] {
  const { circuit, kernel } = simulator;
  const errors = new StemErrors(kernel);
  return [...errors.stems].flatMap((stem) => {
    const { sites, lanes: sensitive } = errors.traceRegion(stem);
    const faults = [...sites].flatMap((site, index) =>
      (faultsAt.get(site) ?? []).flatMap((fault) => {
        const [value, stuck] = [simulator.valueOf(netOfSite(circuit, site)), fault.kind === 'stuck-at-1' ? -1 : 0];
        const lanes = lanesAt(sensitive, index).map((word, at) => word & (value[at] ^ stuck));
        return isEmpty(lanes) ? [] : [{ fault, lanes }];
      }),
    );
    if (faults.length === 0) return [];
    const { captures, lanes } = errors.traceFlip(stem, allLanes());
    const cells = captures.map((capture) => circuit.inputCount + capture);
    return [{ faults, cells, flips: lanes.slice(0, cells.length * LANE_WORDS) }];
  });
}

/** Deals the items out to the lanes of one word, each to those whose bits it has set. */
function dealt<Item>(items: ArrayLike<Item>, wordOf: (index: number) => number): (Item[] | undefined)[] {
  const hands = new Array<Item[] | undefined>(WORD_LANES);
  for (let index = 0; index < items.length; index++)
    for (let rest = wordOf(index); rest !== 0; rest &= rest - 1) (hands[lowestLane(0, rest)] ??= []).push(items[index]);
  return hands;
}

/** For each pattern in one word of the lanes. */
function detectionsIn(effects: readonly StemEffect[], word: number): Detection[][] {
  const detections = Array.from({ length: WORD_LANES }, (): Detection[] => []);
  for (const effect of effects) {
    const cells = dealt(effect.cells, (at) => effect.flips[at * LANE_WORDS + word]);
    const shown = cells.reduce((lanes: number, own, lane) => (own ? lanes | (1 << lane) : lanes), 0);
    dealt(effect.faults, (at) => effect.faults[at].lanes[word] & shown).forEach((own = [], lane) =>
      detections[lane].push({ faults: own.map(({ fault }) => fault), cells: cells[lane] ?? [] }),
    );
  }
  return detections;
}

/** Yields each pattern's number with its detections. */
export function* detectionsOf(
  simulator: Simulator,
  patterns: Patterns,
  faults: Iterable<Fault>,
): Generator<[pattern: number, detections: Detection[]]> {
  const faultsAt = new Map<number, Fault[]>();
  for (const fault of faults) faultsAt.set(fault.site, [...(faultsAt.get(fault.site) ?? []), fault]);
  for (let first = 0; first < patterns.count; first += LANES) {
    const count = simulator.load(patterns, first);
    const effects = effectsInBlock(simulator.run(), faultsAt);
    for (let lane = 0; lane < count; lane += WORD_LANES) {
      const detections = detectionsIn(effects, lane / WORD_LANES).slice(0, count - lane);
      for (const [at, seen] of detections.entries()) yield [first + lane + at, seen];
    }
  }
}
