import { invertsOutput } from '../faults/collapse.js';
import { Gate, type Circuit, type Cover } from '../netlist/circuit.js';
import { AndGraph, FALSE, negated, nodeOf, TRUE, type AigLiteral } from './and-graph.js';
import { NodeAssignment } from './assignment.js';

/** Nodes that it takes to say when one node's value is known, that node included. */
const NODES_WITH_UNKNOWNS = 6;

/** Builds functions in a graph, leaving out whatever the values assigned so far have already decided. */
export class LogicBuilder {
  readonly graph: AndGraph;
  readonly assignment: NodeAssignment;
  /** For each node, the literal that says that it depends on an unknown variable. Absent if there are none. */
  private readonly doubts: Int32Array | undefined;

  constructor(variables: number, nodes: number, unknown: readonly AigLiteral[]) {
    this.graph = new AndGraph(variables, 1 + variables + nodes * (unknown.length > 0 ? NODES_WITH_UNKNOWNS : 1));
    this.assignment = new NodeAssignment(this.graph);
    if (unknown.length === 0) return;
    this.doubts = new Int32Array(this.graph.capacity);
    for (const variable of unknown) this.doubts[nodeOf(variable)] = TRUE;
  }

  /** True where three-valued simulation gives the literal a value, despite the unknown variables. */
  known(literal: AigLiteral): AigLiteral {
    return this.doubts ? negated(this.doubts[nodeOf(literal)]) : TRUE;
  }

  and(first: AigLiteral, second: AigLiteral): AigLiteral {
    const { size } = this.graph;
    const result = this.conjoin(first, second);
    if (this.doubts && this.graph.size > size) this.doubts[nodeOf(result)] = this.doubtOfAnd(first, second);
    return result;
  }

  or(first: AigLiteral, second: AigLiteral): AigLiteral {
    return negated(this.and(negated(first), negated(second)));
  }

  xor(first: AigLiteral, second: AigLiteral): AigLiteral {
    return this.or(this.and(first, negated(second)), this.and(negated(first), second));
  }

  /** A node of its own with the value of `literal`. */
  buffer(literal: AigLiteral): AigLiteral {
    const result = this.graph.add(literal, TRUE);
    if (this.doubts) this.doubts[nodeOf(result)] = this.doubts[nodeOf(literal)];
    return result;
  }

  /** What one of the circuit's gates makes of these inputs. */
  gate(circuit: Circuit, gate: number, inputs: readonly AigLiteral[]): AigLiteral {
    const kind = circuit.kinds[gate];
    if (kind === Gate.Cover) return this.cover(circuit.covers[circuit.coverOf[gate]], inputs);
    const inversion = Number(invertsOutput(kind));
    if (kind === Gate.Xor || kind === Gate.Xnor) return inputs.reduce((sum, input) => this.xor(sum, input)) ^ inversion;
    if (kind === Gate.Or || kind === Gate.Nor || kind === Gate.Zero) return this.any(inputs) ^ inversion;
    return this.all(inputs) ^ inversion;
  }

  all(literals: readonly AigLiteral[]): AigLiteral {
    return literals.reduce((product, literal) => this.and(product, literal), TRUE);
  }

  private any(literals: readonly AigLiteral[]): AigLiteral {
    return literals.reduce((sum, literal) => this.or(sum, literal), FALSE);
  }

  cover({ cubes, inverted }: Cover, inputs: readonly AigLiteral[]): AigLiteral {
    const product = (cube: string): AigLiteral =>
      this.all(inputs.map((input, pin) => (cube[pin] === '-' ? TRUE : input ^ Number(cube[pin] === '0'))));
    return this.any(cubes.map(product)) ^ Number(inverted);
  }

  private conjoin(first: AigLiteral, second: AigLiteral): AigLiteral {
    const { holds } = this.assignment;
    if (holds[negated(first)] || holds[negated(second)] || first === negated(second)) return FALSE;
    if (holds[first]) return holds[second] ? TRUE : second;
    return holds[second] || first === second ? first : this.graph.add(first, second);
  }

  /** An AND is X if an input is, unless the other is known to be false. */
  private doubtOfAnd(first: AigLiteral, second: AigLiteral): AigLiteral {
    const [firstKnown, secondKnown] = [this.known(first), this.known(second)];
    const bothKnown = this.conjoin(firstKnown, secondKnown);
    if (bothKnown === TRUE) return FALSE;
    const firstDecides = this.conjoin(firstKnown, negated(first));
    const secondDecides = this.conjoin(secondKnown, negated(second));
    return this.conjoin(negated(bothKnown), this.conjoin(negated(firstDecides), negated(secondDecides)));
  }
}
