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

interface FaultyChain {
  readonly chain: number;
  readonly injected: readonly ChainFault[];
  readonly found: readonly ScanPathDefect[];
}

/** For each faulty chain: its faults, and the defects that were found in it, both in their order along the chain. */
const byChain = ({ defects }: Diagnosis, faults: ChainFaults): FaultyChain[] =>
  Array.from(faults, ([chain, own]) => ({
    chain,
    injected: own.toSorted((a, b) => a.position - b.position),
    found: defects
      .filter(isScanPath)
      .filter(({ scanPath }) => scanPath.chain === chain)
      .sort((a, b) => firstPositions(a)[0] - firstPositions(b)[0]),
  }));

/** Faults and defects are paired in order. Where their numbers differ, a fault takes the defect that suits it best. */
function scoreInChain(faults: readonly ChainFault[], defects: readonly ScanPathDefect[]): ChainScore[] {
  return faults.map(({ kind, position }, index) => {
    const distanceTo = (defect: ScanPathDefect): number =>
      Math.min(...firstPositions(defect).map((own) => Math.abs(own - position)));
    const isCounted = defects.length === faults.length;
    const defect = isCounted ? defects[index] : defects.toSorted((a, b) => distanceTo(a) - distanceTo(b)).at(0);
    if (!defect) return { first: false, near: false, named: false };
    const place = defect.suspects.findIndex(({ sites }) => sites.some((site) => site.position === position));
    return {
      ...(place >= 0 && { rank: place * defects.length + defects.indexOf(defect) + 1 }),
      first: place === 0,
      near: distanceTo(defect) <= NEAR,
      named: isCounted && defect.suspects[0].model === kind,
      cells: firstPositions(defect).length,
    };
  });
}

export const scoreChainFaults = (diagnosis: Diagnosis, faults: ChainFaults): ChainScore[] =>
  byChain(diagnosis, faults).flatMap(({ injected, found }) => scoreInChain(injected, found));

/** A rank that counts cells rather than suspects, so that a suspect of many tied cells earns no more than a guess. */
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

/** Faults and defects are paired as for `scoreChainFaults`, and each surplus defect costs a fault one place. */
export function cellRanks({ stumps }: Plan, diagnosis: Diagnosis, faults: ChainFaults): CellRank[] {
  return byChain(diagnosis, faults).flatMap(({ chain, injected, found }) => {
    const surplus = Math.max(0, found.length - injected.length);
    return injected.map(({ position }, index) =>
      (found.length === injected.length || found.length === 0 ? [found.at(index)] : found)
        .map((defect) => rankIn(defect, position, stumps.chains[chain].length, surplus))
        .reduce((best, other) => (other.mean < best.mean ? other : best)),
    );
  });
}
