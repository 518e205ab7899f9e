import type { Design } from '../../tuning/design/design.js';
import { describeGaps } from '../common/coverage-gaps.js';
import {
  describeBudgets,
  designLetter,
  designTables,
  explainDesignColumns,
  explainOutcome,
  headlineOf,
} from '../design-text.js';
import { withOneHeading } from '../tuning-tables.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { banner, bullets, facts, figure, htmlTable, page, pageSection } from './page.js';
import { COLOUR } from './style.js';

const SIZE = { width: CHART_WIDTH / 2 - 12, height: 260 };
const BY_DESIGN = { field: 'design', type: 'nominal', legend: null } as const;
const LABEL = { type: 'text', dx: 11, dy: -8, fontWeight: 'bold', fontSize: 13 } as const;
const LIMIT = { type: 'rule' as const, strokeDash: [6, 4], color: COLOUR.ink };

const TITLE = { anchor: 'start', fontSize: 13 } as const;

function coverageChart({ rows, budgets }: Design): Promise<Markup> {
  const values = rows.flatMap((row, index) =>
    row.curve.map(({ patterns, coverage }) => ({
      design: designLetter(index),
      time: (row.expectedTimeMs * patterns) / row.patterns,
      coverage,
      isEnd: patterns === row.patterns,
    })),
  );
  const x = {
    field: 'time',
    type: 'quantitative',
    title: 'test time, ms',
    scale: { type: 'log', nice: false, padding: 24 },
  } as const;
  const y = {
    field: 'coverage',
    type: 'quantitative',
    title: null,
    scale: { zero: false, padding: 16, nice: false },
    axis: { format: '.1~%', tickCount: 6 },
  } as const;
  const ends = [{ filter: 'datum.isEnd' }];
  return chart('Stuck-at coverage of each design, over its test time', {
    title: { ...TITLE, text: 'Stuck-at coverage' },
    ...SIZE,
    data: { values },
    layer: [
      { data: { values: [{ coverage: budgets.coverage }] }, mark: LIMIT, encoding: { y } },
      { mark: { type: 'line', strokeWidth: 1.8 }, encoding: { x, y, color: BY_DESIGN } },
      { transform: ends, mark: { type: 'circle', size: 60, opacity: 1 }, encoding: { x, y, color: BY_DESIGN } },
      { transform: ends, mark: LABEL, encoding: { x, y, color: BY_DESIGN, text: BY_DESIGN } },
    ],
  });
}

function costChart({ rows, budgets }: Design): Promise<Markup> {
  const values = rows.map(({ uses }, index) => ({ design: designLetter(index), ...uses }));
  const x = {
    field: 'area',
    type: 'quantitative',
    title: 'added area',
    axis: { format: '.1~%', tickCount: 6 },
    scale: { padding: 20 },
  } as const;
  const y = {
    field: 'romBytes',
    type: 'quantitative',
    title: null,
    scale: { type: 'log', padding: 20, nice: false },
    axis: { format: ',d', tickCount: 4 },
  } as const;
  const { area, romBytes } = budgets;
  return chart('ROM and area of each design', {
    title: { ...TITLE, text: 'ROM, bytes' },
    ...SIZE,
    data: { values },
    layer: [
      { data: { values: area === undefined ? [] : [{ area }] }, mark: LIMIT, encoding: { x } },
      { data: { values: romBytes === undefined ? [] : [{ romBytes }] }, mark: LIMIT, encoding: { y } },
      { mark: { type: 'circle', size: 90, opacity: 1 }, encoding: { x, y, color: BY_DESIGN } },
      { mark: LABEL, encoding: { x, y, color: BY_DESIGN, text: BY_DESIGN } },
    ],
  });
}

async function tradeOffs(design: Design): Promise<HtmlContent> {
  const charts = await Promise.all([coverageChart(design), costChart(design)]);
  return pageSection(
    'Trade-offs',
    figure(html`<div class="pairs">${charts}</div>`, 'A dashed line is the target or a budget.'),
    designTables(design).map((rows) => html`<div class="dense">${htmlTable(withOneHeading(rows))}</div>`),
    html`<small>${explainDesignColumns(design).join(' ')}</small>`,
  );
}

export async function designPage(design: Design): Promise<string> {
  return page(`A self-test for ${design.circuit}`, [
    banner(design.recommendation ? 'good' : 'bad', headlineOf(design), explainOutcome(design).join(' ')),
    facts({ Circuit: design.circuit, Target: describeBudgets(design.budgets) }),
    bullets(describeGaps(design.coverageGaps)),
    design.rows.length > 0 && (await tradeOffs(design)),
  ]);
}
