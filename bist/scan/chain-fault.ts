/** What can be wrong with a scan cell's part in shifting. Firmware uses this too, so it knows nothing of netlists. */

/** A slow cell passes an edge on one shift late, and a fast one, which violates its hold time, one shift early. */
export const CHAIN_KINDS = [
  'chain-stuck-at-0',
  'chain-stuck-at-1',
  'chain-slow',
  'chain-slow-to-rise',
  'chain-slow-to-fall',
  'chain-fast',
  'chain-fast-to-rise',
  'chain-fast-to-fall',
] as const;
export type ChainKind = (typeof CHAIN_KINDS)[number];

export interface ChainFault {
  readonly kind: ChainKind;
  /** Counts from 0 at scan-in. The cells from here on are downstream. */
  readonly position: number;
  /** The probability that it acts in any one shift. */
  readonly activation: number;
}

/** The faults of each chain that has any, by the chain's number. */
export type ChainFaults = ReadonlyMap<number, readonly ChainFault[]>;

/** A fault as it is injected: on a scan cell, whichever chain that is in. */
export interface ChainDefect {
  readonly kind: ChainKind;
  readonly cell: number;
  readonly activation: number;
}

export const isStuck = (kind: ChainKind): boolean => kind.startsWith('chain-stuck');
export const isSlow = (kind: ChainKind): boolean => kind.startsWith('chain-slow');

/** The output of a stuck cell. */
export const stuckValue = (kind: ChainKind): number => Number(kind === 'chain-stuck-at-1');

/** Timing faults act only while a chain shifts, but stuck cells drive their value between captures too. */
export const stuckCells = (chains: readonly Uint32Array[], faults: ChainFaults): [cell: number, value: number][] =>
  [...faults].flatMap(([chain, own]) =>
    own
      .filter(({ kind, activation }) => isStuck(kind) && activation === 1)
      .map(({ kind, position }): [number, number] => [chains[chain][position], stuckValue(kind)]),
  );

export function faultsOfDefects(chains: readonly Uint32Array[], defects: readonly ChainDefect[]): ChainFaults {
  const faults = new Map<number, ChainFault[]>();
  for (const { kind, cell, activation } of defects.filter((defect) => defect.activation > 0)) {
    const chain = chains.findIndex((cells) => cells.includes(cell));
    faults.set(chain, [...(faults.get(chain) ?? []), { kind, position: chains[chain].indexOf(cell), activation }]);
  }
  return faults;
}
