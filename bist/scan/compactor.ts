/**
 * A shared compactor: each so many neighbouring chains pass an AND gate apiece and leave through one XOR tree. A mask has
 * a bit for each chain, which is 1 if the chain is observed. The MISR is wired to the chains themselves, ahead of the masks.
 */
import { derived } from '../derived.js';
import { bitAt, packBits, unloadShifts, type CellBits } from '../stumps/scan-streams.js';
import type { PlanSettings } from '../stumps/settings.js';
import type { Stumps } from '../stumps/stumps.js';

interface Design {
  readonly settings: PlanSettings;
  readonly stumps: Stumps;
}

/** The chains behind the fullest output, and so the passes that it takes to see every chain alone. */
export const chainsAnOutput = ({
  chains,
  sharedCompactor = 1,
}: Pick<PlanSettings, 'chains' | 'sharedCompactor'>): number => Math.min(chains, sharedCompactor);

export class Compactor {
  readonly outputs: number;
  /** The bits of one unload. Output o's bit of shift s is number `s * outputs + o`. */
  readonly bits: number;
  /** For each scan cell: its chain, and the bit of the unload that it is added to. */
  readonly chainOf: Uint16Array;
  readonly bitOf: Uint32Array;

  constructor(
    readonly chains: readonly Uint32Array[],
    readonly width: number,
  ) {
    this.outputs = Math.ceil(chains.length / width);
    this.bits = this.outputs * unloadShifts({ chains });
    this.chainOf = new Uint16Array(chains.reduce((cells, { length }) => cells + length, 0));
    this.bitOf = new Uint32Array(this.chainOf.length);
    chains.forEach((cells, chain) =>
      cells.forEach((cell, position) => {
        this.chainOf[cell] = chain;
        this.bitOf[cell] = (cells.length - 1 - position) * this.outputs + this.outputOf(chain);
      }),
    );
  }

  outputOf(chain: number): number {
    return Math.floor(chain / this.width);
  }

  /** The chains behind each output. */
  get groups(): number[][] {
    const chains = [...this.chains.keys()];
    return Array.from({ length: this.outputs }, (_, at) => chains.slice(at * this.width, (at + 1) * this.width));
  }

  maskOf(isObserved: (chain: number) => boolean): Uint8Array {
    return packBits(this.chains.map((_, chain) => Number(isObserved(chain))));
  }

  unload(cells: CellBits, mask: Uint8Array): Uint8Array {
    const unload = new Uint8Array(Math.ceil(this.bits / 8));
    this.chains.forEach((own, chain) => {
      if (!bitAt(mask, chain)) return;
      for (const cell of own) unload[this.bitOf[cell] >> 3] ^= cells[cell] << (this.bitOf[cell] & 7);
    });
    return unload;
  }
}

export const compactorOf = derived(({ settings, stumps }: Design): Compactor | undefined =>
  settings.sharedCompactor ? new Compactor(stumps.chains, chainsAnOutput(settings)) : undefined,
);
