import { negated, nodeOf, TRUE, type AigLiteral } from './and-graph.js';
import { CLAUSE_HEADER, type NodeAssignment } from './assignment.js';
import type { Vsids } from './vsids.js';

const [UNSEEN, IMPLIED, NOT_IMPLIED] = [0, 1, 2];
const MAX_DEPTH = 64;

/**
 * CDCL's learning step: turns a conflict into a clause that rules out its cause, cut at the first unique implication
 * point.
 */
export class ConflictAnalysis {
  /** `IMPLIED` marks the nodes whose values follow from the clause being false. */
  private readonly marks: Uint8Array;
  private readonly marked: number[] = [];
  private clause: AigLiteral[] = [];
  /** Marked nodes of the newest level that are still to be replaced by their reasons. */
  private open = 0;

  constructor(
    private readonly assignment: NodeAssignment,
    private readonly activity: Vsids,
  ) {
    this.marks = new Uint8Array(assignment.levels.length);
  }

  /** The clause's first literal is its only one of the newest level, and its second is of the next newest. */
  explain(): AigLiteral[] {
    const { assignment, marks } = this;
    const { trail, levels } = assignment;
    this.clause = [TRUE];
    this.include(assignment.contradicted);
    let place = assignment.length;
    for (let node = 0; node === 0 || this.open > 0; this.open--) {
      for (let index = this.reasonCount(node); index-- > 0;) this.include(this.reason(node, index));
      do node = nodeOf(trail[--place]);
      while (marks[node] === UNSEEN);
    }
    const clause = this.clause.filter((literal, index) => index === 0 || !this.follows(nodeOf(literal), 0));
    clause[0] = negated(trail[place]);
    for (let index = 2; index < clause.length; index++) {
      const literal = clause[index];
      if (levels[nodeOf(literal)] <= levels[nodeOf(clause[1])]) continue;
      clause[index] = clause[1];
      clause[1] = literal;
    }
    for (const node of this.marked) marks[node] = UNSEEN;
    this.marked.length = 0;
    return clause;
  }

  private include(literal: AigLiteral): void {
    const node = nodeOf(literal);
    const level = this.assignment.levels[node];
    if (level === 0 || this.marks[node] !== UNSEEN) return;
    this.mark(node, IMPLIED);
    this.activity.bump(node);
    if (level === this.assignment.level) this.open++;
    else this.clause.push(negated(literal));
  }

  /** Whether the rest of the clause implies the node's value, so that the clause can do without it. */
  private follows(node: number, depth: number): boolean {
    const { marks } = this;
    const { reasons, levels } = this.assignment;
    if (reasons[2 * node] === TRUE || depth > MAX_DEPTH) return false;
    for (let index = this.reasonCount(node); index-- > 0;) {
      const cause = nodeOf(this.reason(node, index));
      if (levels[cause] === 0) continue;
      if (marks[cause] === UNSEEN) this.mark(cause, this.follows(cause, depth + 1) ? IMPLIED : NOT_IMPLIED);
      if (marks[cause] === NOT_IMPLIED) return false;
    }
    return true;
  }

  private reasonCount(node: number): number {
    const first = this.assignment.reasons[2 * node];
    return first < 0 ? this.assignment.clauses.items[~first] : 2;
  }

  /** One of the true literals that implied the node. A clause's literal that was itself implied stands as `TRUE`. */
  private reason(node: number, index: number): AigLiteral {
    const { reasons, clauses, holds } = this.assignment;
    if (reasons[2 * node] >= 0) return reasons[2 * node + index];
    const literal = clauses.items[~reasons[2 * node] + CLAUSE_HEADER + index];
    return holds[literal] ? TRUE : negated(literal);
  }

  private mark(node: number, mark: number): void {
    this.marks[node] = mark;
    this.marked.push(node);
  }
}
