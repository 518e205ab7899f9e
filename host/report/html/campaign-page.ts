import type { CampaignResult, ResultRow } from '../campaign-result.js';
import { circuitOf, describeTrials, LEGEND, resultTables } from '../campaign-tables.js';
import { chart } from './chart.js';
import { html, type Content } from './markup.js';
import { bullets, htmlTable, page, section } from './page.js';

const PANELS = { first: 'In a first suspect', alone: 'Alone in it', topNodes: 'Among the top five nodes' } as const;
const PANEL_WIDTH = 250;

/** Each method has its own shape as well as its own colour. */
function accuracyChart(name: string, rows: readonly ResultRow[]): Promise<Content> | undefined {
  const scored = rows.filter(({ defects }) => defects > 0);
  if (scored.length === 0) return undefined;
  const values = scored.flatMap((row) =>
    Object.entries(PANELS).map(([key, panel]) => ({
      panel,
      circuit: circuitOf(row),
      method: row.method,
      ...row[key as keyof typeof PANELS],
    })),
  );
  const method = { field: 'method', type: 'nominal', sort: null } as const;
  const share = {
    type: 'quantitative',
    title: null,
    scale: { domain: [0, 1] as number[] },
    axis: { format: '%', tickCount: 5 },
  } as const;
  return chart(`Accuracy in ${name}, with 95% intervals`, {
    data: { values },
    autosize: 'pad',
    facet: { column: { field: 'panel', sort: Object.values(PANELS), title: null, header: { labelFontSize: 13 } } },
    spec: {
      width: PANEL_WIDTH,
      height: { step: 12 },
      encoding: { y: { field: 'circuit', type: 'nominal', sort: null, title: null }, yOffset: method, color: method },
      layer: [
        {
          mark: { type: 'rule', strokeWidth: 1.5 },
          encoding: { x: { field: 'low', ...share }, x2: { field: 'high' } },
        },
        {
          mark: { type: 'point', filled: true, size: 60, opacity: 1 },
          encoding: { x: { field: 'value', ...share }, shape: method },
        },
      ],
    },
  });
}

export async function campaignPage(result: CampaignResult): Promise<string> {
  const sections: Content[] = [];
  for (const { name, rows, cells } of resultTables(result)) {
    sections.push(
      section(name, await accuracyChart(name, rows), html`<div class="dense">${htmlTable(cells, 'll')}</div>`),
    );
  }
  return page(result.title, [
    html`<h1>${result.title}</h1>
      <p>${result.description}</p>
      <p>${describeTrials(result)}.</p>`,
    sections,
    section('Columns', bullets(LEGEND)),
  ]);
}
