import { formatSite } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../proto/unit-memory.js';
import type { DiagnosedDefect, Diagnosis, Suspect, SuspectSite } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import {
  cellOf,
  cutReaders,
  defectTitle,
  describeExplained,
  failingConditions,
  formatChance,
  modelName,
  moduleOf,
  suspectDetails,
} from '../common/findings.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { facts, htmlTable, pageSection } from './page.js';
import { schematic } from './schematic.js';

const SUSPECTS_SHOWN = 8;
const SITES_SHOWN = 4;
const SITES_FOLDED = 100;

export const omitted = (count: number, noun: string): HtmlContent =>
  count > 0 && html`<small>and ${plural(count, noun)}, which <code>--json</code> lists</small>`;

function siteLine(site: SuspectSite): Markup {
  const cell = cellOf(site);
  const notes = [cell && `at ${cell}`, site.model, failingConditions(site), cutReaders(site)]
    .filter(Boolean)
    .join(', ');
  return html`<div><code>${formatSite(site)}</code> <span class="note">${notes}</span></div>`;
}

function siteList({ sites }: Suspect): HtmlContent {
  const rest = sites.slice(SITES_SHOWN);
  const folded = html`<details>
    <summary>${plural(rest.length, 'more site')} with the same evidence</summary>
    ${rest.slice(0, SITES_FOLDED).map(siteLine)} ${omitted(rest.length - SITES_FOLDED, 'more site')}
  </details>`;
  return [sites.slice(0, SITES_SHOWN).map(siteLine), rest.length > 0 && folded];
}

function suspectTable(diagnosis: Diagnosis, { suspects }: DiagnosedDefect): HtmlContent {
  const rows = suspects
    .slice(0, SUSPECTS_SHOWN)
    .map((suspect, index) => [
      index + 1,
      [html`<b class="module">${moduleOf(suspect.sites[0]) || 'top level'}</b>`, siteList(suspect)],
      html`<span class="whole">${modelName(suspect)}</span>`,
      html`<b>${formatChance(suspect.probability)}</b>`,
      [describeExplained(suspect, diagnosis), suspectDetails(suspect).map((detail) => html`<small>${detail}</small>`)],
    ]);
  const share = diagnosis.method === 'likelihood' ? 'Probability' : 'Share';
  return [
    htmlTable([['Rank', 'Module and sites', 'Fault', share, 'Evidence'], ...rows], 'rllrl'),
    omitted(suspects.length - SUSPECTS_SHOWN, 'less likely suspect'),
  ];
}

function range(values: readonly number[], format: (value: number) => string): string {
  const [least, most] = [Math.min, Math.max].map((pick) => format(values.reduce((a, b) => pick(a, b))));
  return least === most ? least : `${least} to ${most}`;
}

function evidence(records: readonly FailRecord[]): Markup {
  const values = (pick: (record: FailRecord) => number | number[]): number[] => records.flatMap(pick);
  return facts({
    'Fail records': formatCount(records.length),
    Sessions: formatCount(new Set(values(({ session }) => session)).size),
    'Key cycles': range(
      values((record) => [record.firstKeyCycle, record.lastKeyCycle]),
      formatCount,
    ),
    'Temperature when recorded': `${range(
      values(({ conditions }) => conditions.temperatureC),
      String,
    )} °C`,
    'Supply when recorded': `${range(
      values(({ conditions }) => conditions.supplyMv / 1000),
      (volts) => volts.toFixed(1),
    )} V`,
  });
}

/** A defect's suspects, the records that point to them, and the logic round the best. */
export function defectSection(
  diagnosis: Diagnosis,
  defect: DiagnosedDefect,
  circuit: Circuit,
  records: readonly FailRecord[],
): Markup {
  const best = defect.suspects.at(0);
  return pageSection(
    defectTitle(diagnosis, defect),
    suspectTable(diagnosis, defect),
    records.length > 0 && evidence(records),
    best && schematic(circuit, best.sites),
  );
}
