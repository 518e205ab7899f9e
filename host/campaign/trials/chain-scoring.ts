import type { ChainFault, ChainFaults } from '../../../bist/scan/chain-fault.js';
import { isScanPath, type Diagnosis, type ScanPathDefect } from '../../diagnosis/diagnosis.js';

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
