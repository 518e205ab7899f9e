import type { Plan } from '../../../bist/plan/plan.js';
import { cellName } from '../../../bist/scan/cells.js';
import type { ScanPathDefect, ScanSite } from '../../diagnosis/core/result.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { COLOUR } from './style.js';

const WIDTH = 900;
const MARGIN = 70;
const SPAN = WIDTH - 2 * MARGIN;
/** The top and the height of the whole chain's strip, and of the row that shows a few of its cells. */
const STRIP = { top: 24, height: 20 };
const ROW = { top: 104, height: 34 };
const CELLS_IN_ROW = 7;
const NAME_LENGTH = 15;
/** Narrower cells are not ruled off from one another. */
const LEAST_RULED_WIDTH = 4;

const SHADES = { best: COLOUR.bad, other: '#f0b9b9', cleared: COLOUR.panel };
type Shade = keyof typeof SHADES;

const round = (value: number): number => Math.round(10 * value) / 10;

const label = (x: number, y: number, text: HtmlContent, anchor = 'middle', fill: string = COLOUR.muted): Markup =>
  html`<text x="${round(x)}" y="${y}" text-anchor="${anchor}" fill="${fill}">${text}</text>`;

const box = (x: number, width: number, { top, height }: typeof ROW, fill: string, stroke = 'none'): Markup =>
  html`<rect
    x="${round(x)}"
    y="${top}"
    width="${round(width)}"
    height="${height}"
    fill="${fill}"
    stroke="${stroke}"
  />`;

const wire = (path: string, stroke: string = COLOUR.ink): Markup =>
  html`<path d="${path}" fill="none" stroke="${stroke}" />`;

const arrow = (from: number, to: number, y: number): Markup => wire(`M${round(from)} ${y}H${round(to)}m-5 -4l5 4l-5 4`);

/** The whole chain, to scale. */
function strip(shades: readonly Shade[], { first, last }: ScanPathDefect['scanPath']): HtmlContent {
  const width = SPAN / shades.length;
  const xOf = (position: number): number => MARGIN + position * width;
  const marks = (shade: Shade): HtmlContent =>
    shades.map((own, position) => own === shade && box(xOf(position), Math.max(width, 2), STRIP, SHADES[shade]));
  const rules = shades.map((_, position) => `M${round(xOf(position))} ${STRIP.top}v${STRIP.height}`).join('');
  const middle = STRIP.top + STRIP.height / 2;
  return [
    box(MARGIN, SPAN, STRIP, SHADES.cleared),
    marks('other'),
    marks('best'),
    width >= LEAST_RULED_WIDTH && wire(rules, COLOUR.rule),
    box(MARGIN, SPAN, STRIP, 'none', COLOUR.ink),
    arrow(0, MARGIN, middle),
    arrow(WIDTH - MARGIN, WIDTH - 1, middle),
    label(0, middle - 8, 'scan-in', 'start'),
    label(WIDTH, middle - 8, 'scan-out', 'end'),
    label(
      (xOf(first) + xOf(last + 1)) / 2,
      STRIP.top - 8,
      first === last ? first : `${first}-${last}`,
      'middle',
      COLOUR.bad,
    ),
  ];
}

/** The cells from `from` on, by name, and where in the strip they lie. */
function closeUp(shades: readonly Shade[], names: readonly string[], from: number): HtmlContent {
  const [pitch, gap] = [SPAN / CELLS_IN_ROW, 22];
  const left = MARGIN + ((CELLS_IN_ROW - names.length) * pitch) / 2;
  const edge = (position: number, x: number): string =>
    `M${round(MARGIN + (position * SPAN) / shades.length)} ${STRIP.top + STRIP.height}L${round(x)} ${ROW.top - 6}`;
  const cells = names.map((name, index) => {
    const [x, shade] = [left + index * pitch, shades[from + index]];
    const short = name.length > NAME_LENGTH ? `…${name.slice(1 - NAME_LENGTH)}` : name;
    return html`<g>
      <title>${name}</title>
      ${index > 0 && arrow(x - gap / 2, x + gap / 2, ROW.top + ROW.height / 2)}
      ${box(x + gap / 2, pitch - gap, ROW, SHADES[shade], COLOUR.ink)}
      ${label(x + pitch / 2, ROW.top + 21, from + index, 'middle', shade === 'best' ? '#fff' : COLOUR.ink)}
      ${label(x + pitch / 2, ROW.top + ROW.height + 16, short, 'middle', COLOUR.ink)}
    </g>`;
  });
  const right = left + names.length * pitch;
  return [wire(edge(from, left + gap / 2) + edge(from + names.length, right - gap / 2), COLOUR.rule), cells];
}

/** A chain with its suspect interval, and a close-up of the first suspect if that fits. */
export function chainPicture({ circuit, stumps }: Plan, { suspects, scanPath }: ScanPathDefect): Markup {
  const cells = stumps.chains[scanPath.chain];
  const shades = new Array<Shade>(cells.length).fill('cleared');
  const shade = (sites: readonly ScanSite[], own: Shade): void =>
    sites.filter(({ chain }) => chain === scanPath.chain).forEach(({ position }) => (shades[position] = own));
  shade(scanPath.uncleared ?? [], 'other');
  suspects.forEach(({ sites }, rank) => shade(sites, rank === 0 ? 'best' : 'other'));
  const [first, last] = [shades.indexOf('best'), shades.lastIndexOf('best')];
  const fits = last - first < CELLS_IN_ROW;
  const from = Math.max(0, Math.min(Math.ceil((first + last - CELLS_IN_ROW) / 2), cells.length - CELLS_IN_ROW));
  const names = Array.from(cells.subarray(from, from + CELLS_IN_ROW), (cell) => cellName(circuit, cell));
  const height = fits ? ROW.top + ROW.height + 24 : STRIP.top + STRIP.height + 6;
  return html`<svg
    xmlns="http://www.w3.org/2000/svg"
    role="img"
    aria-label="Scan chain ${scanPath.chain}"
    font-family="ui-monospace, Consolas, 'DejaVu Sans Mono', monospace"
    font-size="11"
    width="${WIDTH}"
    height="${height}"
    viewBox="0 0 ${WIDTH} ${height}"
  >
    ${strip(shades, scanPath)} ${fits && closeUp(shades, names, from)}
  </svg>`;
}
