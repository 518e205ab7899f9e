import { netOfSite, siteCount } from '../../../bist/faults/site.js';
import { IntList } from '../../../bist/netlist/int-list.js';
import { LANE_WORDS, LANES } from '../../../bist/sim/lanes.js';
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

  constructor(replay: Replay, { map, defects }: Context) {
    const { circuit, values, launchValues } = replay.simulator;
    const placeOf = new Int32Array(siteCount(circuit)).fill(-1);
    const slots = (this.slots = map.slots.length);
    replay.forEachBlock(map, defects, true, (block) => {
      replay.errors.forEachRow(replay.errors.stems, (stem, entries, start, end) => {
        if (start === end) return;
        const region = replay.errors.traceRegion(stem);
        region.sites.forEach((site, index) => {
          const net = netOfSite(circuit, site) * LANE_WORDS;
          for (let at = start; at < end; at += ENTRY) {
            const lane = entries[at];
            if (!((region.lanes[index * LANE_WORDS + (lane >> 5)] >>> lane) & 1)) continue;
            if (placeOf[site] < 0) placeOf[site] = this.addSite(site, stem);
            const value = (values[net + (lane >> 5)] >>> lane) & 1;
            const cell = (4 * placeOf[site] + 1 - value) * slots + map.slotOf[block * LANES + lane];
            const error = entries[at + 1] ^ entries[at + 2];
            this.errors.items[cell] ^= error;
            if (((launchValues[net + (lane >> 5)] >>> lane) & 1) !== value)
              this.errors.items[cell + 2 * slots] ^= error;
          }
        });
      });
    });
  }

  get faults(): number {
    return 4 * this.sites.length;
  }

  errorOf(fault: number, slot: number): number {
    return this.errors.items[fault * this.slots + slot];
  }

  private addSite(site: number, stem: number): number {
    this.sites.push(site);
    this.stems.push(stem);
    for (let cell = 0; cell < 4 * this.slots; cell++) this.errors.push(0);
    return this.sites.length - 1;
  }
}
