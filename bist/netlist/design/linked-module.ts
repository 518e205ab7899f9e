import type { Cell } from '../cells/cell.js';
import type { Instance, Module } from './module.js';

/** A library cell in a module, with the net on each of its connected pins. */
export interface Leaf {
  readonly instance: Instance;
  readonly cell: Cell;
  readonly pins: ReadonlyMap<string, number>;
}

export interface Child {
  readonly name: string;
  readonly linked: LinkedModule;
  readonly joins: readonly (readonly [outer: number, inner: number])[];
  readonly rails: readonly (readonly [outer: number, level: boolean])[];
}

/** A module whose instances have been looked up, and what flattening it would give. */
export class LinkedModule {
  readonly parts: (Leaf | Child)[] = [];
  /** One instance, in it or below, of each cell that nothing defines. */
  readonly unknown = new Map<string, { readonly file: string; readonly instance: Instance }>();
  size: number;
  characters: number;
  depth = 1;
  /** Whether a user-defined primitive lies in it or below. */
  usesPrimitives = false;

  constructor(readonly module: Module) {
    this.size = module.netNames.length;
    this.characters = module.netNames.reduce((sum, name) => sum + name.length, 0);
  }

  addLeaf(leaf: Leaf): void {
    this.parts.push(leaf);
    this.size += leaf.cell.blackBox ? leaf.pins.size : 1;
    this.characters += leaf.instance.name.length;
  }

  addChild(child: Child): void {
    const { size, characters, depth, unknown } = child.linked;
    this.parts.push(child);
    this.size += 1 + size;
    this.characters += characters + size * child.name.length;
    this.usesPrimitives ||= child.linked.usesPrimitives;
    this.depth = Math.max(this.depth, depth + 1);
    for (const [type, use] of unknown) if (!this.unknown.has(type)) this.unknown.set(type, use);
  }
}
