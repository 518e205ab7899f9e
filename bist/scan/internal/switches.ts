/** The transistors of a cell as switches, without time. A set of nodes is a bit mask. */
import type { InternalFault } from './faults.js';
import { VDD, VSS, type Schematic, type Transistor } from './schematic.js';

/** Strongest first. A node takes the value of its strongest path. */
const Strength = { Short: 0, Forward: 1, Keeper: 2, Charge: 3 } as const;

/** A bridge can make the cell oscillate, and it is then stopped after about so many gate delays. */
const MOST_DELAYS = 32;

const PINS = ['TI', 'D', 'TE', 'CP', 'CD'];

/** The cell's inputs, which are also the first of its nodes. */
export const Pin = { TI: 1, D: 2, TE: 4, CP: 8, CD: 16 } as const;
const ALL_PINS = 2 ** PINS.length - 1;

interface Switch {
  readonly ends: number;
  readonly strength: number;
  /** It conducts while this node has the value `onAt`. Without a node it always does. */
  readonly gate: number;
  readonly onAt: number;
}

export interface Settled {
  /** The nodes that are high. */
  readonly high: number;
  /** Those that only their charge holds. */
  readonly floating: number;
}

/** Everything that paths of at least this strength join to `from`, without passing a node of `fixed`. */
function flood(from: number, paths: readonly Switch[], strength: number, fixed: number): number {
  for (let before = 0; before !== from;) {
    before = from;
    for (const path of paths) if (path.ends & from && path.strength <= strength) from |= path.ends & ~fixed;
  }
  return from;
}

export class Switches {
  readonly output: number;
  /** For an open gate: the node that should drive it, and the further node that stands for the gate itself. */
  readonly openGate?: { readonly driver: number; readonly node: number };
  private readonly switches: Switch[] = [];
  private readonly tied: { high: number; low: number };
  /** The nodes that drive a gate or the output. Those inside a stack of transistors are too small to hold a value. */
  private readonly storing: number;
  private readonly settled = new Map<number, Settled>();

  /** `winner` is the value of a node that equally strong paths pull both ways. Only analogue simulation could tell it. */
  constructor(
    { nodes, transistors }: Schematic,
    { kind, part }: Partial<InternalFault>,
    private readonly winner: number,
  ) {
    const names = [...new Set([...PINS, ...nodes, VDD, VSS])];
    const bit = (node: string): number => 1 << names.indexOf(node);
    const stuck = (stuckKind: typeof kind): number => (kind === stuckKind && part ? bit(part) : 0);
    this.output = bit('Q');
    this.storing = transistors.reduce((mask, { gate }) => mask | bit(gate), this.output);
    this.tied = { high: bit(VDD) | stuck('scan-cell-stuck-at-1'), low: bit(VSS) | stuck('scan-cell-stuck-at-0') };

    const switchOf = ({ isP, gate, source, drain, isKeeper }: Transistor): Switch => ({
      ends: bit(source) | bit(drain),
      strength: isKeeper ? Strength.Keeper : Strength.Forward,
      gate: bit(gate),
      onAt: Number(!isP),
    });
    const [first, second] = part?.split(/[.-]/) ?? [];
    if (kind === 'scan-cell-bridge')
      this.switches.push({ ends: bit(first) | bit(second), strength: Strength.Short, gate: 0, onAt: 0 });
    for (const transistor of transistors) {
      const sound = switchOf(transistor);
      if (transistor.name !== first) this.switches.push(sound);
      else if (kind === 'scan-cell-stuck-on') this.switches.push({ ...sound, gate: 0, onAt: 0 });
      else if (second === 'gate') {
        this.openGate = { driver: sound.gate, node: 1 << names.length };
        this.switches.push({ ...sound, gate: this.openGate.node });
      }
    }
  }

  /** Lets the nodes follow the pins, one gate delay at a time. */
  settle(high: number, pins: number): Settled {
    const key = high * (ALL_PINS + 1) + pins;
    let result = this.settled.get(key);
    if (result) return result;
    result = this.afterOneDelay(high, pins);
    for (let delays = 0; result.high !== high && delays < MOST_DELAYS + this.winner; delays++)
      result = this.afterOneDelay((high = result.high), pins);
    this.settled.set(key, result);
    return result;
  }

  private afterOneDelay(before: number, pins: number): Settled {
    const conducting = this.switches.filter(({ gate, onAt }) => Number((before & gate) !== 0) === onAt);
    let { high, low } = this.tied;
    const spread = (strength: number, sources: number, values: number): void => {
      const fixed = high | low;
      const up = flood(high | (sources & values & ~fixed), conducting, strength, fixed);
      const down = flood(low | (sources & ~values & ~fixed), conducting, strength, fixed);
      high = this.winner ? up : up & ~down;
      low = down & ~high;
    };
    spread(Strength.Short, 0, 0);
    spread(Strength.Forward, ALL_PINS, pins);
    spread(Strength.Keeper, 0, 0);
    const floating = this.storing & ~(high | low);
    if (floating) spread(Strength.Charge, this.storing, before);
    return { high: (high & this.storing) | (before & (this.openGate?.node ?? 0)), floating };
  }
}
