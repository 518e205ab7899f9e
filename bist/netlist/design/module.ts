import type { TestNote } from '../annotations.js';
import { gateCell, type Cell, type Direction } from '../cells/cell.js';
import { Gate } from '../circuit.js';

/** Everywhere here, the nets of a bus are listed from its least significant bit up. */
export interface Port {
  readonly name: string;
  readonly direction: Direction;
  readonly nets: readonly number[];
}

export interface Connection {
  /** Absent when the connection is by position. */
  readonly pin?: string;
  readonly nets: readonly number[];
  /** A constant may be wider than its pin. */
  readonly isConstant?: boolean;
}

export interface Instance {
  /** Empty for logic that has no name of its own, such as an assignment. */
  readonly name: string;
  readonly type: string | Cell;
  readonly line: number;
  readonly connections: readonly Connection[];
  /** Its place in an array of instances, which share out any bus that is too wide for one of them. */
  readonly element?: { readonly index: number; readonly count: number };
  readonly setsParameters?: boolean;
}

/** A file's modules, and what the reader had to assume about it. */
export interface Source {
  readonly modules: readonly Module[];
  readonly notes: readonly TestNote[];
  /** Whether the file is known to be whole. If not, an undriven output more likely means that it was cut short. */
  readonly isComplete: boolean;
}

export const TIES = [gateCell('', { kind: Gate.Zero }, 0), gateCell('', { kind: Gate.One }, 0)];

/** One Verilog module or BLIF model, with nets numbered from 0. */
export class Module {
  readonly netNames: string[] = [];
  readonly ports: Port[] = [];
  readonly instances: Instance[] = [];
  /** Pairs of nets that are one wire. */
  readonly joins: (readonly [number, number])[] = [];
  hasParameters = false;
  private readonly constants: (number | undefined)[] = [];

  constructor(
    readonly name: string,
    readonly file: string,
    readonly line: number,
  ) {}

  get isEmpty(): boolean {
    return this.instances.length + this.joins.length === 0;
  }

  addNet(name: string): number {
    return this.netNames.push(name) - 1;
  }

  /** `nets` has one net for each pin of the cell, in order. */
  addCell(line: number, cell: Cell, nets: readonly number[], name = ''): void {
    this.instances.push({ name, type: cell, line, connections: nets.map((net) => ({ nets: [net] })) });
  }

  constant(line: number, value: boolean): number {
    const bit = Number(value);
    if (this.constants[bit] === undefined) {
      this.addCell(line, TIES[bit], [(this.constants[bit] = this.addNet(`1'b${bit}`))]);
    }
    return this.constants[bit];
  }
}
