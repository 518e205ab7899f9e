import { IntList } from '../netlist/int-list.js';
import { negated, nodeOf, TRUE, type AigLiteral, type AndGraph } from './and-graph.js';

/**
 * A clause is its length, a link to the next watch for each of its first two literals, and then its literals. It starts
 * at an even address, so a link's address tells which of the two it is.
 */
export const CLAUSE_HEADER = 3;

/** Values on the nodes of a graph, with all that they imply forwards and backwards, and the reason for each. */
export class NodeAssignment {
  /** Non-zero for each true literal. */
  readonly holds: Uint8Array;
  /** The true literals in the order in which they became so, and each node's place and decision level there. */
  readonly trail: Int32Array;
  readonly places: Int32Array;
  readonly levels: Int32Array;
  /** For each node, the two true literals that implied it, or the complement of the address of the clause that did. */
  readonly reasons: Int32Array;
  readonly clauses = new IntList();
  length = 0;
  level = 0;
  /** The true literal that was last contradicted. The reason for its complement is kept as that of node 0. */
  contradicted: AigLiteral = TRUE;
  private propagated = 0;
  /** While there is a focus, values spread forwards only to the nodes that bear its number. */
  private focus = 0;
  private focusCount = 0;
  private readonly lastFocus: Int32Array;
  /** For each literal, the clauses that watch it: a list of addresses of their links, which ends in 0. */
  private readonly firstWatch: Int32Array;

  constructor(private readonly graph: AndGraph) {
    const { capacity } = graph;
    this.holds = new Uint8Array(2 * capacity);
    this.trail = new Int32Array(capacity);
    this.places = new Int32Array(capacity);
    this.levels = new Int32Array(capacity);
    this.reasons = new Int32Array(2 * capacity);
    this.firstWatch = new Int32Array(2 * capacity);
    this.lastFocus = new Int32Array(capacity);
    this.imply(TRUE, TRUE, TRUE);
  }

  /** Makes a literal true with all that follows. After a contradiction it returns false, and must be undone. */
  assume(literal: AigLiteral): boolean {
    return this.imply(literal, TRUE, TRUE) && this.propagate();
  }

  /** Keeps to the logic that the goals depend on, short of the first `settled` values. Undo all this before `unfocus`. */
  focusOn(goals: readonly AigLiteral[], settled: number): void {
    const { lastFocus, holds, places } = this;
    const { inputs } = this.graph;
    const focus = (this.focus = ++this.focusCount);
    const stack = [...goals];
    for (let literal; (literal = stack.pop()) !== undefined;) {
      const node = nodeOf(literal);
      if (lastFocus[node] === focus) continue;
      lastFocus[node] = focus;
      if (places[node] >= settled || !(holds[literal] | holds[negated(literal)]))
        stack.push(inputs[2 * node], inputs[2 * node + 1]);
    }
  }

  unfocus(): void {
    this.focus = 0;
  }

  undo(length: number): void {
    const { holds, trail } = this;
    for (let place = length; place < this.length; place++) holds[trail[place]] = 0;
    this.length = this.propagated = length;
  }

  /** Adds a clause whose literals are false but for the first, which it makes true. The second must be the newest. */
  learn(literals: readonly AigLiteral[]): boolean {
    if (literals.length === 1) return this.assume(literals[0]);
    const { clauses, firstWatch } = this;
    const clause = clauses.length;
    clauses.push(literals.length);
    for (let side = 0; side < 2; side++) {
      clauses.push(firstWatch[literals[side]]);
      firstWatch[literals[side]] = clause + 1 + side;
    }
    for (const literal of literals) clauses.push(literal);
    if (clauses.length & 1) clauses.push(0);
    return this.imply(literals[0], ~clause, TRUE) && this.propagate();
  }

  forgetClauses(): void {
    const { items, length } = this.clauses;
    for (let clause = 0; clause < length; clause += (CLAUSE_HEADER + items[clause] + 1) & ~1) {
      this.firstWatch[items[clause + CLAUSE_HEADER]] = this.firstWatch[items[clause + CLAUSE_HEADER + 1]] = 0;
    }
    this.clauses.length = 0;
  }

  propagate(): boolean {
    while (this.propagated < this.length) {
      const literal = this.trail[this.propagated++];
      if (!this.implyInputs(literal) || !this.implyAtReaders(literal)) return false;
      if (this.clauses.length > 0 && !this.implyByClauses(negated(literal))) return false;
    }
    return true;
  }

  private imply(literal: AigLiteral, firstReason: number, secondReason: AigLiteral): boolean {
    const { holds, reasons } = this;
    if (holds[literal]) return true;
    const node = holds[negated(literal)] ? 0 : nodeOf(literal);
    reasons[2 * node] = firstReason;
    reasons[2 * node + 1] = secondReason;
    if (holds[negated(literal)]) {
      this.contradicted = negated(literal);
      return false;
    }
    holds[literal] = 1;
    this.levels[node] = this.level;
    this.places[node] = this.length;
    this.trail[this.length++] = literal;
    return true;
  }

  private implyInputs(literal: AigLiteral): boolean {
    const { inputs, variables } = this.graph;
    if (nodeOf(literal) <= variables) return true;
    const first = inputs[literal & ~1];
    const second = inputs[literal | 1];
    if (!(literal & 1)) return this.imply(first, literal, TRUE) && this.imply(second, literal, TRUE);
    if (this.holds[first]) return this.imply(negated(second), literal, first);
    return !this.holds[second] || this.imply(negated(first), literal, second);
  }

  private implyAtReaders(literal: AigLiteral): boolean {
    const { inputs, firstEdge, nextEdge } = this.graph;
    const { holds, lastFocus, focus } = this;
    for (let edge = firstEdge[nodeOf(literal)]; edge !== 0; edge = nextEdge[edge]) {
      if (lastFocus[edge >> 1] < focus) continue;
      const output = edge & ~1;
      const other = inputs[edge ^ 1];
      if (inputs[edge] !== literal) {
        if (!this.imply(negated(output), literal, TRUE)) return false;
      } else if (holds[other]) {
        if (!this.imply(output, literal, other)) return false;
      } else if (holds[negated(output)] && !this.imply(negated(other), literal, negated(output))) return false;
    }
    return true;
  }

  /** Each clause that watches a literal that has become false finds another to watch, or implies its last. */
  private implyByClauses(falsified: AigLiteral): boolean {
    const { holds, firstWatch } = this;
    const { items } = this.clauses;
    for (let previous = 0, link = firstWatch[falsified], next; link !== 0; link = next) {
      const side = (link & 1) ^ 1;
      const clause = link - 1 - side;
      next = items[link];
      const other = items[clause + CLAUSE_HEADER + 1 - side];
      const end = clause + CLAUSE_HEADER + items[clause];
      let spare = holds[other] ? end : clause + CLAUSE_HEADER + 2;
      while (spare < end && holds[negated(items[spare])]) spare++;
      if (spare === end) {
        if (!this.imply(other, ~clause, TRUE)) return false;
        previous = link;
        continue;
      }
      const watched = items[spare];
      items[spare] = falsified;
      items[clause + CLAUSE_HEADER + side] = watched;
      if (previous === 0) firstWatch[falsified] = next;
      else items[previous] = next;
      items[link] = firstWatch[watched];
      firstWatch[watched] = link;
    }
    return true;
  }
}
