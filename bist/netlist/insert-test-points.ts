import { entryOf } from '../derived.js';
import type { Annotations, TracedTree } from './annotations.js';
import { Gate, netCount, sourceCount, type Circuit } from './circuit.js';
import { bestOrder } from './ordering.js';
import { isControl, type TestPoint, type TestPointKind } from './test-points.js';

const POINT_GATES: Record<TestPointKind, Gate> = {
  'force-0': Gate.And,
  'force-1': Gate.Or,
  invert: Gate.Xor,
  observe: Gate.Xor,
};

interface AddedGate {
  readonly kind: Gate;
  readonly name: string;
  readonly inputs: readonly number[];
  /** The user's net in whose module the gate lies. Without one, it lies in the top module. */
  readonly beside?: number;
}

/** What the points add to a design. Added gates are numbered on from the design's nets. */
class TestLogic {
  readonly gates: AddedGate[] = [];
  readonly testMode: number;
  readonly flops: number[];
  readonly pointGates: number[];
  readonly captures: number[];

  constructor(
    private readonly design: Circuit,
    points: readonly TestPoint[],
    cells: number,
  ) {
    let prefix = 'bist_tp';
    while (design.names.some((name) => name.startsWith(prefix))) prefix += '_';
    const cellName = (cell: number): string => `${prefix}_cell${cell}`;
    this.testMode = this.add({ kind: Gate.One, name: `${prefix}_mode`, inputs: [] });
    this.flops = Array.from({ length: cells }, (_, cell) =>
      this.add({ kind: Gate.FlipFlop, name: cellName(cell), inputs: [] }),
    );

    const enables = new Map<string, number>();
    const enableOf = ({ kind, cell }: TestPoint): number => {
      const [gate, name] =
        kind === 'force-0' ? [Gate.Nand, `${cellName(cell)}_en_n`] : [Gate.And, `${cellName(cell)}_en`];
      return entryOf(enables, name, () => this.add({ kind: gate, name, inputs: [this.flops[cell], this.testMode] }));
    };
    const captured = [...this.flops];
    this.pointGates = points.map((point, index) => {
      const inputs = [point.net, isControl(point) ? enableOf(point) : captured[point.cell]];
      const gate = this.add({ kind: POINT_GATES[point.kind], name: `${prefix}${index}`, inputs, beside: point.net });
      if (!isControl(point)) captured[point.cell] = gate;
      return gate;
    });
    this.captures = captured.map((net, cell) => this.add({ kind: Gate.Capture, name: cellName(cell), inputs: [net] }));
  }

  private add(gate: AddedGate): number {
    return netCount(this.design) + this.gates.push(gate) - 1;
  }
}

/** The pins of the design's gates and then of the added ones. The design's gates read a controlled net through its point. */
function rewire(design: Circuit, points: readonly TestPoint[], logic: TestLogic): Pick<Circuit, 'firstPin' | 'pins'> {
  const readAs = Uint32Array.from(design.kinds.keys());
  points.forEach((point, index) => {
    if (!isControl(point)) return;
    if (readAs[point.net] !== point.net) throw new RangeError(`${design.names[point.net]} has two control points`);
    readAs[point.net] = logic.pointGates[index];
  });
  const addedPins = logic.gates.flatMap((gate) => gate.inputs);
  const pins = new Uint32Array(design.pins.length + addedPins.length);
  pins.set(design.pins.map((net) => readAs[net]));
  pins.set(addedPins, design.pins.length);
  const nets = netCount(design);
  const firstPin = new Uint32Array(nets + logic.gates.length + 1);
  firstPin.set(design.firstPin);
  logic.gates.forEach(({ inputs }, index) => (firstPin[nets + index + 1] = firstPin[nets + index] + inputs.length));
  return { firstPin, pins };
}

function annotate(annotations: Annotations, logic: TestLogic, order: Uint32Array, rank: Uint32Array): Annotations {
  const { instances, moduleOf, roles, roleOf, trees } = annotations;
  const nets = instances.length;
  const modules = annotations.modules.includes('') ? annotations.modules : [...annotations.modules, ''];
  const moduleOfAdded = logic.gates.map(({ beside }) =>
    beside === undefined ? modules.indexOf('') : moduleOf[beside],
  );
  const extended = (tree: TracedTree): TracedTree => ({
    ...tree,
    leaves: Int32Array.from([...tree.leaves, ...logic.flops.map(() => -1)]),
  });
  return {
    ...annotations,
    instances: Array.from(order, (old) => (old < nets ? instances[old] : '')),
    modules,
    moduleOf: order.map((old) => (old < nets ? moduleOf[old] : moduleOfAdded[old - nets])),
    roles: [...roles, { cell: '', output: '', inputs: [] }],
    roleOf: order.map((old) => (old < nets ? roleOf[old] : roles.length)),
    aliasNets: annotations.aliasNets.map((net) => rank[net]),
    trees: {
      ...(trees.enable && { enable: extended(trees.enable) }),
      ...(trees.clock && { clock: extended(trees.clock) }),
    },
  };
}

export interface Insertion {
  readonly circuit: Circuit;
  /** The number that each net of the design has in `circuit`. */
  readonly rank: Uint32Array;
}

/** Adds at least `leastCells` scan cells. A net can have one control point and one observe point. */
export function insertionOf(design: Circuit, points: readonly TestPoint[], leastCells = 0): Insertion {
  if (design.testPoints) throw new RangeError('the circuit has test points already');
  const cells = points.reduce((count, { cell }) => Math.max(count, cell + 1), leastCells);
  if (cells === 0) return { circuit: design, rank: Uint32Array.from(design.kinds.keys()) };
  const logic = new TestLogic(design, points, cells);
  const wired = rewire(design, points, logic);
  const nets = netCount(design);
  const captures = [...design.captures];
  captures.splice(design.flopCount, 0, ...logic.captures);
  const roots = [...Array(sourceCount(design)).keys(), ...logic.flops, ...captures];
  const graph = { starts: wired.firstPin.subarray(0, -1), ends: wired.firstPin.subarray(1), pins: wired.pins };
  const order = Uint32Array.from(bestOrder(graph, roots));

  const rank = new Uint32Array(order.length);
  const firstPin = new Uint32Array(order.length + 1);
  const pins = new Uint32Array(wired.pins.length);
  for (let net = 0, pin = 0; net < order.length; net++) {
    const old = order[net];
    rank[old] = net;
    for (let at = graph.starts[old]; at < graph.ends[old]; at++) pins[pin++] = rank[wired.pins[at]];
    firstPin[net + 1] = pin;
  }
  const circuit = {
    ...design,
    flopCount: design.flopCount + logic.flops.length,
    kinds: Uint8Array.from(order, (old) => (old < nets ? design.kinds[old] : logic.gates[old - nets].kind)),
    firstPin,
    pins,
    captures: Uint32Array.from(captures, (capture) => rank[capture]),
    coverOf: order.map((old) => (old < nets ? design.coverOf[old] : 0)),
    names: Array.from(order, (old) => (old < nets ? design.names[old] : logic.gates[old - nets].name)),
    ...(design.annotations && { annotations: annotate(design.annotations, logic, order, rank) }),
    testPoints: {
      points: points.map(({ kind, net, cell }, index) => ({
        kind,
        net: rank[net],
        cell,
        gate: rank[logic.pointGates[index]],
      })),
      cellCount: logic.flops.length,
      testMode: rank[logic.testMode],
    },
  };
  return { circuit, rank: rank.subarray(0, nets) };
}

/** The design with these test points, as the test sees it. */
export const insertTestPoints = (design: Circuit, points: readonly TestPoint[]): Circuit =>
  insertionOf(design, points).circuit;
