import { negated, type AigLiteral } from '../atpg/and-graph.js';
import { nodesACopy } from '../atpg/circuit-model.js';
import { LogicBuilder } from '../atpg/logic-builder.js';
import { Solver } from '../atpg/solver.js';
import { Gate, inputsOf, netCount, type Circuit } from '../netlist/circuit.js';
import type { Insertion } from '../netlist/insert-test-points.js';

const CONFLICTS = 1000;

const variable = (net: number): AigLiteral => 2 * (net + 1);

/**
 * The first gate of the design that may behave otherwise with the points while test mode is off, or undefined if the SAT
 * solver proves that none does, whatever the added cells hold. The proof is by induction: with every net of the design
 * as a free variable, each pin must read the same value in both circuits, and each gate must be the same.
 */
export function firstChangedGate(design: Circuit, { circuit, rank }: Insertion): number | undefined {
  const { testMode } = circuit.testPoints ?? {};
  const logic = new LogicBuilder(netCount(circuit), nodesACopy(circuit) + 4 * circuit.pins.length, []);
  const solver = new Solver(logic.graph, logic.assignment);
  const isOwn = new Uint8Array(netCount(circuit));
  for (const net of rank) isOwn[net] = 1;
  const literals = new Int32Array(netCount(circuit));
  for (let net = 0; net < literals.length; net++) {
    const isFree = isOwn[net] === 1 || net === testMode || circuit.kinds[net] === Gate.FlipFlop;
    literals[net] = isFree
      ? variable(net)
      : logic.gate(
          circuit,
          net,
          Array.from(inputsOf(circuit, net), (input) => literals[input]),
        );
  }
  const offline = testMode === undefined ? [] : [negated(variable(testMode))];
  const proven = new Set<string>();
  const readsSame = (original: number, read: number): boolean => {
    if (read === rank[original] || proven.has(`${original} ${read}`)) return true;
    const differs = logic.xor(variable(rank[original]), literals[read]);
    proven.add(`${original} ${read}`);
    return solver.solve([...offline, differs], logic.assignment.length, CONFLICTS) === 'untestable';
  };
  const changed = rank.findIndex((gate, old) => {
    const [before, after] = [inputsOf(design, old), inputsOf(circuit, gate)];
    const isSameGate = design.kinds[old] === circuit.kinds[gate] && design.coverOf[old] === circuit.coverOf[gate];
    return !(isSameGate && before.length === after.length && before.every((net, pin) => readsSame(net, after[pin])));
  });
  return changed < 0 ? undefined : changed;
}
