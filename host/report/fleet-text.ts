import { formatCount, plural } from '../numbers/format.js';
import { indent, oneLine, table } from './common/terminal.js';
import type { FleetScenarioResult, FleetSummary, FleetTruth } from './fleet-result.js';
import { fleetHeadline, fleetModuleRows, LEGEND, onsetRows, remarksOn, siteRows, type Rows } from './fleet-tables.js';

const MOST_LINES = 20;
const RUNNERS_UP_SHOWN = 3;

function part(heading: string, lines: readonly string[], most = MOST_LINES): string[] {
  const rest = lines.length > most ? [`and ${formatCount(lines.length - most)} more, which --json lists`] : [];
  return ['', heading, ...indent([...lines.slice(0, most), ...rest])];
}

export function describeFleet(summary: FleetSummary): string[] {
  const { systematic, withinChance, failures } = summary;
  const { heading, text } = fleetHeadline(summary);
  const tablePart = (title: string, rows: Rows, alignment: string): string[] =>
    rows.length > 1 ? part(title, table(rows, alignment), MOST_LINES + 1) : [];
  const errors = failures.map(({ error }) => error);
  const remarks = [...(systematic.length + withinChance.length > 0 ? [LEGEND] : []), ...remarksOn(summary)];
  return [
    `${heading}: ${text}`,
    ...tablePart('Systematic sites', siteRows(summary, systematic), 'll'),
    ...tablePart('Systematic modules', fleetModuleRows(summary), 'l'),
    ...tablePart('Recurring, but within chance', siteRows(summary, withinChance.slice(0, RUNNERS_UP_SHOWN)), 'll'),
    ...(summary.diagnosed > 0 ? tablePart('Verdicts by first failure', onsetRows(summary), 'l') : []),
    ...(errors.length > 0 ? part(`${plural(errors.length, 'file')} could not be diagnosed`, errors) : []),
    ...(remarks.length > 0 ? ['', ...remarks] : []),
  ].map(oneLine);
}

function describeTruth({ planted, checks }: FleetTruth): string[] {
  const found = planted.map(
    ({ defect, units, rank }) =>
      `${defect}, in ${plural(units, 'unit')}, ${rank ? `is finding ${rank}` : 'is NOT called systematic'}`,
  );
  const missed = checks
    .filter(({ met }) => !met)
    .map(({ key, expected, actual }) => `expected ${key} to be ${expected}, but it is ${actual}`);
  const expectations = plural(checks.length, 'expectation');
  const met = checks.length > 0 ? `${expectations} met.` : 'The scenario has no expectations.';
  return [
    ...(found.length > 0 ? part('Planted', found) : []),
    ...(missed.length > 0 ? part(`FAILED ${missed.length} of ${expectations}:`, missed) : ['', met]),
  ];
}

export const describeFleetScenario = (result: FleetScenarioResult): string[] => [
  oneLine(result.title),
  ...indent(result.description.split('\n').filter(Boolean)),
  '',
  ...describeFleet(result.fleet),
  ...describeTruth(result),
];
