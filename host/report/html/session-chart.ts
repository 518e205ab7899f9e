import { formatCount, plural } from '../../numbers/format.js';
import { MARKS, type MapColumn, type Mark, type SessionMap } from '../session-map.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html, type HtmlContent } from './markup.js';
import { figure } from './page.js';

const MOST_ROWS = 64;
const MOST_LABELS = 44;

/** The marks differ in lightness and texture as well as in hue, so the map survives a monochrome printer. */
const LOOKS: Record<Mark, { readonly label: string; readonly fill: string }> = {
  passed: { label: 'passed', fill: '#bfe3cc' },
  retried: { label: 'passed on a retry', fill: 'url(#dots)' },
  failed: { label: 'failed', fill: '#7a1014' },
  mismatched: { label: 'failed at least once', fill: 'url(#bars)' },
  'not-recorded': { label: 'not recorded', fill: 'url(#hatching)' },
};

const TEXTURES = html`<svg width="0" height="0" aria-hidden="true" style="position: absolute">
  <pattern id="dots" width="4" height="4" patternUnits="userSpaceOnUse">
    <path d="M0 0h4v4h-4z" fill="#f2b134" />
    <circle cx="2" cy="2" r="0.9" fill="#4a2c00" />
  </pattern>
  <pattern id="bars" width="4" height="4" patternUnits="userSpaceOnUse">
    <path d="M0 0h4v4h-4z" fill="#fff" />
    <path d="M0 0h2.5v4h-2.5z" fill="#a11d21" />
  </pattern>
  <pattern id="hatching" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <path d="M0 0h6v6h-6z" fill="#fff" />
    <path d="M0 0h1v6h-1z" fill="#8d97a5" />
  </pattern>
</svg>`;

interface Block {
  readonly cycles: string;
  readonly from: number;
  to: number;
  readonly label: string;
}

const spanLabel = ({ firstKeyCycle: first, lastKeyCycle: last }: MapColumn): string =>
  first === last ? formatCount(first) : `${formatCount(first)}–${formatCount(last)}`;

/** Rows in a run with one mark are drawn as one block. */
function blocksOf(cycles: string, column: MapColumn, sessions: number, rowSize: number): Block[] {
  const blocks: Block[] = [];
  for (let from = 0; from < sessions; from += rowSize) {
    const { label } = LOOKS[column.markOf(from, rowSize)];
    const to = Math.min(from + rowSize, sessions);
    const previous = blocks.at(-1);
    if (previous?.label === label) previous.to = to;
    else blocks.push({ cycles, from, to, label });
  }
  return blocks;
}

/** `source` says how much the map can know. */
export async function sessionChart({ sessions, columns, latest }: SessionMap, source: string): Promise<HtmlContent> {
  if (sessions === 0 || columns.length === 0) return html`<p>No session is recorded.</p>`;
  const rowSize = Math.ceil(sessions / MOST_ROWS);
  const named = new Map(columns.map((column) => [spanLabel(column), column]));
  if (latest) named.set('last run', latest);
  const blocks = [...named].flatMap(([span, column]) => blocksOf(span, column, sessions, rowSize));
  const isDrawn = (mark: Mark): boolean => blocks.some(({ label }) => label === LOOKS[mark].label);
  const looks = MARKS.filter((mark) => mark !== 'mismatched' || isDrawn(mark)).map((mark) => LOOKS[mark]);
  const spans = [...named.keys()];
  const labelled = spans.filter((_, index) => spans.length <= MOST_LABELS || index % 10 === 0);
  const crowded = labelled.length * Math.max(...labelled.map((span) => span.length)) > 105;

  const picture = await chart('Outcome of each session by key cycle', {
    width: CHART_WIDTH,
    height: Math.min(256, 28 * sessions),
    // A session's number stands at the middle of its row.
    data: { values: blocks.map((block) => ({ ...block, from: block.from - 0.5, to: block.to - 0.5 })) },
    // Columns that touch overlap a little, so that no seam shows between them.
    mark: { type: 'bar', width: { band: spans.length <= MOST_LABELS ? 0.94 : 1.06 } },
    encoding: {
      x: {
        field: 'cycles',
        type: 'ordinal',
        title: 'key cycle',
        scale: { domain: spans, padding: 0 },
        axis: { values: labelled, labelAngle: crowded ? -45 : 0 },
      },
      y: {
        field: 'from',
        type: 'quantitative',
        title: 'session',
        scale: { domain: [-0.5, sessions - 0.5], nice: false, reverse: true },
        axis: { grid: false, tickMinStep: 1, format: ',d' },
      },
      y2: { field: 'to' },
      fill: {
        field: 'label',
        title: null,
        scale: { domain: looks.map(({ label }) => label), range: looks.map(({ fill }) => fill) },
        legend: { symbolSize: 260, symbolStrokeColor: '#566170', symbolStrokeWidth: 0.6, columnPadding: 18 },
      },
    },
  });
  const rows = rowSize > 1 && ` A row holds ${plural(rowSize, 'session')}, and has passed only if all of them have.`;
  return figure([TEXTURES, picture], [source, rows]);
}
