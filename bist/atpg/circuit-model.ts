import type { Fault } from '../faults/collapse.js';
import { gateOfSite, isPin, netOfSite } from '../faults/site.js';
import { Gate, inputsOf, netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf, type Fanout } from '../netlist/fanout.js';
import { FALSE, negated, nodeOf, TRUE, type AigLiteral } from './and-graph.js';
import { careBit, positionOf, valueOf } from './cube.js';
import { LogicBuilder } from './logic-builder.js';

/** Room for both cycles, two faulty copies, their differences, and the conditions of two faults. */
const COPIES = 24;

/** How the cycle before the capture comes about: as a vector of its own, or one shift earlier in these scan chains. */
export type Launch = 'free' | { readonly chains: readonly Uint32Array[] };

export interface TestConditions {
  /** Needed for transition faults. */
  readonly launch?: Launch;
  /** Positions whose values cannot be set or relied on. */
  readonly unknown?: readonly number[];
  /** The `Capture` gates that can be seen. By default, all. */
  readonly observed?: Iterable<number>;
}

/** At least as many nodes as one copy of the circuit takes. */
export function nodesACopy({ kinds, pins, firstPin, covers, coverOf }: Circuit): number {
  const coverNodes = covers.map(({ cubes }) => cubes.join('').replaceAll('-', '').length + cubes.length);
  return kinds.reduce((nodes, kind, net) => {
    if (kind === Gate.Cover) return nodes + coverNodes[coverOf[net]];
    return kind === Gate.Xor || kind === Gate.Xnor ? nodes + 2 * (firstPin[net + 1] - firstPin[net]) : nodes;
  }, kinds.length + pins.length);
}

/** The variable at each position. Before the last shift, a cell holds what the next cell of its chain ends up with. */
function variablesOf(sources: number, launch: Launch | undefined): Int32Array {
  const variables = Int32Array.from({ length: 2 * sources }, (_, position) => 2 * (position + 1));
  for (const chain of typeof launch === 'object' ? launch.chains : []) {
    for (let depth = 1; depth < chain.length; depth++) {
      if (Math.max(chain[depth - 1], chain[depth]) < sources)
        variables[sources + chain[depth - 1]] = variables[chain[depth]];
    }
  }
  return variables;
}

/**
 * The fault-free circuit as a graph. A fault has one path to the stem of its region, so to the rest of the circuit it is
 * that stem's node, flipped under conditions that speak only of fault-free values.
 */
export class CircuitModel {
  readonly logic: LogicBuilder;
  /** The nodes of the capture cycle lie below this one. */
  readonly captureEnd: number;
  readonly isObserved: Uint8Array;
  private readonly variables: Int32Array;
  private readonly values: Int32Array;
  private readonly launchValues: Int32Array | undefined;
  private readonly fanout: Fanout;

  constructor(
    readonly circuit: Circuit,
    { launch, unknown = [], observed = circuit.captures }: TestConditions,
  ) {
    const sources = sourceCount(circuit);
    this.fanout = fanoutOf(circuit);
    this.variables = variablesOf(sources, launch);
    const unknownVariables = unknown.map((position) => this.variables[position]);
    this.logic = new LogicBuilder(2 * sources, COPIES * nodesACopy(circuit), unknownVariables);
    this.values = this.addCycle(this.variables.subarray(0, sources), true);
    this.captureEnd = this.logic.graph.size;
    this.launchValues = launch && this.addCycle(this.variables.subarray(sources), false);
    this.isObserved = new Uint8Array(this.captureEnd);
    for (const capture of observed) this.isObserved[nodeOf(this.values[capture])] = 1;
    this.logic.assignment.propagate();
  }

  valueOf(net: number): AigLiteral {
    return this.values[net];
  }

  launchValueOf(net: number): AigLiteral {
    if (!this.launchValues) throw new Error('a transition fault needs a way to launch it');
    return this.launchValues[net];
  }

  literalOf(bit: number): AigLiteral {
    return this.variables[positionOf(bit)] ^ valueOf(bit) ^ 1;
  }

  careBitOf(variable: AigLiteral): number {
    return careBit(nodeOf(variable) - 1, negated(variable) & 1);
  }

  stemOf({ site }: Fault): number {
    return nodeOf(this.values[this.fanout.stemOf[gateOfSite(this.circuit, site)]]);
  }

  /** What must all hold for the fault to flip its stem. Undefined if the values assigned so far rule that out. */
  conditionsOf({ site, kind }: Fault): AigLiteral[] | undefined {
    const { circuit, fanout } = this;
    const { holds } = this.logic.assignment;
    const source = netOfSite(circuit, site);
    const inversion = Number(kind === 'stuck-at-1' || kind === 'slow-to-fall');
    if (holds[negated(this.values[source] ^ inversion)]) return undefined;
    const conditions = [this.values[source] ^ inversion];
    if (kind === 'slow-to-rise' || kind === 'slow-to-fall')
      conditions.push(negated(this.launchValueOf(source) ^ inversion));
    let net = gateOfSite(circuit, site);
    if (isPin(circuit, site)) this.sensitise(net, site - netCount(circuit), conditions);
    for (let checked = 1; ;) {
      while (checked < conditions.length) if (holds[negated(conditions[checked++])]) return undefined;
      if (fanout.stemOf[net] === net) return conditions;
      const reader = fanout.readers[fanout.firstReader[net]];
      let pin = circuit.firstPin[reader];
      while (circuit.pins[pin] !== net) pin++;
      this.sensitise(reader, pin, conditions);
      net = reader;
    }
  }

  /** Adds the conditions under which flipping `pin` flips its gate. */
  private sensitise(gate: number, pin: number, conditions: AigLiteral[]): void {
    const { circuit, logic, values } = this;
    const { kinds, firstPin, pins } = circuit;
    const kind = kinds[gate];
    if (kind === Gate.Cover) {
      const inputs = Array.from(inputsOf(circuit, gate), (net) => values[net]);
      const [low, high] = [FALSE, TRUE].map((held) =>
        logic.gate(circuit, gate, inputs.with(pin - firstPin[gate], held)),
      );
      conditions.push(logic.xor(low, high));
    } else if (kind !== Gate.Xor && kind !== Gate.Xnor) {
      const inversion = Number(kind === Gate.Or || kind === Gate.Nor);
      for (let side = firstPin[gate]; side < firstPin[gate + 1]; side++) {
        if (side !== pin) conditions.push(values[pins[side]] ^ inversion);
      }
    }
  }

  /** The literal of each net. A stem that is to be flipped must share its node with no other stem. */
  private addCycle(sources: Int32Array, separateStems: boolean): Int32Array {
    const { circuit, logic } = this;
    const values = new Int32Array(netCount(circuit));
    const taken = new Set([nodeOf(TRUE)]);
    values.set(sources);
    for (let net = 0; net < values.length; net++) {
      if (net >= sources.length) {
        const inputs = Array.from(inputsOf(circuit, net), (input) => values[input]);
        values[net] = logic.gate(circuit, net, inputs);
      }
      if (!separateStems || this.fanout.stemOf[net] !== net) continue;
      if (taken.has(nodeOf(values[net]))) values[net] = logic.buffer(values[net]);
      taken.add(nodeOf(values[net]));
    }
    return values;
  }
}
