import { parentPath } from '../netlist/annotations.js';
import { Gate, inputsOf, modulePathOf, netCount, netsOf, sourceCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';

/** The units of repair. Every gate is in exactly one. */
export type Modules = readonly { readonly name: string; readonly gates: Uint32Array }[];

/**
 * - `hierarchy`: the design's own modules, or `clusters` if it has none.
 * - `slices`: equal runs of the gates in depth-first order, which keeps cones together.
 * - `clusters`: those slices, with gates moved so that fewer wires cross between them.
 */
export const PARTITIONS = ['hierarchy', 'clusters', 'slices'] as const;
export type PartitionMethod = (typeof PARTITIONS)[number];

const CLUSTERING_PASSES = 8;
/** By how much a cluster's size may differ from the mean. */
const IMBALANCE = 0.05;
const NO_MODULE = -1;

export const gatesOf = (circuit: Circuit): Uint32Array => netsOf(circuit).subarray(sourceCount(circuit));

/** For each net, the number of its module. Sources and captures have none, and get -1. */
export function moduleNumbers(circuit: Circuit, modules: Modules): Int32Array {
  const numbers = new Int32Array(netCount(circuit)).fill(NO_MODULE);
  modules.forEach(({ gates }, module) => gates.forEach((gate) => (numbers[gate] = module)));
  return numbers;
}

/** The gates that a net is wired to, once for each wire. */
export function neighboursOf(circuit: Circuit, net: number): number[] {
  const { firstReader, readers } = fanoutOf(circuit);
  return [...inputsOf(circuit, net), ...readers.subarray(firstReader[net], firstReader[net + 1])].filter(
    (other) => other >= sourceCount(circuit) && circuit.kinds[other] !== Gate.Capture,
  );
}

function slices(circuit: Circuit, count: number): Modules {
  const gates = gatesOf(circuit);
  const start = (module: number): number => Math.floor((module * gates.length) / count);
  return Array.from({ length: count }, (_, module) => ({
    name: `module ${module + 1}`,
    gates: gates.subarray(start(module), start(module + 1)),
  }));
}

/** Each gate moves to the module that it has most wires to, as long as the sizes stay even. */
function clusters(circuit: Circuit, count: number): Modules {
  const [gates, start] = [gatesOf(circuit), slices(circuit, count)];
  const moduleOf = moduleNumbers(circuit, start);
  const sizes = start.map((module) => module.gates.length);
  const mean = gates.length / count;
  const wires = new Int32Array(count);
  for (let pass = 0; pass < CLUSTERING_PASSES; pass++) {
    for (const gate of gates) {
      const home = moduleOf[gate];
      if (sizes[home] - 1 < mean * (1 - IMBALANCE)) continue;
      wires.fill(0);
      let best = home;
      for (const other of neighboursOf(circuit, gate)) {
        const module = moduleOf[other];
        const hasRoom = module === home || sizes[module] + 1 <= mean * (1 + IMBALANCE);
        if (++wires[module] > wires[best] && hasRoom) best = module;
      }
      if (wires[best] === wires[home]) continue;
      moduleOf[gate] = best;
      sizes[home]--;
      sizes[best]++;
    }
  }
  return start.map(({ name }, module) => ({ name, gates: gates.filter((gate) => moduleOf[gate] === module) }));
}

/** While there are too many modules, the deepest are folded into their parents, the smallest first. */
function hierarchy(circuit: Circuit, count: number): Modules {
  const groups = new Map<string, number[]>();
  const add = (path: string, gate: number): unknown => groups.get(path)?.push(gate) ?? groups.set(path, [gate]);
  for (const gate of gatesOf(circuit)) add(modulePathOf(circuit, gate), gate);

  const depthOf = (path: string): number => (path === '' ? 0 : path.split('/').length);
  while (groups.size > count) {
    const deepest = [...groups.keys()].reduce((most, path) => Math.max(most, depthOf(path)), 0);
    const level = [...groups].filter(([path]) => depthOf(path) === deepest).sort((a, b) => a[1].length - b[1].length);
    for (const [path, gates] of level) {
      if (groups.size <= count) break;
      groups.delete(path);
      for (const gate of gates) add(parentPath(path), gate);
    }
  }
  return [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, gates]) => ({ name: path || '(top level)', gates: Uint32Array.from(gates).sort() }));
}

/** At most `count` modules. Throws a RangeError if the circuit has no gate. */
export function modulesOf(circuit: Circuit, count: number, partition: PartitionMethod): Modules {
  const most = Math.min(count, gatesOf(circuit).length);
  if (most === 0) throw new RangeError(`${circuit.name} has no gate that could be slow`);
  if (partition === 'slices') return slices(circuit, most);
  const own = partition === 'hierarchy' ? hierarchy(circuit, most) : [];
  return own.length > 1 ? own : clusters(circuit, most);
}
