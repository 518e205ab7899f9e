/** What a gate stands for in a library cell. A pin that exists only inside the cell has an empty name. */
export interface GateRole {
  readonly cell: string;
  readonly output: string;
  readonly inputs: readonly string[];
}

/** What was done to some parts of a design to make it testable. */
export interface TestNote {
  /** The kind of part, such as `clock gate`. */
  readonly subject: string;
  readonly action: string;
  readonly names: readonly string[];
}

/** The subjects of the notes that qualify a coverage figure. Plans store them, so they must not be reworded. */
export const NOTE = {
  blackBox: 'black box',
  missingInclude: 'included file',
  permanentlyReset: 'permanently reset register',
  unclocked: 'unclocked register',
  untestedCell: 'untested cell',
  spareCell: 'spare cell',
} as const;

/** What follows the instance in the name of the net between a scan flip-flop's multiplexer and its stored bit. */
export const SCAN_MULTIPLEXER = 'selected';

/** The nets that spread one control signal to the flip-flops. A node comes after its parent; -1 stands for none. */
export interface TracedTree {
  readonly names: readonly string[];
  /** The buffer or gate that drives each node, or ''. */
  readonly instances: readonly string[];
  readonly parents: Int32Array;
  readonly activeLow: Uint8Array;
  /** The node at each flip-flop's pin. */
  readonly leaves: Int32Array;
}

export interface TracedTrees {
  readonly enable?: TracedTree;
  readonly clock?: TracedTree;
}

/** What a netlist of cells and modules says beyond its logic. */
export interface Annotations {
  /** For each gate, the full path of its cell instance, or '' if it has none. */
  readonly instances: readonly string[];
  /** The paths of the module instances, and the one that each gate lies in. The top module's path is ''. */
  readonly modules: readonly string[];
  readonly moduleOf: Uint32Array;
  readonly roles: readonly GateRole[];
  readonly roleOf: Uint32Array;
  /** The other names that ports and assignments give to nets, and the net that each means. */
  readonly aliases: readonly string[];
  readonly aliasNets: Uint32Array;
  /** The design's own scan chains, from scan-in to scan-out. A flip-flop is numbered by its place among flip-flops. */
  readonly scanChains: readonly Uint32Array[];
  readonly trees: TracedTrees;
  readonly notes: readonly TestNote[];
}

/** What a flattened name has before its last slash. */
export const parentPath = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));
