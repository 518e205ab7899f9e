import type { CellTestEvidence } from '../../diagnosis/core/result.js';
import { analogueNotes, faultRows, stepRows, summariseFaults } from '../scan-path/cell-tests.js';
import { html, type Content } from './markup.js';
import { htmlTable } from './page.js';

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
