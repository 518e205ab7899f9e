import type { Annotations, TracedTree } from '../../bist/netlist/annotations.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import type { TestPointKind, TestPoints } from '../../bist/netlist/test-points.js';
import { bisd } from '../../proto/generated/plan.js';

const wire = bisd.plan;

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A copy, since decoded bytes lie unaligned in the file's buffer. */
export const alignedCopy = (bytes: Uint8Array | null | undefined): ArrayBuffer => new Uint8Array(bytes ?? []).buffer;

export function present<Value>(value: Value | null | undefined, part: string): Value {
  if (value === null || value === undefined) throw new RangeError(`it has no ${part}`);
  return value;
}

const toLines = (names: readonly string[]): Buffer => Buffer.from(names.map((name) => `${name}\n`).join(''));
const fromLines = (bytes: Uint8Array): string[] => Buffer.from(bytes).toString().split('\n').slice(0, -1);

const encodeTree = (tree: TracedTree): bisd.plan.Tree.$Properties => ({
  names: toLines(tree.names),
  instances: toLines(tree.instances),
  parents: bytesOf(tree.parents),
  activeLow: tree.activeLow,
  leaves: bytesOf(tree.leaves),
});

const decodeTree = (stored: bisd.plan.Tree): TracedTree => ({
  names: fromLines(stored.names),
  instances: fromLines(stored.instances),
  parents: new Int32Array(alignedCopy(stored.parents)),
  activeLow: new Uint8Array(stored.activeLow),
  leaves: new Int32Array(alignedCopy(stored.leaves)),
});

function encodeAnnotations(annotations: Annotations): bisd.plan.Annotations.$Properties {
  return {
    instances: toLines(annotations.instances),
    modules: [...annotations.modules],
    moduleOf: bytesOf(annotations.moduleOf),
    roles: annotations.roles.map((role) => ({ ...role, inputs: [...role.inputs] })),
    roleOf: bytesOf(annotations.roleOf),
    aliases: toLines(annotations.aliases),
    aliasNets: bytesOf(annotations.aliasNets),
    scanChains: annotations.scanChains.map(bytesOf),
    enableTree: annotations.trees.enable && encodeTree(annotations.trees.enable),
    clockTree: annotations.trees.clock && encodeTree(annotations.trees.clock),
    notes: annotations.notes.map((note) => ({ ...note, names: [...note.names] })),
  };
}

function decodeAnnotations(stored: bisd.plan.Annotations): Annotations {
  return {
    instances: fromLines(stored.instances),
    modules: stored.modules,
    moduleOf: new Uint32Array(alignedCopy(stored.moduleOf)),
    roles: stored.roles.map(({ cell, output, inputs }) => ({
      cell: cell ?? '',
      output: output ?? '',
      inputs: inputs ?? [],
    })),
    roleOf: new Uint32Array(alignedCopy(stored.roleOf)),
    aliases: fromLines(stored.aliases),
    aliasNets: new Uint32Array(alignedCopy(stored.aliasNets)),
    scanChains: stored.scanChains.map((chain) => new Uint32Array(alignedCopy(chain))),
    trees: {
      ...(stored.enableTree && { enable: decodeTree(new wire.Tree(stored.enableTree)) }),
      ...(stored.clockTree && { clock: decodeTree(new wire.Tree(stored.clockTree)) }),
    },
    notes: stored.notes.map(({ subject, action, names }) => ({
      subject: subject ?? '',
      action: action ?? '',
      names: names ?? [],
    })),
  };
}

const decodeTestPoints = ({ points, cellCount, testMode }: bisd.plan.TestPoints): TestPoints => ({
  points: points.map((point) => {
    const { kind, net, cell, gate } = new wire.TestPoint(point);
    return { kind: kind as TestPointKind, net, cell, gate };
  }),
  cellCount,
  testMode,
});

export function encodeCircuit(circuit: Circuit): bisd.plan.Circuit.$Properties {
  return {
    name: circuit.name,
    inputCount: circuit.inputCount,
    flopCount: circuit.flopCount,
    kinds: circuit.kinds,
    firstPin: bytesOf(circuit.firstPin),
    pins: bytesOf(circuit.pins),
    captures: bytesOf(circuit.captures),
    covers: circuit.covers.map(({ cubes, inverted }) => ({ cubes: [...cubes], inverted })),
    coverOf: circuit.covers.length > 0 ? bytesOf(circuit.coverOf) : undefined,
    names: Buffer.from(circuit.names.join('\n')),
    annotations: circuit.annotations && encodeAnnotations(circuit.annotations),
    testPoints: circuit.testPoints && { ...circuit.testPoints, points: [...circuit.testPoints.points] },
  };
}

export function decodeCircuit(stored: bisd.plan.Circuit): Circuit {
  const kinds = new Uint8Array(stored.kinds);
  return {
    name: stored.name,
    inputCount: stored.inputCount,
    flopCount: stored.flopCount,
    kinds,
    firstPin: new Uint32Array(alignedCopy(stored.firstPin)),
    pins: new Uint32Array(alignedCopy(stored.pins)),
    captures: new Uint32Array(alignedCopy(stored.captures)),
    covers: stored.covers.map(({ cubes, inverted }) => ({ cubes: cubes ?? [], inverted: inverted ?? false })),
    coverOf: stored.covers.length > 0 ? new Uint32Array(alignedCopy(stored.coverOf)) : new Uint32Array(kinds.length),
    names: Buffer.from(alignedCopy(stored.names))
      .toString()
      .split('\n', kinds.length + 1),
    ...(stored.annotations && { annotations: decodeAnnotations(new wire.Annotations(stored.annotations)) }),
    ...(stored.testPoints && { testPoints: decodeTestPoints(new wire.TestPoints(stored.testPoints)) }),
  };
}
