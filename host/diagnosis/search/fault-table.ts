import { netOfSite, siteCount } from '../../../bist/faults/site.js';
import { IntList } from '../../../bist/netlist/int-list.js';
import { addLane, LANE_WORDS, LANES, noLanes, lowestLane } from '../../../bist/sim/lanes.js';
import { ENTRY } from '../../../bist/sim/stem-errors.js';
import type { Context } from '../evidence/context.js';
import type { Replay } from '../evidence/replay.js';

export const TABLE_KINDS = ['stuck-at-0', 'stuck-at-1', 'slow-to-rise', 'slow-to-fall'] as const;

/**
 * The error that every stuck-at and slow-edge fault makes in each slot of a context. Signatures are folded to 32 bits,
 * which keeps them linear: the table only proposes, and what it proposes is then checked in full.
 */
export class FaultTable {
  /** For each site that shows at all: the site, and its stem. Fault f is kind `f & 3` at site number `f >> 2`. */
  readonly sites = new IntList();
  readonly stems = new IntList();
  readonly slots: number;
  private readonly errors = new IntList();
  private readonly placeOf: Int32Array;
  /** The row in hand: the lanes in which its stem is seen, and the error in each. */
  private readonly seen = noLanes();
  private readonly laneErrors = new Int32Array(LANES);

  constructor(
    private readonly replay: Replay,
    { map, defects }: Context,
  ) {
    this.placeOf = new Int32Array(siteCount(replay.plan.circuit)).fill(-1);
    this.slots = map.slots.length;
    replay.forEachBlock(map, defects, true, (block) => {
      const slotOf = map.slotOf.subarray(block * LANES);
      replay.errors.forEachRow(replay.errors.stems, (stem, entries, start, end) => {
        if (start === end) return;
        this.seen.fill(0);
        for (let at = start; at < end; at += ENTRY) {
          addLane(this.seen, entries[at]);
          this.laneErrors[entries[at]] = entries[at + 1] ^ entries[at + 2];
        }
        this.addRegion(stem, slotOf);
      });
    });
  }

  get faults(): number {
    return 4 * this.sites.length;
  }

  errorOf(fault: number, slot: number): number {
    return this.errors.items[fault * this.slots + slot];
  }

  private addRegion(stem: number, slotOf: Int32Array): void {
    const { seen, laneErrors, placeOf, slots } = this;
    const { circuit, values, launchValues } = this.replay.simulator;
    const { sites, lanes } = this.replay.errors.traceRegion(stem);
    for (let index = 0; index < sites.length; index++) {
      const site = sites[index];
      const net = netOfSite(circuit, site) * LANE_WORDS;
      for (let word = 0; word < LANE_WORDS; word++) {
        let shown = lanes[index * LANE_WORDS + word] & seen[word];
        if (shown === 0) continue;
        if (placeOf[site] < 0) placeOf[site] = this.addSite(site, stem);
        const [errors, first] = [this.errors.items, 4 * placeOf[site] * slots];
        const [isLow, switched] = [~values[net + word], values[net + word] ^ launchValues[net + word]];
        for (; shown !== 0; shown &= shown - 1) {
          const lane = lowestLane(word, shown);
          const cell = first + ((isLow >>> lane) & 1) * slots + slotOf[lane];
          errors[cell] ^= laneErrors[lane];
          errors[cell + 2 * slots] ^= laneErrors[lane] & -((switched >>> lane) & 1);
        }
      }
    }
  }

  private addSite(site: number, stem: number): number {
    this.sites.push(site);
    this.stems.push(stem);
    for (let cell = 0; cell < 4 * this.slots; cell++) this.errors.push(0);
    return this.sites.length - 1;
  }
}
