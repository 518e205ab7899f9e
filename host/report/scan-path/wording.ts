import type { ChainRecord } from '../../../proto/chain-record.js';
import type { Diagnosis, ScanPathDefect, ScanSite, ScanSuspect } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { defectNumber, describeExplained, formatChance, listSome } from '../common/findings.js';
import { indent, table } from '../common/terminal.js';
import { describeCellTests } from './cell-tests.js';

const SUSPECTS_SHOWN = 5;
const CELLS_SHOWN = 4;

/** Only reconfigurable paths can leave a defect more than one. */
const chainsOf = ({ suspects }: ScanPathDefect): number[] => [
  ...new Set(suspects.flatMap(({ sites }) => sites.map(({ chain }) => chain))),
];

export function scanPathTitle(diagnosis: Diagnosis, defect: ScanPathDefect): string {
  const { firstKeyCycle } = defect;
  const since =
    firstKeyCycle === undefined ? 'seen only in the retest' : `first seen in key cycle ${formatCount(firstKeyCycle)}`;
  const title = `Defect${defectNumber(diagnosis, defect)} in the scan path, chain ${chainsOf(defect).join(' or ')}`;
  return diagnosis.log ? title : `${title}, ${since}`;
}

/** As in `positions 3-5, 9`. */
function describeRuns(sites: readonly ScanSite[]): string {
  const runs: [number, number][] = [];
  for (const { position } of sites) {
    const run = runs.at(-1);
    if (run?.[1] === position - 1) run[1] = position;
    else runs.push([position, position]);
  }
  const spans = runs.map(([first, last]) => (first === last ? String(first) : `${first}-${last}`));
  return `position${sites.length === 1 ? '' : 's'} ${listSome(spans, CELLS_SHOWN)}`;
}

/** Names the chains too, unless all lie in `chain`. */
export function describePositions(sites: readonly ScanSite[], chain: number): string {
  if (sites.every((site) => site.chain === chain)) return describeRuns(sites);
  return [...new Set(sites.map((site) => site.chain))]
    .map((own) => `chain ${own} ${describeRuns(sites.filter((site) => site.chain === own))}`)
    .join('; ');
}

export const describeCells = ({ sites }: ScanSuspect): string =>
  sites.length <= CELLS_SHOWN
    ? sites.map(({ cell }) => cell).join(' or ')
    : `one of ${plural(sites.length, 'cell')} from ${sites[0].cell} to ${sites[sites.length - 1].cell}`;

export const describeSignatures = (suspect: Omit<ScanSuspect, 'model' | 'sites'>, diagnosis: Diagnosis): string =>
  suspect.explains > 0 ? describeExplained(suspect, diagnosis) : '';

/** What holds for all the suspects of a defect. */
export function scanPathDetails(defect: ScanPathDefect): string[] {
  const { scanPath } = defect;
  const { uncleared } = scanPath;
  const [{ activation }] = defect.suspects;
  const chain = chainsOf(defect).length > 1 ? `Chain ${scanPath.chain}` : 'The chain';
  return [
    `${chain} has ${plural(scanPath.length, 'cell')}, counted from 0 at scan-in. Deciding stage: ${scanPath.stage}.`,
    ...(activation === undefined ? [] : [`The fault acts in an estimated ${formatChance(activation)} of the shifts.`]),
    ...(uncleared
      ? [
          `The paths do not clear ${describePositions(uncleared, scanPath.chain)} either, so a further fault may hide there.`,
        ]
      : []),
  ];
}

export function describeScanPath(diagnosis: Diagnosis, defect: ScanPathDefect): string[] {
  const rows = defect.suspects
    .slice(0, SUSPECTS_SHOWN)
    .map((suspect, index) => [
      `${index + 1}. ${describeCells(suspect)}`,
      describePositions(suspect.sites, defect.scanPath.chain),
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
