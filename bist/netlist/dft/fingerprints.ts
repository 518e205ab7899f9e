import { Random } from '../../random.js';
import type { Design } from '../design/design.js';

const BITS = 128;

/**
 * A random value for every input and register. After simulation, a net that has one of those values, or its inverse,
 * is a copy of that source, whatever buffers and multiplexers lie between.
 */
export class Fingerprints {
  readonly ones = (1n << BigInt(BITS)) - 1n;
  readonly values: bigint[];
  private readonly sources = new Map<bigint, { net: number; inverted: boolean }>();

  constructor({ names, inputs, blackBoxOutputs, registers }: Design) {
    const random = new Random('fingerprints');
    this.values = names.map(() => 0n);
    for (const net of [
      ...[...inputs, ...blackBoxOutputs].map(({ net }) => net),
      ...registers.map(({ state }) => state),
    ]) {
      const value = (this.values[net] = random.bits(BITS));
      this.sources.set(value, { net, inverted: false }).set(value ^ this.ones, { net, inverted: true });
    }
  }

  level(high: boolean): bigint {
    return high ? this.ones : 0n;
  }

  sourceOf(value: bigint): { net: number; inverted: boolean } | undefined {
    return this.sources.get(value);
  }
}
