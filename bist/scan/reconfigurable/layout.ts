/**
 * Reconfigurable scan paths, after Jang, Kim and Kang. Each cell but a chain's first has a multiplexer, through which it
 * can shift from the chain above. A setting has a bit for each control, and a path is named by the chain that it starts in.
 * Firmware uses this too, so it knows nothing of netlists.
 */
import { derived } from '../../derived.js';
import type { ScanHardware } from '../../stumps/scan-hardware.js';

/** The second stage ends after so many settings in all. That is every one, for chains of up to P^10 cells. */
const MOST_SETTINGS = 1024;

export interface Place {
  readonly chain: number;
  readonly position: number;
}

/** Neighbouring chains among which paths cross over. Above the first lies the last. */
export interface Partition {
  readonly firstChain: number;
  readonly size: number;
  /** That of its longest chain. Padding cells fill up the others, behind their outputs to the MISR. */
  readonly length: number;
}

export function checkChainCount({ reconfigurable = 0 }: ScanHardware, chains: number): void {
  if (chains < reconfigurable)
    throw new RangeError(`paths among ${reconfigurable} chains need that many, and the plan has ${chains}: add chains`);
}

/** The least M with P^M ≥ L, which is floor(log_P(L − 1)) + 1. */
function controlCount(base: number, length: number): number {
  let controls = 0;
  while (base ** controls < length) controls++;
  return controls;
}

function timesDividing(base: number, position: number): number {
  let times = 0;
  for (let rest = position; rest > 0 && rest % base === 0; rest /= base) times++;
  return times;
}

/** The first stage switches the controls on one by one, from the highest. The second counts through the other settings. */
function settingsInOrder(controls: number): number[] {
  const mirrored = (count: number): number =>
    [...Array(controls).keys()].reduce((setting, bit) => (setting << 1) | ((count >> bit) & 1), 0);
  const counts = new Set(Array.from({ length: controls + 1 }, (_, on) => 2 ** on - 1));
  for (let count = 0; counts.size < Math.min(2 ** controls, MOST_SETTINGS); count++) counts.add(count);
  return [...counts].map(mirrored);
}

export class PathLayout {
  readonly partitions: readonly Partition[];
  readonly controls: number;
  /** Of both stages, in the order in which they are applied. */
  readonly settings: readonly number[];
  /** For each position, the control of its multiplexers. */
  readonly controlAt: Uint8Array;
  private readonly partitionAt: readonly Partition[];
  /** Without the padding. */
  readonly cellsOf = derived((partition: Partition): readonly Place[] =>
    chainsOf(partition).flatMap((chain) =>
      Array.from({ length: this.lengths[chain] }, (_, position) => ({ chain, position })),
    ),
  );
  /** By setting and size of the partition. */
  private readonly descents = new Map<string, Uint8Array>();

  /** Chains that are left over join the partitions: a smaller partition could not tell all its cells apart. */
  constructor(
    readonly lengths: readonly number[],
    private readonly base: number,
  ) {
    const count = Math.floor(lengths.length / base);
    const boundary = (index: number): number => Math.floor((index * lengths.length) / count);
    this.partitions = Array.from({ length: count }, (_, index) => {
      const own = lengths.slice(boundary(index), boundary(index + 1));
      return { firstChain: boundary(index), size: own.length, length: Math.max(...own) };
    });
    this.partitionAt = this.partitions.flatMap((partition) => chainsOf(partition).map(() => partition));
    const longest = Math.max(...lengths);
    this.controls = controlCount(base, longest);
    this.settings = settingsInOrder(this.controls);
    this.controlAt = new Uint8Array(longest).map((_, position) => timesDividing(base, position));
  }

  /** The number of settings in the first stage. */
  get firstStage(): number {
    return this.controls + 1;
  }

  partitionOf(chain: number): Partition {
    return this.partitionAt[chain];
  }

  /** Whether a setting tells the cells at a position to shift from the chain above. */
  selects(setting: number, position: number): boolean {
    return position > 0 && ((setting >> this.controlAt[position]) & 1) === 1;
  }

  /** The path that ends in a chain. Of the positions that P^j divides, all but those of P^(j+1) have control j. */
  pathInto(partition: Partition, chain: number, setting: number): number {
    let crossings = 0;
    for (let control = 0, multiples = partition.length - 1; multiples > 0; control++) {
      const higher = Math.floor(multiples / this.base);
      if ((setting >> control) & 1) crossings += multiples - higher;
      multiples = higher;
    }
    return chainBelow(partition, chain, -crossings % partition.size);
  }

  /** For each position, by how many chains every path has moved down when it gets there. */
  descent({ size }: Partition, setting: number): Uint8Array {
    const key = `${setting} ${size}`;
    const known = this.descents.get(key);
    if (known) return known;
    const descent = new Uint8Array(this.controlAt.length);
    for (let position = 1, moved = 0; position < descent.length; position++) {
      if (this.selects(setting, position) && ++moved === size) moved = 0;
      descent[position] = moved;
    }
    this.descents.set(key, descent);
    return descent;
  }
}

/** The chain that lies so many below another in its partition, or above it if `steps` is negative. */
export const chainBelow = ({ firstChain, size }: Partition, chain: number, steps: number): number =>
  firstChain + ((chain - firstChain + steps + size) % size);

export const chainsOf = ({ firstChain, size }: Partition): number[] =>
  Array.from({ length: size }, (_, row) => firstChain + row);

/** A plan, or a die that was made from one. */
export interface ScanDesign {
  readonly settings?: ScanHardware;
  readonly stumps: { readonly chains: readonly Uint32Array[] };
}

/** Gives nothing for a design without the multiplexers. */
export const layoutOf = derived(({ settings, stumps }: ScanDesign): PathLayout | undefined =>
  settings?.reconfigurable
    ? new PathLayout(
        stumps.chains.map(({ length }) => length),
        settings.reconfigurable,
      )
    : undefined,
);
