import { parse, View } from 'vega';
import { compile, type Config, type TopLevelSpec } from 'vega-lite';
import { html, Markup } from './markup.js';
import { COLOUR, FONT } from './style.js';

/** Of a chart that spans the page. */
export const CHART_WIDTH = 900;

const LABELS = { labelColor: COLOUR.ink, labelFontSize: 12, titleColor: COLOUR.muted, titleFontSize: 12 };

const CONFIG: Config = {
  font: FONT,
  // The chart as a whole gets a description; one on every mark would triple the file.
  aria: false,
  autosize: { type: 'fit-x', contains: 'padding' },
  view: { stroke: COLOUR.rule },
  axis: { ...LABELS, gridColor: '#e9ecf0', domainColor: COLOUR.muted, tickColor: COLOUR.muted },
  legend: { ...LABELS, orient: 'top', titleOrient: 'left', labelLimit: 0 },
  // Okabe and Ito's colours, which stay apart under every common colour blindness.
  range: { category: ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'] },
};

/** Draws a Vega-Lite chart as inline SVG. Vega is slow to load, so import a page's module only to write that page. */
export async function chart(description: string, spec: TopLevelSpec): Promise<Markup> {
  const view = new View(parse(compile(spec, { config: CONFIG }).spec), { renderer: 'none' });
  const svg = await view.toSVG();
  view.finalize();
  const compact = svg.replace(/<[^>]*>/g, (tag) => tag.replace(/(\.\d{2})\d+(?![\de])/g, '$1'));
  return html`<div role="img" aria-label="${description}">${new Markup(compact)}</div>`;
}
