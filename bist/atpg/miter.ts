import { FALSE, nodeOf, type AigLiteral } from './and-graph.js';
import type { CircuitModel } from './circuit-model.js';

/** A stem whose value is inverted whenever the literal `when` is true. */
export interface Flip {
  readonly stem: number;
  readonly when: AigLiteral;
}

/** A version of the circuit. No two of its flips hold at once. */
export type Version = readonly Flip[];

/** Compares two versions of the circuit. Only the nodes on which they can differ are copied. */
export class Miter {
  /** Each node's literal in each version. Outside the nodes being compared, that is the fault-free one. */
  private readonly versions: [Int32Array, Int32Array];
  /** For each node, the literal that says that a difference runs from one of its readers to a capture. */
  private readonly onward: Int32Array;

  constructor(private readonly model: CircuitModel) {
    const healthy = Int32Array.from({ length: model.captureEnd }, (_, node) => 2 * node);
    this.versions = [healthy, healthy.slice()];
    this.onward = new Int32Array(model.captureEnd);
  }

  /**
   * The literal that says that the versions differ at a capture among `nodes`. With one version, the other is fault-free.
   * It asks for an unbroken path of differences from a stem, which is implied but shows the search where to go.
   */
  compare(faulty: readonly Version[], nodes: readonly number[]): AigLiteral {
    const { onward, versions } = this;
    const { logic, isObserved } = this.model;
    const { inputs } = logic.graph;
    faulty.forEach((flips, index) => this.copy(versions[index], flips, nodes));
    const stems = faulty.flat().map(({ stem }) => stem);
    for (const node of nodes) onward[node] = FALSE;
    let seen = FALSE;
    for (let at = nodes.length - 1; at >= 0; at--) {
      const node = nodes[at];
      const one = versions[0][node];
      const other = versions[1][node];
      const rest = isObserved[node] ? logic.and(logic.known(one), logic.known(other)) : onward[node];
      const path = rest === FALSE ? FALSE : logic.and(logic.xor(one, other), rest);
      if (stems.includes(node)) seen = logic.or(seen, path);
      for (let edge = 2 * node; edge < 2 * node + 2; edge++) {
        const input = nodeOf(inputs[edge]);
        if (versions[0][input] !== versions[1][input]) onward[input] = logic.or(onward[input], path);
      }
      versions[0][node] = versions[1][node] = 2 * node;
    }
    return seen;
  }

  private copy(version: Int32Array, flips: Version, nodes: readonly number[]): void {
    const { logic } = this.model;
    const { inputs } = logic.graph;
    const waiting = flips.filter(({ stem }) => nodes.includes(stem)).sort((a, b) => b.stem - a.stem);
    let next = waiting.pop();
    for (const node of nodes) {
      const first = version[nodeOf(inputs[2 * node])] ^ (inputs[2 * node] & 1);
      const second = version[nodeOf(inputs[2 * node + 1])] ^ (inputs[2 * node + 1] & 1);
      if (first !== inputs[2 * node] || second !== inputs[2 * node + 1]) version[node] = logic.and(first, second);
      if (node !== next?.stem) continue;
      version[node] = logic.xor(version[node], next.when);
      next = waiting.pop();
    }
  }
}
