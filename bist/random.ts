export function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return value ^ (value >>> 15);
}

const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));

/**
 * Seeded randomness (xoshiro128**). A stream is named by its keys, as in `new Random(seed, 'upsets', trial)`, so what
 * one part of a simulation draws never depends on what another drew, or on which thread it ran.
 */
export class Random {
  private readonly state = Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 0x452821e6);

  constructor(...keys: (number | string)[]) {
    this.mixIn(this.state, keys.join('/'));
  }

  /** Becomes the stream whose name is that of the unused `stem`, followed by `ending`. That is faster than a new one. */
  restart(stem: Random, ending: string): this {
    this.mixIn(stem.state, ending);
    return this;
  }

  uint32(): number {
    const { state } = this;
    const result = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result >>> 0;
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    return ((this.uint32() >>> 5) * 2 ** 26 + (this.uint32() >>> 6)) / 2 ** 53;
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: ArrayLike<Item>): Item {
    return items[this.below(items.length)];
  }

  bits(count: number): bigint {
    let value = 0n;
    for (let drawn = 0; drawn < count; drawn += 32) value = (value << 32n) | BigInt(this.uint32());
    return BigInt.asUintN(count, value);
  }

  /** The wait until the next event of a Poisson process. */
  exponential(rate: number): number {
    return -Math.log(1 - this.fraction()) / rate;
  }

  private mixIn(start: Int32Array, text: string): void {
    let { 0: a, 1: b, 2: c, 3: d } = start;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      a = mix(a + code);
      b = mix(b + code);
      c = mix(c + code);
      d = mix(d + code);
    }
    const { state } = this;
    state[0] = a;
    state[1] = b;
    state[2] = c;
    state[3] = d;
  }
}
