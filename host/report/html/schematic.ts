import { Graph, layout, type Point } from '@dagrejs/dagre';
import { branchName, formatSite, type SiteName } from '../../../bist/faults/site.js';
import type { Circuit, Gate } from '../../../bist/netlist/circuit.js';
import { gateSymbol, SYMBOL } from './gate-symbols.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { neighbourhoodOf, type Neighbourhood, type Part, type Wire } from './neighbourhood.js';
import { figure } from './page.js';
import { COLOUR } from './style.js';

const LONGEST_LABEL = 24;
const CHARACTER_WIDTH = 6.7;
const LABEL_HEIGHT = 15;
const WIRE_STYLES = {
  plain: html`stroke="${COLOUR.muted}" stroke-width="1.2"`,
  suspect: html`stroke="${COLOUR.bad}" stroke-width="3.5"`,
};

/** A long name keeps its end, where names differ most. */
function labelOf(circuit: Circuit, part: Part): string {
  if ('omitted' in part) return part.omitted;
  const characters = Array.from(circuit.names[part.gate]);
  return characters.length > LONGEST_LABEL ? `…${characters.slice(1 - LONGEST_LABEL).join('')}` : characters.join('');
}

/** Level at both ends of each stretch, as wires leave and enter gates. */
function curveThrough(points: readonly Point[]): string {
  const [start, ...rest] = points.map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }));
  const stretches = rest.map(({ x, y }, index) => {
    const before = rest[index - 1] ?? start;
    const middle = (before.x + x) / 2;
    return `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
  });
  return `M${start.x} ${start.y}${stretches.join('')}`;
}

class Drawing {
  private readonly graph = new Graph();
  private readonly sites: ReadonlySet<string>;

  constructor(
    private readonly circuit: Circuit,
    private readonly logic: Neighbourhood,
    sites: readonly SiteName[],
  ) {
    this.sites = new Set(sites.map(formatSite));
    this.graph.setGraph({ rankdir: 'LR', nodesep: 6, ranksep: 48, marginx: 8, marginy: 4 });
    for (const part of logic.parts) {
      const width = Math.max(SYMBOL.width + 24, CHARACTER_WIDTH * labelOf(circuit, part).length);
      const height = 'gate' in part ? SYMBOL.height + 2 * LABEL_HEIGHT : 2 * LABEL_HEIGHT;
      this.graph.setNode(part.id, { width, height });
    }
    for (const { from, to } of logic.wires) this.graph.setEdge(from.id, to.id, {});
    layout(this.graph);
  }

  draw(description: string): Markup {
    const { width, height } = this.graph.graph();
    const size = { width: Math.ceil(width), height: Math.ceil(height) };
    return html`<svg
      class="schematic"
      role="img"
      aria-label="${description}"
      width="${size.width}"
      viewBox="0 0 ${size.width} ${size.height}"
    >
      ${this.logic.wires.map((wire) => this.drawWire(wire))} ${this.logic.parts.map((part) => this.drawPart(part))}
      ${this.logic.wires.filter((wire) => this.isSite(wire.from, wire.to)).map((wire) => cross(this.pinOf(wire), -14))}
    </svg>`;
  }

  /** Whether the net that `driver` drives is a site, or else its branch into `reader`. */
  private isSite(driver: Part, reader?: Part): boolean {
    const { names } = this.circuit;
    if ('omitted' in driver || (reader && 'omitted' in reader)) return false;
    if (!reader && this.circuit.captures.includes(driver.gate)) return false;
    return this.sites.has(
      formatSite(reader ? branchName(this.circuit, driver.gate, reader.gate) : { net: names[driver.gate] }),
    );
  }

  private place(part: Part): Point & { readonly reach: number } {
    const { x, y, width } = this.graph.node(part.id);
    return { x, y, reach: width / 2 };
  }

  /** The points at which a wire passes the columns of gates between its ends. */
  private waypoints({ from, to }: Wire): Point[] {
    const { points } = this.graph.edge(from.id, to.id);
    return points.slice(1, -1).filter((_, index) => index % 2 === 1);
  }

  /** A gate's pins are ordered as its wires arrive, so that they do not cross in front of it. */
  private pinOf(wire: Wire): Point {
    const arrival = (other: Wire): number => (this.waypoints(other).at(-1) ?? this.place(other.from)).y;
    const arriving = this.logic.wires.filter(({ to }) => to === wire.to).sort((a, b) => arrival(a) - arrival(b));
    const { x, y } = this.place(wire.to);
    const offset = ((arriving.indexOf(wire) + 0.5) / arriving.length - 0.5) * SYMBOL.height;
    return { x: x - SYMBOL.width / 2, y: y + offset };
  }

  private drawWire(wire: Wire): Markup {
    const [from, to, pin] = [this.place(wire.from), this.place(wire.to), this.pinOf(wire)];
    const points = [
      ...('gate' in wire.from ? [from] : []),
      { x: from.x + from.reach, y: from.y },
      ...this.waypoints(wire).flatMap(({ x, y }) => [-1, 1].map((side) => ({ x: x + side * SYMBOL.width, y }))),
      { x: to.x - to.reach, y: pin.y },
      ...('gate' in wire.to ? [{ x: to.x - 10, y: pin.y }] : []),
    ];
    const style = WIRE_STYLES[this.isSite(wire.from) ? 'suspect' : 'plain'];
    const dashes = ('omitted' in wire.from || 'omitted' in wire.to) && html`stroke-dasharray="5 3"`;
    return html`<path d="${curveThrough(points)}" fill="none" ${style} ${dashes} />`;
  }

  private drawPart(part: Part): Markup {
    const { circuit } = this;
    const { x, y } = this.place(part);
    const label = labelOf(circuit, part);
    if ('omitted' in part) return html`<text x="${x}" y="${y + 4}" font-style="italic">${label}</text>`;
    const isOutput = circuit.captures.indexOf(part.gate) >= circuit.flopCount;
    return html`<g transform="translate(${x} ${y})">
      <title>${circuit.names[part.gate]}</title>
      ${gateSymbol(isOutput ? 'output' : (circuit.kinds[part.gate] as Gate))}
      <text y="${SYMBOL.height / 2 + 13}" font-weight="${this.isSite(part) ? 'bold' : 'normal'}">${label}</text>
      ${this.isSite(part) && cross({ x: SYMBOL.width / 2, y: 0 }, 9)}
    </g>`;
  }
}

const cross = ({ x, y }: Point, shift: number): Markup =>
  html`<g class="site" transform="translate(${x + shift} ${y})" stroke="${COLOUR.bad}" stroke-width="1.8">
    <circle r="6.5" fill="#fff" />
    <path d="M-3.2-3.2l6.4 6.4m0-6.4l-6.4 6.4" />
  </g>`;

/** The logic round the first of a suspect's sites, with every one of its sites that falls there marked. */
export function schematic(circuit: Circuit, sites: readonly SiteName[]): HtmlContent {
  const logic = neighbourhoodOf(circuit, sites);
  const title = `The logic round ${formatSite(sites[0])}`;
  const caption = `${title}. A crossed circle marks a site of the top suspect. Each gate bears the name of the net that it drives; those at the edge are drawn without their other wires.`;
  return logic && figure(new Drawing(circuit, logic, sites).draw(title), caption);
}
