import { csv } from './common/csv.js';
import type { FleetSite, FleetSummary, FleetUnit, ModuleFinding, SiteFinding } from './fleet-result.js';
import { nameOfSite } from './fleet-tables.js';

const allSites = (sites: readonly FleetSite[]): string => sites.map(nameOfSite).join(' ');

export const UNITS_CSV_HEADER = csv([
  [
    'file',
    'unit',
    'verdict',
    'firstFailure',
    'recorded',
    'explained',
    'defects',
    'model',
    'probability',
    'sites',
    'error',
  ],
]);

/** One row, with the first suspect of the most certain defect. */
export function unitCsv(unit: FleetUnit): string {
  if ('error' in unit) return csv([[unit.file, ...new Array<undefined>(9).fill(undefined), unit.error]]);
  const { unit: name, verdict, signatures, defects } = unit.diagnosis;
  const first = defects.at(0)?.suspects[0];
  const counts = [signatures.recorded, signatures.explained, defects.length];
  const suspect = [first?.model, first?.probability, first && allSites(first.sites)];
  return csv([[unit.file, name, verdict, unit.firstFailure, ...counts, ...suspect, undefined]]);
}

export function findingsCsv({ systematic, systematicModules, withinChance }: FleetSummary): string {
  const rowOf = (finding: SiteFinding | ModuleFinding, isSystematic: boolean): (string | number | undefined)[] => [
    ...('sites' in finding ? ['site', allSites(finding.sites), finding.model] : ['module', finding.module, undefined]),
    ...[
      isSystematic ? 'yes' : 'no',
      finding.units,
      finding.expected,
      finding.p,
      finding.firstFailure?.median,
      finding.plan,
    ],
  ];
  return csv([
    ['kind', 'name', 'model', 'systematic', 'units', 'expected', 'p', 'medianFirstFailure', 'plan'],
    ...[...systematic, ...systematicModules].map((finding) => rowOf(finding, true)),
    ...withinChance.map((finding) => rowOf(finding, false)),
  ]);
}
