import { PackedGate } from './gate';
import { cone, launchValues, netCount, values } from './memory';
import { u32At, Word } from './word';

/** Computes every net from the stimulus. `values` is the array of the capture cycle, or that of the launch cycle. */
export function simulate(values: usize): void {
  for (let net: u32 = 0, end = netCount; net < end; net++)
    PackedGate.at(net).evaluate(net, values, Word.at(values, net));
}

/** Computes only the first `count` nets that `cone` lists. */
export function simulateCone(count: u32, values: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    const net = u32At(cone, index);
    PackedGate.at(net).evaluate(net, values, Word.at(values, net));
  }
}

/** Each gate is fetched once for the two cycles, and the cache misses of the one overlap those of the other. */
export function simulateBothCycles(): void {
  for (let net: u32 = 0, end = netCount, launch = launchValues, capture = values; net < end; net++) {
    const gate = PackedGate.at(net);
    gate.evaluate(net, launch, Word.at(launch, net));
    gate.evaluate(net, capture, Word.at(capture, net));
  }
}
