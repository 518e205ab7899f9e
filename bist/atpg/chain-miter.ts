/** Tests that tell two sets of chain faults apart. Load, captures and unload are built as logic, once for each set. */
import { inputsOf, netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { stuckCells, type ChainFaults } from '../scan/chain-fault.js';
import type { Form } from '../scan/forms.js';
import { resetChain, shift, unload } from '../scan/shift.js';
import { cellCount, shiftCount, type Stumps } from '../stumps/stumps.js';
import { FALSE, negated, nodeOf, TRUE, type AigLiteral } from './and-graph.js';
import { nodesACopy } from './circuit-model.js';
import { careBit, type Cube } from './cube.js';
import { LogicBuilder } from './logic-builder.js';
import { Solver, type Failure } from './solver.js';

/** For comparing one cell's unloads, and for each fault that its bits pass on their way in and out. */
const [NODES_A_CELL, NODES_A_FAULT] = [4, 4];

class ChainMiter {
  readonly logic: LogicBuilder;
  private readonly form: Form;
  /** The nets of the first version in each capture. The second shares every gate whose inputs are the same. */
  private readonly earlier: Int32Array[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly stumps: Stumps,
    private readonly captures: number,
    faults: number,
  ) {
    const nodes =
      2 * captures * nodesACopy(circuit) +
      NODES_A_CELL * cellCount(circuit) +
      NODES_A_FAULT * faults * (shiftCount(stumps) + 1);
    const logic = (this.logic = new LogicBuilder(stumps.chains.length * shiftCount(stumps), nodes, []));
    this.form = {
      one: TRUE,
      and: (a, b) => logic.and(a, b),
      or: (a, b) => logic.or(a, b),
      sometimes: (_, faulty) => faulty,
    };
  }

  /** What comes out of all chains, one after another. */
  respond(faults: ChainFaults): AigLiteral[] {
    const { chains } = this.stumps;
    const shifts = shiftCount(this.stumps);
    const held = new Array<AigLiteral>(cellCount(this.circuit));
    const loaded = chains.map((cells, chain) => {
      const variables = Array.from({ length: shifts }, (_, position) => 2 * (1 + chain * shifts + position));
      const shifted = shift(this.form, faults.get(chain) ?? [], resetChain(cells.length), variables);
      cells.forEach((cell, position) => (held[cell] = shifted.shown[position]));
      return shifted;
    });
    for (let capture = 0; capture < this.captures; capture++) {
      for (const [cell, value] of stuckCells(chains, faults)) held[cell] = value ? TRUE : FALSE;
      const nets = this.settle(capture, held);
      this.circuit.captures.forEach((gate, index) => (held[this.circuit.inputCount + index] = nets[gate]));
    }
    held.fill(FALSE, 0, this.circuit.inputCount);
    return chains.flatMap((cells, chain) =>
      unload(
        this.form,
        faults.get(chain) ?? [],
        loaded[chain],
        Array.from(cells, (cell) => held[cell]),
      ),
    );
  }

  private settle(capture: number, held: readonly AigLiteral[]): Int32Array {
    const { circuit } = this;
    const [nets, other] = [new Int32Array(netCount(circuit)), this.earlier.at(capture)];
    nets.set(held.slice(0, sourceCount(circuit)));
    for (let gate = sourceCount(circuit); gate < nets.length; gate++) {
      const inputs = [...inputsOf(circuit, gate)];
      const isShared = other && inputs.every((net) => nets[net] === other[net]);
      nets[gate] = isShared
        ? other[gate]
        : this.logic.gate(
            circuit,
            gate,
            inputs.map((net) => nets[net]),
          );
    }
    this.earlier[capture] ??= nets;
    return nets;
  }
}

/**
 * A load to which a chip with `one` set of permanent faults answers otherwise than a chip with the `other`. In the cube,
 * the bit meant for a position of a chain is at that position plus `shiftCount` times the chain.
 */
export function distinguishChainFaults(
  { circuit, stumps }: { readonly circuit: Circuit; readonly stumps: Stumps },
  [one, other]: readonly [ChainFaults, ChainFaults],
  captures: number,
  conflictLimit: number,
): Cube | Failure {
  const miter = new ChainMiter(circuit, stumps, captures, [...one.values(), ...other.values()].flat().length);
  const { logic } = miter;
  const [first, second] = [miter.respond(one), miter.respond(other)];
  const differs = first.reduce((any, bit, at) => logic.or(any, logic.xor(bit, second[at])), FALSE);
  logic.assignment.propagate();
  const found = new Solver(logic.graph, logic.assignment).solve([differs], logic.assignment.length, conflictLimit);
  return typeof found === 'string'
    ? found
    : found.map((variable) => careBit(nodeOf(variable) - 1, negated(variable) & 1));
}
