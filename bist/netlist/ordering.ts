/** Node n reads the nodes `pins[starts[n]]` up to `pins[ends[n]]`. */
export interface Graph {
  readonly starts: ArrayLike<number>;
  readonly ends: ArrayLike<number>;
  readonly pins: ArrayLike<number>;
}

const [NEW, OPEN, PLACED] = [0, 1, 2];

/** Depth-first search with its own stack, since a netlist can be far deeper than the call stack. */
class Search {
  readonly state: Uint8Array;
  readonly order: Int32Array;
  loop: number[] | undefined;
  private placed = 0;
  private readonly stack: Int32Array;
  private readonly nextPin: Int32Array;

  constructor(private readonly graph: Graph) {
    const size = graph.starts.length;
    this.state = new Uint8Array(size);
    this.order = new Int32Array(size);
    this.stack = new Int32Array(size);
    this.nextPin = new Int32Array(graph.starts);
  }

  visit(root: number): void {
    const { state, stack, nextPin, order } = this;
    const { ends, pins } = this.graph;
    if (state[root] !== NEW) return;
    state[(stack[0] = root)] = OPEN;
    for (let top = 0; top >= 0;) {
      const node = stack[top];
      if (nextPin[node] === ends[node]) {
        state[(order[this.placed++] = node)] = PLACED;
        top--;
        continue;
      }
      const input = pins[nextPin[node]++];
      if (state[input] === NEW) state[(stack[++top] = input)] = OPEN;
      else if (state[input] === OPEN) this.loop ??= [...stack.subarray(stack.indexOf(input), top + 1)].reverse();
    }
  }

  visitAll(roots: readonly number[]): this {
    for (const root of roots) this.visit(root);
    for (let node = this.state.indexOf(NEW); node >= 0; node = this.state.indexOf(NEW, node)) this.visit(node);
    return this;
  }
}

/**
 * Every node after those that it reads, or undefined if there is a loop. The cones of `roots` come first, one after
 * another: depth-first order keeps a gate near its inputs, and so in the same part of the cache.
 */
export function topologicalOrder(graph: Graph, roots: readonly number[]): Int32Array | undefined {
  const { order, loop } = new Search(graph).visitAll(roots);
  return loop ? undefined : order;
}

/** Every node after those that it reads, except where a loop makes that impossible. */
export const bestOrder = (graph: Graph, roots: readonly number[] = []): Int32Array =>
  new Search(graph).visitAll(roots).order;

/** The nodes of one loop, each driving the next. Empty if there is none. */
export function findLoop(graph: Graph): number[] {
  return new Search(graph).visitAll([]).loop ?? [];
}

/** Non-zero for each of `roots`, and for each node that they depend on. */
export function reachable(graph: Graph, roots: Iterable<number>): Uint8Array {
  const search = new Search(graph);
  for (const root of roots) search.visit(root);
  return search.state;
}
