import { derived } from '../derived.js';
import { netCount, type Circuit } from './circuit.js';
import { reachable } from './ordering.js';

/** Who reads each net, and the fan-out-free regions that follow from it. */
export interface Fanout {
  /** Net n is read by the gates `readers[firstReader[n]]` up to `readers[firstReader[n + 1]]`, once for each pin. */
  readonly firstReader: Uint32Array;
  readonly readers: Uint32Array;
  /**
   * The stem of each net's region: the first net from there on that is not read by exactly one pin. Every effect of a
   * fault in the region passes through it. A capture gate has no reader, so it is a stem.
   */
  readonly stemOf: Uint32Array;
}

export const fanoutOf = derived((circuit: Circuit): Fanout => {
  const { firstPin, pins } = circuit;
  const nets = netCount(circuit);
  const firstReader = new Uint32Array(nets + 1);
  for (let pin = 0; pin < pins.length; pin++) firstReader[pins[pin]]++;
  for (let net = 0; net < nets; net++) firstReader[net + 1] += firstReader[net];

  // Each entry now marks the end of its list. Filling the lists from the back moves it to the start.
  const readers = new Uint32Array(pins.length);
  for (let gate = nets - 1; gate >= 0; gate--) {
    for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) readers[--firstReader[pins[pin]]] = gate;
  }
  const stemOf = new Uint32Array(nets);
  for (let net = nets - 1; net >= 0; net--) {
    const first = firstReader[net];
    stemOf[net] = firstReader[net + 1] - first === 1 ? stemOf[readers[first]] : net;
  }
  return { firstReader, readers, stemOf };
});

export function readerCount({ firstReader }: Fanout, net: number): number {
  return firstReader[net + 1] - firstReader[net];
}

/** Non-zero for each of `ends` and for every net that one depends on. */
export const inputCone = ({ firstPin, pins }: Circuit, ends: Iterable<number>): Uint8Array =>
  reachable({ starts: firstPin.subarray(0, -1), ends: firstPin.subarray(1), pins }, ends);

/** Non-zero for each of `starts` and for every net that depends on one. */
export function outputCone(circuit: Circuit, ...starts: number[]): Uint8Array {
  const { firstReader, readers } = fanoutOf(circuit);
  const inside = new Uint8Array(netCount(circuit));
  for (const start of starts) inside[start] = 1;
  for (let net = inside.indexOf(1); net >= 0; net = inside.indexOf(1, net + 1)) {
    for (let at = firstReader[net]; at < firstReader[net + 1]; at++) inside[readers[at]] = 1;
  }
  return inside;
}

/** The nets that are marked, in rising order. */
export function netsIn(marks: Uint8Array): Uint32Array {
  const nets = new Uint32Array(marks.length);
  let count = 0;
  for (let net = 0; net < marks.length; net++) if (marks[net] !== 0) nets[count++] = net;
  return nets.slice(0, count);
}

/** All that must be simulated to follow a change at `starts`: their output cones, and the input cones of those. */
export function supportOf(circuit: Circuit, starts: readonly number[]): Uint32Array {
  const { firstPin, pins } = circuit;
  const inside = outputCone(circuit, ...starts);
  for (let net = inside.length - 1; net >= 0; net--) {
    if (inside[net] !== 0) for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++) inside[pins[pin]] = 1;
  }
  return netsIn(inside);
}
