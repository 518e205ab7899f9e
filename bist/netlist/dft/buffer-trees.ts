/** The buffers that bring scan enable and clock to the flip-flops. They are no part of the logic, but they can break. */
import type { TracedTree, TracedTrees } from '../annotations.js';
import { Gate } from '../circuit.js';
import type { Design, Register } from '../design/design.js';
import type { Controls } from './controls.js';
import type { ScanPaths } from './scan-chains.js';

/** A flip-flop's pin: its net, and whether the flip-flop acts while that is 0. */
interface Sink {
  readonly net: number;
  readonly isActiveLow: boolean;
}

/** Gives nothing if one net reaches all the sinks, as it does before layout. */
function trace(
  { names, drivers }: Design,
  sinks: readonly (Sink | undefined)[],
  feederOf: (net: number) => number | undefined,
): TracedTree | undefined {
  const nodeOf = new Map<number, number>();
  const parents: number[] = [];
  const activeLow: number[] = [];
  function add(sink: Sink): number {
    const path = new Map<number, boolean>();
    let net: number | undefined = sink.net;
    for (let { isActiveLow } = sink; net !== undefined && !nodeOf.has(net) && !path.has(net); net = feederOf(net)) {
      path.set(net, isActiveLow);
      if (drivers[net]?.gate.kind === Gate.Not) isActiveLow = !isActiveLow;
    }
    let node = nodeOf.get(net ?? -1) ?? -1;
    for (const [own, isActiveLow] of [...path].reverse()) {
      node = parents.push(node) - 1;
      nodeOf.set(own, node);
      activeLow.push(Number(isActiveLow));
    }
    return node;
  }
  const leaves = Int32Array.from(sinks, (sink) => (sink ? add(sink) : -1));
  if (parents.length < 2) return undefined;
  return {
    names: [...nodeOf.keys()].map((net) => names[net]),
    instances: [...nodeOf.keys()].map((net) => drivers[net]?.origin.instance ?? ''),
    parents: Int32Array.from(parents),
    activeLow: Uint8Array.from(activeLow),
    leaves,
  };
}

/** Flip-flops that the self-test stitches or clocks by itself lie outside the design's trees. */
export function traceTrees(design: Design, { carriesClock }: Controls, { chains }: ScanPaths): TracedTrees {
  const { drivers, registers } = design;
  const chained = new Set(chains.flat());
  const enableOf = (register: Register): Sink | undefined =>
    register.scan && chained.has(register)
      ? { net: register.scan.enable, isActiveLow: !register.scan.shiftsAt }
      : undefined;
  const beforeBuffer = (net: number): number | undefined =>
    [Gate.Buffer, Gate.Not].some((kind) => kind === drivers[net]?.gate.kind) ? drivers[net]?.inputs[0] : undefined;

  const beforeGate = (net: number): number | undefined => drivers[net]?.inputs.find((input) => carriesClock[input]);
  function clockOf({ clock, origin }: Register): Sink | undefined {
    // The inverter of a flip-flop that takes the falling edge lies inside its cell.
    const net = drivers[clock]?.origin === origin ? beforeGate(clock) : clock;
    return net !== undefined && carriesClock[net] ? { net, isActiveLow: false } : undefined;
  }

  const enable = trace(design, registers.map(enableOf), beforeBuffer);
  const clock = trace(design, registers.map(clockOf), beforeGate);
  return { ...(enable && { enable }), ...(clock && { clock }) };
}
