import { Random } from '../../bist/random.js';
import { FLUSH_BITS, FLUSH_PATTERN, flushCycles, flushResponse } from '../../bist/scan/flush.js';
import { drawnForm } from '../../bist/scan/forms.js';
import type { ShiftFaults } from '../../bist/scan/passage.js';
import { shiftCount, type Stumps } from '../../bist/stumps/stumps.js';
import type { FlushResponses } from '../firmware/hal/hardware.js';
import type { BrokenTree } from './broken-tree.js';
import type { FlippedBit, PathFabric } from './path-fabric.js';
import { Radiation } from './radiation.js';
import { placeOfUpset } from './strikes.js';

export const NO_WRONG_RESPONSES: FlushResponses = new Map();

/**
 * The scan chains during a flush. It has its own cycle count and random numbers, so it does not disturb the logic
 * test's.
 */
export class FlushPath {
  faults: ShiftFaults = new Map();
  /** It answers for the chains' faults too. */
  brokenTree: BrokenTree | undefined;
  private readonly radiation: Radiation;
  private occasion = '';
  private flushes = 0;

  constructor(
    private readonly stumps: Stumps,
    private readonly surroundings: Radiation,
    private readonly seed: number,
  ) {
    this.radiation = new Radiation(seed, surroundings.clockHz, 'flush ');
  }

  begin(occasion: string): void {
    this.occasion = occasion;
    this.flushes = 0;
  }

  flush(): FlushResponses {
    const { faults, brokenTree } = this;
    if (faults.size === 0 && !brokenTree && this.surroundings.isCalm) return NO_WRONG_RESPONSES;

    const { start, flipped } = this.nextFlush();
    const responses = new Map(brokenTree?.flush(`${this.occasion} ${start}`));
    for (const [chain, own] of brokenTree ? [] : faults)
      responses.set(chain, flushResponse(drawnForm(new Random(this.seed, 'flush', this.occasion, start, chain)), own));
    for (const { chain, bit } of flipped)
      responses.set(chain, (responses.get(chain) ?? FLUSH_PATTERN) ^ (1n << BigInt(bit)));
    return new Map([...responses].filter(([, response]) => response !== FLUSH_PATTERN));
  }

  flushThrough(fabric: PathFabric, setting: number): FlushResponses {
    const { start, flipped } = this.nextFlush();
    return fabric.flush(setting, new Random(this.seed, 'paths', this.occasion, start), flipped);
  }

  /** Whether no upset comes in so many cycles of an occasion's flushes. */
  isQuiet(occasion: string, cycles: number): boolean {
    this.radiation.sources = this.surroundings.sources;
    return this.radiation.isQuiet(occasion, cycles);
  }

  /** The cycle at which it starts, and what upsets do to it. */
  private nextFlush(): { start: number; flipped: FlippedBit[] } {
    const { radiation } = this;
    const cycles = flushCycles(shiftCount(this.stumps));
    const start = cycles * this.flushes++;
    if (start === 0) {
      radiation.sources = this.surroundings.sources;
      radiation.begin(this.occasion, 0);
    }
    const flipped = radiation.between(start, start + cycles).flatMap(({ cycle, target, place }) => {
      const { chain, depth } = placeOfUpset(this.stumps, place);
      const bit = cycle - start - depth - FLUSH_BITS;
      return target === 'scan-cells' && bit >= 0 && bit < FLUSH_BITS ? { chain, position: depth, bit } : [];
    });
    return { start, flipped };
  }
}
