import type { CellTestEvidence } from '../../diagnosis/diagnosis.js';
import { html, type Content } from '../html/markup.js';
import { htmlTable } from '../html/page.js';
import { analogueNotes, faultRows, stepRows, summariseFaults } from './cell-tests.js';

export const cellTestTables = (evidence: CellTestEvidence): Content => [
  htmlTable(stepRows(evidence), 'llrr'),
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
