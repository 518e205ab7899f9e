import type { Plan } from '../../../bist/plan/plan.js';
import type { CellTestEvidence, Diagnosis, ScanPathDefect } from '../../diagnosis/core/result.js';
import { formatChance } from '../common/findings.js';
import { analogueNotes, cellStepRows, faultRows, summariseFaults } from '../scan-path/cell-tests.js';
import {
  describeCells,
  describePositions,
  describeSignatures,
  scanPathDetails,
  scanPathTitle,
} from '../scan-path/wording.js';
import { chainPicture } from './chain-picture.js';
import { omitted } from './defect-section.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { figure, htmlTable, pageSection } from './page.js';

const SUSPECTS_SHOWN = 8;

export function scanPathSection(diagnosis: Diagnosis, defect: ScanPathDefect, plan: Plan): Markup {
  const rows = defect.suspects
    .slice(0, SUSPECTS_SHOWN)
    .map((suspect, index) => [
      index + 1,
      html`<code>${describeCells(suspect)}</code>`,
      describePositions(suspect.sites, defect.scanPath.chain),
      html`<span class="whole">${suspect.model}</span>`,
      html`<b>${formatChance(suspect.probability)}</b>`,
      describeSignatures(suspect, diagnosis),
    ]);
  const shades =
    defect.suspects.length > 1 || defect.scanPath.uncleared
      ? 'The first suspect is dark red, the others light.'
      : 'The suspect is red.';
  return pageSection(
    scanPathTitle(diagnosis, defect),
    htmlTable(
      [
        ['Rank', 'Cells', 'In the chain', 'Fault', 'Probability', defect.suspects[0].explains > 0 && 'Evidence'],
        ...rows,
      ],
      'rlllrl',
    ),
    omitted(defect.suspects.length - SUSPECTS_SHOWN, 'less likely suspect'),
    figure(chainPicture(plan, defect), [shades, ...scanPathDetails(defect)].join(' ')),
    defect.scanPath.cellTests && cellTestTables(defect.scanPath.cellTests),
  );
}

const cellTestTables = (evidence: CellTestEvidence): HtmlContent => [
  htmlTable(cellStepRows(evidence), 'llrr'),
  html`<p>${summariseFaults(evidence)}</p>`,
  evidence.faults.length > 0 &&
    htmlTable(
      [
        ['kind', 'at'],
        ...faultRows(evidence, Infinity).map(([kind, parts]) => [html`<span class="whole">${kind}</span>`, parts]),
      ],
      'll',
    ),
  analogueNotes(evidence).map((note) => html`<small>${note}</small>`),
];
