import type { BitTable } from '../../../bist/casp/bit-table.js';
import type { SwitchingActivity } from '../../../bist/casp/pair-simulator.js';
import { Gate, netCount, sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';

const NEVER = 2 ** 14;
const NONE = -1;

/** The input value that decides a gate by itself, by `Gate`. */
const CONTROLLING = Int8Array.from(Object.values(Gate), (kind) =>
  kind === Gate.And || kind === Gate.Nand ? 0 : kind === Gate.Or || kind === Gate.Nor ? 1 : NONE,
);

/** Estimates, counted in gates, for each net under each test: at `net * tests + test`. */
export interface PathLengths {
  /** From the launch, through the net's last edge, to the furthest capture that a late edge there would reach. */
  readonly lengths: Int16Array;
  /** The sign of the time from the net's first edge to its last. A glitch needs a positive one, or luck. */
  readonly widths: Int8Array;
}

/**
 * The arrival times of one test. A net that never switches leaves its first value at `NEVER`, and arrives at `NONE`.
 */
class TestTimes {
  readonly leaves: Int16Array;
  readonly arrives: Int16Array;
  readonly onward: Int16Array;
  private readonly onwardJointly: Int16Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly activity: SwitchingActivity,
  ) {
    [this.leaves, this.arrives, this.onward, this.onwardJointly] = [0, 1, 2, 3].map(
      () => new Int16Array(netCount(circuit)),
    );
  }

  /** A gate is released by the last of its controlling inputs to leave, and decided by the first to arrive. */
  traceForward(test: number): void {
    const { leaves, arrives, circuit } = this;
    const { kinds, firstPin, pins } = circuit;
    const { before, after, hazards } = this.activity;
    for (let net = 0; net < kinds.length; net++) {
      const moves = before.get(net, test) !== after.get(net, test) || hazards.get(net, test) === 1;
      leaves[net] = moves ? 0 : NEVER;
      arrives[net] = moves ? 0 : NONE;
      if (!moves || net < sourceCount(circuit)) continue;
      const controlling = CONTROLLING[kinds[net]];
      let [first, last, released, decided] = [NEVER, NONE, NONE, NEVER];
      for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++) {
        const input = pins[pin];
        const isReal = arrives[input] >= leaves[input];
        if (isReal) first = Math.min(first, leaves[input]);
        if (isReal) last = Math.max(last, arrives[input]);
        if (before.get(input, test) === controlling) released = Math.max(released, isReal ? leaves[input] : NEVER);
        if (after.get(input, test) === controlling) decided = Math.min(decided, isReal ? arrives[input] : NONE);
      }
      arrives[net] = 1 + (decided === NEVER ? last : decided);
      leaves[net] = 1 + (released === NONE ? first : released);
      if (before.get(net, test) !== after.get(net, test)) leaves[net] = Math.min(leaves[net], arrives[net]);
    }
  }

  /** Follows sensitised pins. A net that has none gets through only together with another, as where paths meet again. */
  traceBack(test: number, exposure: BitTable, compared?: BitTable): void {
    const { onward, onwardJointly } = this;
    const { kinds, firstPin, pins, captures } = this.circuit;
    const { after } = this.activity;
    onward.fill(-NEVER);
    onwardJointly.fill(-NEVER);
    captures.forEach((capture, index) => (onward[capture] = compared?.get(test, index) === 0 ? -NEVER : 0));
    for (let net = kinds.length - 1; net >= 0; net--) {
      if (onward[net] < 0) onward[net] = onwardJointly[net];
      if (onward[net] < 0) continue;
      const controlling = CONTROLLING[kinds[net]];
      let blockers = 0;
      for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++)
        blockers += Number(after.get(pins[pin], test) === controlling);
      for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++) {
        const input = pins[pin];
        const blocks = Number(after.get(input, test) === controlling);
        if (blockers === blocks && exposure.get(net, test)) onward[input] = Math.max(onward[input], onward[net] + 1);
        else if (blocks || blockers === 0) onwardJointly[input] = Math.max(onwardJointly[input], onward[net] + 1);
      }
    }
  }
}

/** Takes every gate to be as slow as any other, which is all that a workshop knows of a chip's delays. */
export function pathLengths(
  circuit: Circuit,
  activity: SwitchingActivity,
  exposure: BitTable,
  compared?: BitTable,
): PathLengths {
  const { height: nets, width: tests } = exposure;
  const [lengths, widths] = [new Int16Array(nets * tests), new Int8Array(nets * tests)];
  const times = new TestTimes(circuit, activity);
  for (let test = 0; test < tests; test++) {
    times.traceForward(test);
    times.traceBack(test, exposure, compared);
    for (let net = 0; net < nets; net++) {
      lengths[net * tests + test] = times.arrives[net] + times.onward[net];
      widths[net * tests + test] = Math.sign(times.arrives[net] - times.leaves[net]);
    }
  }
  return { lengths, widths };
}
