import type { Plan } from '../../../bist/plan/plan.js';
import type { ChainFault, ChainFaults } from '../../../bist/scan/chain-fault.js';
import { isScanPath, type Diagnosis, type ScanPathDefect } from '../../diagnosis/core/result.js';

/** Huang et al. count an intermittent fault as found within so many cells. */
const NEAR = 2;

/** How one injected chain fault fared. */
export interface ChainScore {
  /** Its place when the suspects of all its chain's defects are taken in turn. Absent if none holds it. */
  readonly rank?: number;
  readonly first: boolean;
  readonly near: boolean;
  /** Whether its kind and the number of faults in its chain are given. */
  readonly named: boolean;
  /** In the first suspect. */
  readonly cells?: number;
}

export const firstPositions = ({ suspects }: ScanPathDefect): number[] =>
  suspects[0].sites.map(({ position }) => position);

/** Faults and defects are paired in their order along the chain. Where their numbers differ, a fault takes the defect that suits it best. */
function scoreInChain(faults: readonly ChainFault[], defects: readonly ScanPathDefect[]): ChainScore[] {
  const inOrder = defects.toSorted((a, b) => firstPositions(a)[0] - firstPositions(b)[0]);
  return faults
    .toSorted((a, b) => a.position - b.position)
    .map(({ kind, position }, index) => {
      const distanceTo = (defect: ScanPathDefect): number =>
        Math.min(...firstPositions(defect).map((own) => Math.abs(own - position)));
      const isCounted = defects.length === faults.length;
      const defect = isCounted ? inOrder[index] : inOrder.toSorted((a, b) => distanceTo(a) - distanceTo(b)).at(0);
      if (!defect) return { first: false, near: false, named: false };
      const place = defect.suspects.findIndex(({ sites }) => sites.some((site) => site.position === position));
      return {
        ...(place >= 0 && { rank: place * defects.length + inOrder.indexOf(defect) + 1 }),
        first: place === 0,
        near: distanceTo(defect) <= NEAR,
        named: isCounted && defect.suspects[0].model === kind,
        cells: firstPositions(defect).length,
      };
    });
}

export function scoreChainFaults({ defects }: Diagnosis, faults: ChainFaults): ChainScore[] {
  return [...faults].flatMap(([chain, own]) =>
    scoreInChain(
      own,
      defects.filter(isScanPath).filter(({ scanPath }) => scanPath.chain === chain),
    ),
  );
}

/** Ranks that count cells rather than suspects, so that a suspect of many tied cells earns no more than a guess among them. */

export interface CellRank {
  /** These two are taken over every order of the cells that are tied. */
  readonly mean: number;
  readonly topThree: number;
  /** The place of its suspect, or Infinity if it is in none. */
  readonly suspect: number;
}

/** The cells that are not listed are tied for the last place. */
function rankIn(defect: ScanPathDefect | undefined, position: number, length: number, ahead: number): CellRank {
  const groups = defect?.suspects.map(({ sites }) => sites.map((site) => site.position)) ?? [];
  const place = groups.findIndex((group) => group.includes(position));
  const listedAhead = (place < 0 ? groups : groups.slice(0, place)).flat().length;
  const [before, tied] = [ahead + listedAhead, place < 0 ? length - listedAhead : groups[place].length];
  return {
    mean: before + (tied + 1) / 2,
    topThree: Math.min(tied, Math.max(0, 3 - before)) / tied,
    suspect: place < 0 ? Infinity : ahead + place + 1,
  };
}

/**
 * Faults and defects are paired in their order along the chain. Where their numbers differ, a fault takes the defect that
 * suits it best, and each surplus defect costs it one place.
 */
export function cellRanks({ stumps }: Plan, { defects }: Diagnosis, faults: ChainFaults): CellRank[] {
  return [...faults].flatMap(([chain, own]) => {
    const { length } = stumps.chains[chain];
    const found = defects
      .filter(isScanPath)
      .filter(({ scanPath }) => scanPath.chain === chain)
      .sort((a, b) => firstPositions(a)[0] - firstPositions(b)[0]);
    const surplus = Math.max(0, found.length - own.length);
    return own
      .toSorted((a, b) => a.position - b.position)
      .map(({ position }, index) =>
        (found.length === own.length || found.length === 0 ? [found.at(index)] : found)
          .map((defect) => rankIn(defect, position, length, surplus))
          .reduce((best, other) => (other.mean < best.mean ? other : best)),
      );
  });
}
