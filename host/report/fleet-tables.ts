import { formatSite } from '../../bist/faults/site.js';
import type { Verdict } from '../diagnosis/core/result.js';
import { formatCount, formatSpan, plural } from '../numbers/format.js';
import { listSome } from './common/findings.js';
import type { Excess, FleetSite, FleetSummary, SiteFinding } from './fleet-result.js';

// The wording and the tables of a fleet report, which the terminal, CSV and HTML share.

export type Rows = string[][];

export function nameOfSite(site: FleetSite): string {
  if ('node' in site) return `${site.node} (tree node)`;
  return 'chain' in site ? `${site.cell} (chain ${site.chain}, position ${site.position})` : formatSite(site);
}

/** A net that has one reader is listed twice among the sites, so only the distinct nets and cells are counted. */
export function nameOfFinding({ sites }: SiteFinding): string {
  const others = new Set(sites.map((site) => ('net' in site ? site.net : nameOfSite(site)))).size - 1;
  return nameOfSite(sites[0]) + (others > 0 ? ` +${others}` : '');
}

export const hasFindings = ({ systematic, systematicModules }: FleetSummary): boolean =>
  systematic.length + systematicModules.length > 0;

export function fleetHeadline(summary: FleetSummary): { heading: string; text: string } {
  const { systematic, systematicModules: modules, diagnosed, verdicts } = summary;
  const bad = verdicts.permanent + verdicts.intermittent;
  const defective = `${formatCount(bad)} of ${plural(diagnosed, 'unit')} ${bad === 1 ? 'is' : 'are'} defective`;
  if (diagnosed === 0) return { heading: 'NO UNITS', text: 'no dump was diagnosed' };
  if (!hasFindings(summary))
    return {
      heading: 'NOTHING SYSTEMATIC',
      text: `${defective}, and nothing recurs more than chance allows`,
    };
  const counts = { site: systematic.length, module: modules.length };
  const found = Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? plural(count, noun) : []));
  const verb = counts.site + counts.module > 1 ? 'recur' : 'recurs';
  return {
    heading: 'SYSTEMATIC DEFECT',
    text: `${defective}, and ${found.join(' and ')} ${verb} more than chance allows`,
  };
}

const formatP = (p: number): string => (p < 1e-99 ? '<1e-99' : p < 0.001 ? p.toExponential(0) : p.toPrecision(2));

function findingRows<Finding extends Excess>(
  summary: FleetSummary,
  findings: readonly Finding[],
  headings: readonly string[],
  cellsOf: (finding: Finding) => string[],
): Rows {
  const ifSeveral = (cell: string): string[] => (summary.plans.length > 1 ? [cell] : []);
  const rowOf = (finding: Finding): string[] => {
    const { units, expected, p, firstFailure: first, plan } = finding;
    const onset = first ? formatSpan(first.earliest, first.latest) : '-';
    return [
      ...cellsOf(finding),
      formatCount(units),
      String(Number(expected.toPrecision(2))),
      formatP(p),
      onset,
      ...ifSeveral(plan),
    ];
  };
  return [[...headings, 'units', 'by chance', 'p', 'first failures', ...ifSeveral('plan')], ...findings.map(rowOf)];
}

export const siteRows = (summary: FleetSummary, findings: readonly SiteFinding[]): Rows =>
  findingRows(summary, findings, ['site', 'model'], (finding) => [nameOfFinding(finding), finding.model]);

export const fleetModuleRows = (summary: FleetSummary): Rows =>
  findingRows(summary, summary.systematicModules, ['module'], ({ module }) => [module]);

export const verdictsIn = ({ verdicts }: FleetSummary): Verdict[] =>
  (Object.keys(verdicts) as Verdict[]).filter((verdict) => verdicts[verdict] > 0);

export function onsetRows(summary: FleetSummary): Rows {
  const { byFirstFailure: bands, verdicts: all } = summary;
  const shown = verdictsIn(summary);
  const rest = shown.map((verdict) => bands.reduce((left, band) => left - band.verdicts[verdict], all[verdict]));
  return [
    ['key cycles', ...shown],
    ...bands.map(({ from, until, verdicts }) => [
      formatSpan(from, until),
      ...shown.map((verdict) => formatCount(verdicts[verdict])),
    ]),
    ...(rest.some(Boolean) ? [['no record', ...rest.map(formatCount)]] : []),
    ['all', ...shown.map((verdict) => formatCount(all[verdict]))],
  ];
}

export const LEGEND =
  '+N: other nets or cells that the evidence cannot tell from this one. p: at most this chance that random defects recur so strongly anywhere.';

export const remarksOn = ({ notes, skipped }: FleetSummary): string[] => [
  ...notes,
  ...(skipped.length > 0 ? [`Skipped as no dumps: ${listSome(skipped, 5)}`] : []),
];
