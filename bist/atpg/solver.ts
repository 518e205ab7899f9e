import { negated, nodeOf, TRUE, type AigLiteral, type AndGraph } from './and-graph.js';
import type { NodeAssignment } from './assignment.js';
import { ConflictAnalysis } from './conflict-analysis.js';
import { Justification } from './justification.js';
import { Vsids } from './vsids.js';

/** Conflicts for which the search follows the structure alone. */
const STRUCTURAL_CONFLICTS = 30;
const RESTART_CONFLICTS = 50;

/** Why a search has no result: there provably is none, or it met its limit. */
export type Failure = 'untestable' | 'aborted';

/** Term `index` of 1, 1, 2, 1, 1, 2, 4, 1, ..., counting from 1. */
function luby(index: number): number {
  const half = 2 ** (31 - Math.clz32(index));
  return index === 2 * half - 1 ? half : luby(index - half + 1);
}

/**
 * A circuit SAT solver with conflict-driven clause learning (CDCL): it finds values of variables that make goals true.
 * It starts as a structural ATPG search, which justifies each needed node by its cheapest input. Every conflict is learnt
 * as a clause. If conflicts keep coming, it decides the most active nodes first (VSIDS), with Luby restarts. It stops
 * once the goals are justified, and the variables that are still unset are don't-cares.
 */
export class Solver {
  private readonly activity: Vsids;
  private readonly analysis: ConflictAnalysis;
  private readonly justification: Justification;
  /** The value that each active node last had, as the low bit of its literal. */
  private readonly phases: Uint8Array;
  /** The nodes that have had a phase since `forget`, which would otherwise take time for each node of the circuit. */
  private readonly phased: number[] = [];
  private readonly isPhased: Uint8Array;
  /** For each decision, the state before it: the length of the trail, and both counts of the justification. */
  private readonly checkpoints: number[] = [];

  constructor(
    graph: AndGraph,
    private readonly assignment: NodeAssignment,
  ) {
    this.activity = new Vsids(graph.capacity);
    this.analysis = new ConflictAnalysis(assignment, this.activity);
    this.justification = new Justification(graph, assignment);
    this.phases = new Uint8Array(graph.capacity);
    this.isPhased = new Uint8Array(graph.capacity);
  }

  /** Returns the variables needed beyond the first `settled` values of the trail. Leaves the assignment as it was. */
  solve(goals: readonly AigLiteral[], settled: number, conflictLimit: number): AigLiteral[] | Failure {
    const { assignment } = this;
    const { length } = assignment;
    assignment.focusOn(goals, settled);
    const result = goals.every((goal) => assignment.assume(goal))
      ? this.search(goals, settled, conflictLimit)
      : 'untestable';
    assignment.undo(length);
    assignment.unfocus();
    assignment.forgetClauses();
    assignment.level = this.checkpoints.length = 0;
    this.activity.clear();
    return result;
  }

  /** Searches learn which values to try first. After this, the next one goes as the very first would. */
  forget(): void {
    for (const node of this.phased.splice(0)) this.phases[node] = this.isPhased[node] = 0;
  }

  private search(goals: readonly AigLiteral[], settled: number, conflictLimit: number): AigLiteral[] | Failure {
    const { assignment, justification } = this;
    justification.start(goals, settled);
    for (let conflicts = 0, restarts = 0, restartAt = STRUCTURAL_CONFLICTS; ;) {
      if (conflicts >= restartAt) {
        this.backtrack(0);
        restartAt = conflicts + RESTART_CONFLICTS * luby(++restarts);
      }
      const structural = justification.advance();
      if (structural === TRUE) return justification.neededVariables();
      let consistent = this.decide((restarts > 0 && this.mostActive()) || structural);
      for (; !consistent; consistent = this.learn()) {
        if (assignment.level === 0) return 'untestable';
        if (++conflicts > conflictLimit) return 'aborted';
      }
    }
  }

  private mostActive(): AigLiteral | undefined {
    const { holds } = this.assignment;
    for (let node; (node = this.activity.take()) !== 0;) {
      const literal = 2 * node + this.phases[node];
      if (!holds[literal] && !holds[negated(literal)]) return literal;
    }
    return undefined;
  }

  private decide(literal: AigLiteral): boolean {
    const { assignment, justification } = this;
    this.checkpoints.push(assignment.length, justification.length, justification.traced);
    assignment.level++;
    return assignment.assume(literal);
  }

  private learn(): boolean {
    const clause = this.analysis.explain();
    this.backtrack(clause.length > 1 ? this.assignment.levels[nodeOf(clause[1])] : 0);
    this.activity.decay();
    return this.assignment.learn(clause);
  }

  private backtrack(level: number): void {
    const { assignment, checkpoints } = this;
    if (level === assignment.level) return;
    const length = checkpoints[3 * level];
    for (let place = length; place < assignment.length; place++) {
      const literal = assignment.trail[place];
      const node = nodeOf(literal);
      this.phases[node] = literal & 1;
      if (!this.isPhased[node]) this.phased.push(node);
      this.isPhased[node] = 1;
      this.activity.offer(node);
    }
    assignment.undo(length);
    assignment.level = level;
    this.justification.undo(checkpoints[3 * level + 1], checkpoints[3 * level + 2]);
    checkpoints.length = 3 * level;
  }
}
