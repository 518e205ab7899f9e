import { parentPath } from '../annotations.js';
import type { Leaf, LinkedModule } from './linked-module.js';

/** Where a gate comes from in the user's design. */
export interface Origin {
  readonly file: string;
  readonly line: number;
  /** Full paths. Logic with no name of its own has no instance. */
  readonly module: string;
  readonly instance: string;
  readonly cell: string;
  /** The cell's pins, unless their names are ours rather than the user's. */
  readonly pins?: ReadonlyMap<string, unknown>;
}

/** One use of a leaf. Its module's net n is wire `firstWire + n`. */
export interface Placement {
  readonly leaf: Leaf;
  readonly firstWire: number;
  readonly origin: Origin;
}

/** The hierarchy laid out flat. Each net of each module instance is a wire, and joined wires are one net. */
export class FlatHierarchy {
  readonly wireNames: string[] = [];
  readonly placements: Placement[] = [];
  /** The level of each wire that reaches a power port of a module. */
  readonly rails = new Map<number, boolean>();
  /** The first wire of each wire's module instance. */
  private readonly scopes: number[] = [];
  /** A union-find forest. A parent's wires are numbered before its children's, so a root is in the highest module. */
  private readonly parents: number[] = [];

  constructor(top: LinkedModule) {
    this.place(top, '');
  }

  rootOf(wire: number): number {
    const { parents } = this;
    while (parents[wire] !== wire) wire = parents[wire] = parents[parents[wire]];
    return wire;
  }

  /** Whether a wire lies in the highest module that its net reaches. */
  isOutermost(wire: number): boolean {
    return this.scopes[wire] === this.scopes[this.rootOf(wire)];
  }

  private place({ module, parts }: LinkedModule, path: string): number {
    const firstWire = this.wireNames.length;
    const prefix = path && `${path}/`;
    for (const name of module.netNames) {
      this.parents.push(this.wireNames.push(prefix + name) - 1);
      this.scopes.push(firstWire);
    }
    for (const [left, right] of module.joins) this.join(firstWire + left, firstWire + right);
    for (const part of parts) {
      if ('linked' in part) {
        const firstInner = this.place(part.linked, prefix + part.name);
        for (const [outer, inner] of part.joins) this.join(firstWire + outer, firstInner + inner);
        for (const [outer, level] of part.rails) this.rails.set(firstWire + outer, level);
        continue;
      }
      const { name, line } = part.instance;
      // A module that only wraps one nameless register or gate is, to its user, a cell.
      const isWrapped = name === '' && parts.length === 1 && path !== '';
      const instance = isWrapped ? path : name && prefix + name;
      const cell = isWrapped ? module.name : part.cell.name;
      const pins = part.cell.name ? part.cell.pins : undefined;
      const origin = { file: module.file, line, module: instance ? parentPath(instance) : path, instance, cell, pins };
      this.placements.push({ leaf: part, firstWire, origin });
    }
    return firstWire;
  }

  private join(left: number, right: number): void {
    const roots = [this.rootOf(left), this.rootOf(right)];
    this.parents[Math.max(...roots)] = Math.min(...roots);
  }
}
