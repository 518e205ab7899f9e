import type { ChainRecord } from '../../../proto/chain-record.js';
import type { Diagnosis, ScanPathDefect, ScanSite, ScanSuspect } from '../../diagnosis/diagnosis.js';
import { formatCount, plural } from '../../quantities.js';
import { defectNumber, describeExplained, formatChance, listSome } from '../findings.js';
import { indent, table } from '../terminal.js';
import { describeCellTests } from './cell-tests.js';

const SUSPECTS_SHOWN = 5;
const CELLS_SHOWN = 4;

export function scanPathTitle(diagnosis: Diagnosis, defect: ScanPathDefect): string {
  const { firstKeyCycle, scanPath } = defect;
  const since =
    firstKeyCycle === undefined ? 'seen only in the retest' : `first seen in key cycle ${formatCount(firstKeyCycle)}`;
  return `Defect${defectNumber(diagnosis, defect)} in the scan path, chain ${scanPath.chain}, ${since}`;
}

/** As in `positions 3-5, 9`. Only the suspects for a stuck control can lie in several chains. */
export function describePositions(sites: readonly ScanSite[]): string {
  if (sites.some(({ chain }) => chain !== sites[0].chain))
    return listSome(
      sites.map(({ chain, position }) => `chain ${chain} position ${position}`),
      CELLS_SHOWN,
    );
  const runs: [number, number][] = [];
  for (const { position } of sites) {
    const run = runs.at(-1);
    if (run?.[1] === position - 1) run[1] = position;
    else runs.push([position, position]);
  }
  const spans = runs.map(([first, last]) => (first === last ? String(first) : `${first}-${last}`));
  return `position${sites.length === 1 ? '' : 's'} ${listSome(spans, CELLS_SHOWN)}`;
}

export const describeCells = ({ sites }: ScanSuspect): string =>
  sites.length <= CELLS_SHOWN
    ? sites.map(({ cell }) => cell).join(' or ')
    : `one of ${plural(sites.length, 'cell')} from ${sites[0].cell} to ${sites[sites.length - 1].cell}`;

export const describeSignatures = (suspect: Omit<ScanSuspect, 'model' | 'sites'>, diagnosis: Diagnosis): string =>
  suspect.explains > 0 ? describeExplained(suspect, diagnosis) : '';

/** What holds for all the suspects of a defect. */
export function scanPathDetails({ suspects: [{ activation }], scanPath }: ScanPathDefect): string[] {
  const { uncleared } = scanPath;
  return [
    `The chain has ${plural(scanPath.length, 'cell')}, counted from 0 at scan-in. Deciding stage: ${scanPath.stage}.`,
    ...(activation === undefined ? [] : [`The fault acts in an estimated ${formatChance(activation)} of the shifts.`]),
    ...(uncleared
      ? [`No passing path clears ${describePositions(uncleared)} either, so a further fault may hide there.`]
      : []),
  ];
}

export function describeScanPath(diagnosis: Diagnosis, defect: ScanPathDefect): string[] {
  const rows = defect.suspects
    .slice(0, SUSPECTS_SHOWN)
    .map((suspect, index) => [
      `${index + 1}. ${describeCells(suspect)}`,
      describePositions(suspect.sites),
      suspect.model,
      formatChance(suspect.probability),
      describeSignatures(suspect, diagnosis),
    ]);
  const hidden = defect.suspects.length - rows.length;
  const more = hidden > 0 ? [`and ${plural(hidden, 'less likely suspect')}`] : [];
  const inside = defect.scanPath.cellTests ? describeCellTests(defect.scanPath.cellTests) : [];
  return [
    scanPathTitle(diagnosis, defect),
    ...indent([...table(rows, 'lllrl'), ...more, ...scanPathDetails(defect), ...inside]),
  ];
}

export function describeChainFault({ fault, faultCount, activationPercent }: ChainRecord): string {
  const times = faultCount > 1 ? `${faultCount} × ` : '';
  return `${times}${fault ?? 'chain-mixed'}${activationPercent < 100 ? ` in ${activationPercent}%` : ''}`;
}
