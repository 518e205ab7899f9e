import { InputError } from '../../input/input-error.js';
import type { TestNote } from '../annotations.js';
import { gateCell, type Cell, type Direction, type Parameter } from '../cells/cell.js';
import { Gate } from '../circuit.js';

/** Everywhere here, the nets of a bus are listed from its least significant bit up. */
export interface ModulePort {
  readonly name: string;
  readonly direction: Direction;
  readonly nets: readonly number[];
}

export interface PinConnection {
  /** Absent when the connection is by position. */
  readonly pin?: string;
  readonly nets: readonly number[];
  /** A constant may be wider than its pin. */
  readonly isConstant?: boolean;
  /** A signed value may be narrower than an input, and is then extended. */
  readonly isSigned?: boolean;
}

export interface Instance {
  /** Empty for logic that has no name of its own, such as an assignment. */
  readonly name: string;
  readonly type: string | Cell;
  readonly line: number;
  readonly connections: readonly PinConnection[];
  /** Its place in an array of instances, which share out any bus that is too wide for one of them. */
  readonly element?: { readonly index: number; readonly count: number };
  /** By name, or under `#0`, `#1` and so on when they are given by position. */
  readonly parameters?: ReadonlyMap<string, Parameter>;
}

/** A file's modules, and what the reader had to assume about it. */
export interface Source {
  readonly modules: readonly Module[];
  readonly notes: readonly TestNote[];
  /** Whether the file is known to be whole. If not, an undriven output more likely means that it was cut short. */
  readonly isComplete: boolean;
  /** The top module, if the file says which it is. */
  readonly top?: string;
}

/** The design is not yet made of gates, and a synthesis tool can make it so. */
export class NeedsSynthesis extends InputError {}

/** Nets and instances together, both as written and once flattened. Reading that many takes about 3 GB. */
export const MAX_DESIGN_SIZE = 2_500_000;

export const TIES = [gateCell('', { kind: Gate.Zero }, 0), gateCell('', { kind: Gate.One }, 0)];

/** One Verilog module or BLIF model, with nets numbered from 0. */
export class Module {
  readonly netNames: string[] = [];
  readonly ports: ModulePort[] = [];
  readonly instances: Instance[] = [];
  /** Pairs of nets that are one wire. */
  readonly joins: (readonly [number, number])[] = [];
  /** The parameters that an instance can set, in order, with their defaults and whether anything here reads them. */
  readonly parameters = new Map<string, { readonly value: Parameter; isRead: boolean }>();
  /** Whether the file marks it as the simulation model of a library cell. */
  isCellModel = false;
  /** Why its contents could not be read. That matters only if the design needs them. */
  failure?: InputError;
  /** Set for a user-defined primitive, which has only ports here. */
  primitive?: () => Cell;
  private sizeSoFar: number;
  private readonly constants: (number | undefined)[] = [];

  constructor(
    readonly name: string,
    readonly file: string,
    readonly line: number,
    /** The module before it in the file, whose size counts towards the limit too. */
    previous?: Module,
  ) {
    this.sizeSoFar = previous?.sizeSoFar ?? 0;
  }

  get isEmpty(): boolean {
    return this.instances.length + this.joins.length === 0 && !this.failure;
  }

  addNet(name: string): number {
    this.grow(this.line);
    return this.netNames.push(name) - 1;
  }

  addInstance(instance: Instance): void {
    this.grow(instance.line);
    this.instances.push(instance);
  }

  setParameter(place: number, name: string, value: Parameter): void {
    const instance = this.instances.at(place);
    if (instance) this.instances[place] = { ...instance, parameters: new Map(instance.parameters).set(name, value) };
  }

  /** `nets` has one net for each pin of the cell, in order. */
  addCell(line: number, cell: Cell, nets: readonly number[], name = ''): void {
    this.addInstance({ name, type: cell, line, connections: nets.map((net) => ({ nets: [net] })) });
  }

  constant(line: number, value: boolean): number {
    const bit = Number(value);
    if (this.constants[bit] === undefined) {
      this.addCell(line, TIES[bit], [(this.constants[bit] = this.addNet(`1'b${bit}`))]);
    }
    return this.constants[bit];
  }

  private grow(line: number): void {
    if (++this.sizeSoFar <= MAX_DESIGN_SIZE) return;
    throw new InputError(
      this.file,
      line,
      `the design has more than ${MAX_DESIGN_SIZE} nets and instances, which is the limit`,
    );
  }
}
