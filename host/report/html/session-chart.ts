import { formatCount, plural } from '../../numbers/format.js';
import { MARKS, type MapColumn, type Mark, type MarkCount, type SessionMap } from '../session-map.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html, type HtmlContent } from './markup.js';
import { figure } from './page.js';

const MOST_LABELS = 44;
const MOST_HEIGHT = 256;

/** How the sessions that share a cell divide it. However few of them have a mark, it gets `leastPixels`. */
const DIVISIONS = {
  width: { mostRows: 64, leastPixels: 4 },
  height: { mostRows: 32, leastPixels: 2 },
};
/** Narrower columns would look barred if their width were divided. */
const MOST_WIDE_COLUMNS = 16;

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

/** A part of a cell, from 0 to 1. */
interface Part {
  readonly start: number;
  readonly end: number;
  readonly label: string;
}

/** In columns and sessions. A session's number stands at the middle of its row, and a key cycle's of its column. */
interface Rectangle {
  readonly left: number;
  readonly right: number;
  readonly from: number;
  to: number;
  readonly label: string;
}

interface Grid {
  readonly sessions: number;
  readonly rowSize: number;
  readonly divided: keyof typeof DIVISIONS;
  /** The share of a cell that a mark gets at least, and the share of its place that a column fills. */
  readonly least: number;
  readonly columnWidth: number;
}

const spanLabel = ({ firstKeyCycle: first, lastKeyCycle: last }: MapColumn): string =>
  first === last ? formatCount(first) : `${formatCount(first)}–${formatCount(last)}`;

/** Divides a cell among its marks by their shares, after giving each the `least` share. */
function partsOf(tally: readonly MarkCount[], least: number): Part[] {
  const sessions = tally.reduce((sum, { count }) => sum + count, 0);
  const reserved = Math.min(least, 1 / tally.length);
  let end = 0;
  return tally.map(({ mark, count }) => {
    const start = end;
    end += reserved + (count / sessions) * (1 - reserved * tally.length);
    return { start, end, label: LOOKS[mark].label };
  });
}

function gridOf(sessions: number, columns: number): Grid {
  const divided = columns <= MOST_WIDE_COLUMNS ? 'width' : 'height';
  const { mostRows, leastPixels } = DIVISIONS[divided];
  const cellPixels = divided === 'width' ? CHART_WIDTH / columns : MOST_HEIGHT / mostRows;
  // Columns that touch overlap a little, so that no seam shows between them.
  const columnWidth = columns <= MOST_LABELS ? 0.94 : 1.06;
  return { sessions, rowSize: Math.ceil(sessions / mostRows), divided, least: leastPixels / cellPixels, columnWidth };
}

/** Parts that go on alike in the next row are drawn as one rectangle. */
function rectanglesOf(column: MapColumn, index: number, grid: Grid): Rectangle[] {
  const { sessions, rowSize, divided, least, columnWidth } = grid;
  const x = (share: number): number => index + (share - 0.5) * columnWidth;
  const rectangles: Rectangle[] = [];
  for (let first = 0; first < sessions; first += rowSize) {
    const y = (share: number): number => first - 0.5 + share * Math.min(rowSize, sessions - first);
    for (const { start, end, label } of partsOf(column.tally(first, rowSize), least)) {
      const [left, right, from, to] =
        divided === 'width' ? [x(start), x(end), y(0), y(1)] : [x(0), x(1), y(start), y(end)];
      const above = rectangles.findLast((other) => other.label === label);
      if (above?.left === left && above.right === right && above.to === from) above.to = to;
      else rectangles.push({ left, right, from, to, label });
    }
  }
  return rectangles;
}

/** `source` says how much the map can know. */
export async function sessionChart({ sessions, columns, latest }: SessionMap, source: string): Promise<HtmlContent> {
  if (sessions === 0 || columns.length === 0) return html`<p>No session is recorded.</p>`;
  const named = new Map(columns.map((column) => [spanLabel(column), column]));
  if (latest) named.set('last run', latest);
  const grid = gridOf(sessions, named.size);
  const rectangles = [...named.values()].flatMap((column, index) => rectanglesOf(column, index, grid));
  const isDrawn = (mark: Mark): boolean => rectangles.some(({ label }) => label === LOOKS[mark].label);
  const looks = MARKS.filter((mark) => mark !== 'mismatched' || isDrawn(mark)).map((mark) => LOOKS[mark]);
  const spans = [...named.keys()];
  const labelled = spans.filter((_, index) => spans.length <= MOST_LABELS || index % 10 === 0);
  const crowded = labelled.length * Math.max(...labelled.map((span) => span.length)) > 105;

  const picture = await chart('Outcome of each session by key cycle', {
    width: CHART_WIDTH,
    height: Math.min(MOST_HEIGHT, 28 * sessions),
    data: { values: rectangles },
    mark: 'rect',
    encoding: {
      x: {
        field: 'left',
        type: 'quantitative',
        title: 'key cycle',
        scale: { domain: [-0.5, spans.length - 0.5], nice: false },
        axis: {
          grid: false,
          values: labelled.map((span) => spans.indexOf(span)),
          labelExpr: `${JSON.stringify(spans)}[datum.value]`,
          labelAngle: crowded ? -45 : 0,
          labelFlush: false,
          labelOverlap: false,
        },
      },
      x2: { field: 'right' },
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
  const { rowSize, divided } = grid;
  const rows =
    rowSize > 1 && ` A row holds ${plural(rowSize, 'session')}, and its ${divided} is divided among their outcomes.`;
  // Smoothed edges would show as seams between the rows.
  return figure([TEXTURES, html`<div style="shape-rendering: crispEdges">${picture}</div>`], [source, rows]);
}
