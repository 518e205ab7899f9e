import { branchInto, gateOfSite, netOfSite, type SiteName } from '../../../bist/faults/site.js';
import { inputsOf, netsByName, type Circuit } from '../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../bist/netlist/fanout.js';
import { plural } from '../../numbers/format.js';

/** A gate of the circuit, or a label that stands for the gates that were left out. */
export type Part = { readonly id: string } & ({ readonly gate: number } | { readonly omitted: string });

export interface Wire {
  readonly from: Part;
  readonly to: Part;
}

/** A piece of a circuit that is small enough to draw. */
export interface Neighbourhood {
  readonly parts: readonly Part[];
  readonly wires: readonly Wire[];
}

/** How many inputs, and how many readers, each gate shows one step from the site and two steps from it. */
const BREADTHS = [4, 2];

function readersOf(circuit: Circuit, net: number): Uint32Array {
  const { firstReader, readers } = fanoutOf(circuit);
  return readers.subarray(firstReader[net], firstReader[net + 1]);
}

class Selection {
  readonly parts = new Map<string, Part>();
  readonly wires = new Map<string, Wire>();

  constructor(
    private readonly circuit: Circuit,
    private readonly isPreferred: (gate: number) => boolean,
  ) {}

  part(gate: number): Part {
    const part = this.parts.get(String(gate)) ?? { id: String(gate), gate };
    this.parts.set(part.id, part);
    return part;
  }

  /** Adds the first few inputs or readers of a gate, and a label for the rest. Returns those added. */
  spread(gate: number, side: 'input' | 'reader', breadth: number, first?: number): number[] {
    const all = [...new Set(side === 'input' ? inputsOf(this.circuit, gate) : readersOf(this.circuit, gate))];
    const rank = (other: number): number => (other === first ? 0 : this.isPreferred(other) ? 1 : 2);
    const present = all.filter((other) => this.parts.has(String(other)));
    const absent = all.filter((other) => !this.parts.has(String(other))).sort((a, b) => rank(a) - rank(b));
    // A label for a single gate would take as much room as the gate.
    const added = absent.slice(0, absent.length === breadth + 1 ? breadth + 1 : breadth);
    const others = [...present, ...added].map((other) => this.part(other));
    if (absent.length > added.length) {
      const label = { id: `${side}s of ${gate}`, omitted: plural(absent.length - added.length, `more ${side}`) };
      this.parts.set(label.id, label);
      others.push(label);
    }
    for (const other of others) {
      const [from, to] = side === 'input' ? [other, this.part(gate)] : [this.part(gate), other];
      this.wires.set(`${from.id}>${to.id}`, { from, to });
    }
    return added;
  }
}

/** The gates up to two steps from the first of `sites`. Where not all fit, those at the other sites come first. */
export function neighbourhoodOf(circuit: Circuit, sites: readonly SiteName[]): Neighbourhood | undefined {
  const driver = netsByName(circuit).get(sites[0].net);
  if (driver === undefined) return undefined;
  const pin = branchInto(circuit, driver, sites[0].gate);
  const [net, branch] = pin === undefined ? [driver] : [netOfSite(circuit, pin), gateOfSite(circuit, pin)];
  const named = new Set(sites.map((site) => site.gate ?? site.net));
  const selection = new Selection(circuit, (gate) => named.has(circuit.names[gate]));
  const [near, far] = BREADTHS;
  selection.part(net);

  const readers = selection.spread(net, 'reader', branch === undefined ? near : far, branch);
  const drivers = selection.spread(net, 'input', near);
  for (const input of drivers) selection.spread(input, 'input', far);
  const followed = branch !== undefined ? [branch] : readers.length <= far ? readers : [];
  for (const reader of followed) selection.spread(reader, 'reader', far);
  for (const reader of readers) selection.spread(reader, 'input', reader === branch || readers.length === 1 ? near : 0);
  return { parts: [...selection.parts.values()], wires: [...selection.wires.values()] };
}
