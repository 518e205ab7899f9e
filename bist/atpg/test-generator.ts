import type { Fault } from '../faults/collapse.js';
import type { Behaviour } from '../faults/defect.js';
import type { Circuit } from '../netlist/circuit.js';
import { TRUE, type AigLiteral } from './and-graph.js';
import { DEFAULT_CONFLICTS } from './choices.js';
import { CircuitModel, type TestConditions } from './circuit-model.js';
import type { Cube } from './cube.js';
import { flipsOf } from './defect-flips.js';
import { FaultCone } from './fault-cone.js';
import { Miter, type Version } from './miter.js';
import { Solver, type Failure } from './solver.js';

/** Up to this many conflicts, a search tries only the nearest capture, for which little of the circuit is copied. */
export const QUICK_CONFLICTS = 10;

export type SearchOutcome = Cube | Failure;

export const isCube = (outcome: SearchOutcome): outcome is Cube => typeof outcome !== 'string';

/**
 * Finds tests, one goal at a time. A cube meets its goal however its don't-cares and the unknown cells turn out. It
 * lists only what is needed beyond the bits that are fixed, and `untestable` means that no test agrees with those.
 */
export class TestGenerator {
  private readonly model: CircuitModel;
  private readonly cone: FaultCone;
  private readonly miter: Miter;
  private readonly solver: Solver;
  private readonly faultFreeNodes: number;
  /** The length of the trail with nothing fixed, and with the bits that are fixed now. */
  private readonly constants: number;
  private settled: number;

  constructor(circuit: Circuit, conditions: TestConditions = {}) {
    this.model = new CircuitModel(circuit, conditions);
    const { graph, assignment } = this.model.logic;
    this.cone = new FaultCone(this.model);
    this.miter = new Miter(this.model);
    this.solver = new Solver(graph, assignment);
    this.faultFreeNodes = graph.size;
    this.constants = this.settled = assignment.length;
  }

  /** Holds these bits, beside those fixed before, in all searches until `release`. */
  fix(cube: Cube): void {
    const { logic } = this.model;
    const literals = cube.map((bit) => this.model.literalOf(bit));
    if (!literals.every((literal) => logic.known(literal) === TRUE && logic.assignment.assume(literal))) {
      logic.assignment.undo(this.settled);
      throw new RangeError('a cell cannot be fixed to both values, or be both fixed and unknown');
    }
    this.settled = logic.assignment.length;
  }

  release(): void {
    this.model.logic.assignment.undo((this.settled = this.constants));
  }

  /** False if one look at the values that the fixed bits give shows the fault to be untestable. */
  mightDetect(fault: Fault): boolean {
    const conditions = this.model.conditionsOf(fault);
    this.model.logic.graph.truncate(this.faultFreeNodes);
    return conditions !== undefined;
  }

  detect(fault: Fault, conflictLimit: number = DEFAULT_CONFLICTS): SearchOutcome {
    const { logic } = this.model;
    const conditions = this.model.conditionsOf(fault);
    if (!conditions) return this.conclude('untestable');
    const goals = [...conditions, ...conditions.map((condition) => logic.known(condition))];
    if (!goals.every((goal) => logic.assignment.assume(goal))) return this.conclude('untestable');
    return this.conclude(this.search([[{ stem: this.model.stemOf(fault), when: TRUE }]], goals, conflictLimit));
  }

  /** A test to which a chip with one defect responds otherwise than a chip with the other, or than a fault-free one. */
  distinguish(one: Behaviour, other?: Behaviour, conflictLimit: number = DEFAULT_CONFLICTS): SearchOutcome {
    const versions = (other ? [one, other] : [one]).map((behaviour) => flipsOf(this.model, behaviour));
    return this.conclude(this.search(versions, [], conflictLimit));
  }

  /** A cube that gives a net a value, whether or not that can be seen. */
  justify(net: number, value: number, conflictLimit: number = DEFAULT_CONFLICTS): SearchOutcome {
    const goal = this.model.valueOf(net) ^ value ^ 1;
    return this.conclude(this.solver.solve([goal, this.model.logic.known(goal)], this.settled, conflictLimit));
  }

  /** Makes later results independent of the searches so far. */
  forget(): void {
    this.release();
    this.solver.forget();
  }

  private search(
    versions: readonly Version[],
    goals: readonly AigLiteral[],
    conflictLimit: number,
  ): AigLiteral[] | Failure {
    const { cone } = this;
    const { graph } = this.model.logic;
    const observeAt = (captures: readonly number[], limit: number): AigLiteral[] | Failure => {
      const { size } = graph;
      const seen = this.miter.compare(versions, cone.between(captures));
      const result = this.solver.solve([...goals, seen], this.settled, limit);
      graph.truncate(size);
      return result;
    };
    cone.spread(versions.flat().map(({ stem }) => stem));
    if (cone.captures.length <= 1) return observeAt(cone.captures, conflictLimit);
    const quick = observeAt([cone.nearest], Math.min(conflictLimit, QUICK_CONFLICTS));
    if (typeof quick !== 'string') return quick;
    return conflictLimit > QUICK_CONFLICTS ? observeAt(cone.captures, conflictLimit) : 'aborted';
  }

  private conclude(result: AigLiteral[] | Failure): SearchOutcome {
    const { model } = this;
    model.logic.assignment.undo(this.settled);
    model.logic.graph.truncate(this.faultFreeNodes);
    if (typeof result === 'string') return result;
    // The search may give an unknown cell a value, but nothing that it has shown to be known depends on that.
    return result
      .filter((variable) => model.logic.known(variable) === TRUE)
      .map((variable) => model.careBitOf(variable));
  }
}
