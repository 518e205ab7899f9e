import { Gate, netCount, sourceCount, type Circuit } from '../netlist/circuit.js';

/** What a gate's delay can be on a new chip. The designer and the workshop know no more than this range. */
export const GATE_DELAY_PS = { least: 100, most: 140 } as const;

/** The delay of each net's gate. Sources switch at the clock, and captures take no time. */
export function gateDelays(circuit: Circuit, delayOfGate: () => number): Int32Array {
  return Int32Array.from(circuit.kinds, (kind, net) =>
    net < sourceCount(circuit) || kind === Gate.Capture ? 0 : delayOfGate(),
  );
}

const NO_PATH = -(2 ** 30);

/** For each net, the longest path from it to a capture. It is very negative if there is none. */
export function pathsToCaptures(circuit: Circuit, delays: Int32Array): Int32Array {
  const { firstPin, pins } = circuit;
  const paths = new Int32Array(netCount(circuit)).fill(NO_PATH);
  for (const capture of circuit.captures) paths[capture] = 0;
  for (let gate = paths.length - 1; gate >= 0; gate--) {
    if (paths[gate] === NO_PATH) continue;
    for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++)
      paths[pins[pin]] = Math.max(paths[pins[pin]], paths[gate] + delays[gate]);
  }
  return paths;
}

export const longestPath = (circuit: Circuit, delays: Int32Array): number =>
  pathsToCaptures(circuit, delays).reduce((longest, path) => Math.max(longest, path), 0);
