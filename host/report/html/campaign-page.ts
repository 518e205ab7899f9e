import type { CampaignResult, ResultRow } from '../campaign-result.js';
import { circuitLabel, legendOf, resultTables } from '../campaign-tables.js';
import { chart } from './chart.js';
import { html, type HtmlContent } from './markup.js';
import { bullets, htmlTable, page, pageSection } from './page.js';

const PANEL_WIDTH = 250;

/** Each method has its own shape as well as its own colour. */
function headlineChart(
  name: string,
  { columns }: CampaignResult,
  rows: readonly ResultRow[],
  unit: 'share' | 'amount',
): Promise<HtmlContent> | undefined {
  const values = Object.entries(columns).flatMap(([key, column]) =>
    rows.flatMap((row) => {
      const figure = row.figures[key];
      if (column.headline === undefined || column.unit !== unit) return [];
      if (typeof figure === 'number' || Number.isNaN(figure.value)) return [];
      const { value } = figure;
      const interval = Number.isFinite(figure.high) ? figure : { low: value, high: value };
      return { panel: column.headline, circuit: circuitLabel(row), method: row.method, value, ...interval };
    }),
  );
  if (values.length === 0) return undefined;
  const method = { field: 'method', type: 'nominal', sort: null } as const;
  const scale = unit === 'share' ? { scale: { domain: [0, 1] }, axis: { format: '%', tickCount: 5 } } : {};
  const along = { type: 'quantitative', title: null, ...scale } as const;
  return chart(`${name}, with 95% intervals`, {
    data: { values },
    autosize: 'pad',
    facet: { column: { field: 'panel', sort: null, title: null, header: { labelFontSize: 13 } } },
    resolve: { scale: { x: 'independent' } },
    spec: {
      width: PANEL_WIDTH,
      height: { step: 12 },
      encoding: { y: { field: 'circuit', type: 'nominal', sort: null, title: null }, yOffset: method, color: method },
      layer: [
        {
          mark: { type: 'rule', strokeWidth: 1.5 },
          encoding: { x: { field: 'low', ...along }, x2: { field: 'high' } },
        },
        {
          mark: { type: 'point', filled: true, size: 60, opacity: 1 },
          encoding: { x: { field: 'value', ...along }, shape: method },
        },
      ],
    },
  });
}

export async function campaignPage(result: CampaignResult): Promise<string> {
  const sections: HtmlContent[] = [];
  for (const { name, rows, cells } of resultTables(result)) {
    const charts = [
      await headlineChart(name, result, rows, 'share'),
      await headlineChart(name, result, rows, 'amount'),
    ];
    sections.push(pageSection(name, charts, html`<div class="dense">${htmlTable(cells, 'll')}</div>`));
  }
  return page(result.title, [
    html`<h1>${result.title}</h1>
      <p>${result.description}</p>`,
    sections,
    pageSection('Columns', bullets(legendOf(result))),
  ]);
}
