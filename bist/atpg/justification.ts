import { nodeOf, TRUE, type AigLiteral, type AndGraph } from './and-graph.js';
import type { NodeAssignment } from './assignment.js';

/**
 * Traces goals back to the variables. A true AND needs both its inputs and a false one needs only one, so the variables
 * that the trace never reaches are don't-cares.
 */
export class Justification {
  /** The literals needed so far, and how many of them have been traced to their inputs. */
  length = 0;
  traced = 0;
  private readonly needs: Int32Array;
  private readonly isNeeded: Uint8Array;
  private settled = 0;

  constructor(
    private readonly graph: AndGraph,
    private readonly assignment: NodeAssignment,
  ) {
    this.needs = new Int32Array(graph.capacity);
    this.isNeeded = new Uint8Array(graph.capacity);
  }

  /** The first `settled` literals of the trail follow from variables that are set already, and need nothing more. */
  start(goals: readonly AigLiteral[], settled: number): void {
    this.undo(0, 0);
    this.settled = settled;
    for (const goal of goals) this.need(goal);
  }

  /** Traces as far as the present values allow. Returns the literal to try next, or `TRUE` if the goals are met. */
  advance(): AigLiteral {
    const { inputs, variables, cost } = this.graph;
    const { holds } = this.assignment;
    for (; this.traced < this.length; this.traced++) {
      const literal = this.needs[this.traced];
      if (nodeOf(literal) <= variables) continue;
      const first = inputs[literal & ~1] ^ (literal & 1);
      const second = inputs[literal | 1] ^ (literal & 1);
      if (!(literal & 1)) {
        this.need(first);
        this.need(second);
      } else if (holds[first] && holds[second]) {
        if (!this.isMet(first) && !this.isMet(second)) this.need(cost[second] < cost[first] ? second : first);
      } else if (holds[first] || holds[second]) this.need(holds[first] ? first : second);
      else return cost[second] < cost[first] ? second : first;
    }
    return TRUE;
  }

  undo(length: number, traced: number): void {
    while (this.length > length) this.isNeeded[nodeOf(this.needs[--this.length])] = 0;
    this.traced = traced;
  }

  neededVariables(): AigLiteral[] {
    const found: AigLiteral[] = [];
    for (let at = 0; at < this.length; at++) {
      if (nodeOf(this.needs[at]) <= this.graph.variables) found.push(this.needs[at]);
    }
    return found;
  }

  private isMet(literal: AigLiteral): boolean {
    return this.isNeeded[nodeOf(literal)] !== 0 || this.assignment.places[nodeOf(literal)] < this.settled;
  }

  private need(literal: AigLiteral): void {
    if (this.isMet(literal)) return;
    this.isNeeded[nodeOf(literal)] = 1;
    this.needs[this.length++] = literal;
  }
}
