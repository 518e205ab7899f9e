export const LANES = 512;
export const WORD_BYTES: usize = 64;

/**
 * One bit for each of 512 patterns, which are called lanes. Four vectors a gate visit share the cost of finding the
 * gate and of its cache misses, which is most of the cost. Methods write to `this`, and are unrolled by hand.
 */
@unmanaged
export class Word {
  a: v128;
  b: v128;
  c: v128;
  d: v128;

  @inline static at(array: usize, index: u32): Word {
    return changetype<Word>(array + index * WORD_BYTES);
  }

  @inline isEmpty(): bool {
    return !v128.any_true(v128.or(v128.or(this.a, this.b), v128.or(this.c, this.d)));
  }

  @inline has(lane: u32): bool {
    return ((load<u32>(changetype<usize>(this) + 4 * (lane >> 5)) >> lane) & 1) != 0;
  }

  /** Lanes 64 * index and up, for code that visits them one by one. */
  @inline bits(index: u32): u64 {
    return load<u64>(changetype<usize>(this) + 8 * index);
  }

  @inline set(a: v128, b: v128, c: v128, d: v128): void {
    this.a = a;
    this.b = b;
    this.c = c;
    this.d = d;
  }

  @inline fill(vector: v128): void {
    this.set(vector, vector, vector, vector);
  }

  @inline clear(): void {
    this.fill(i64x2.splat(0));
  }

  @inline copy(x: Word): void {
    this.set(x.a, x.b, x.c, x.d);
  }

  @inline and(x: Word, y: Word): void {
    this.set(v128.and(x.a, y.a), v128.and(x.b, y.b), v128.and(x.c, y.c), v128.and(x.d, y.d));
  }

  @inline andNot(x: Word, y: Word): void {
    this.set(v128.andnot(x.a, y.a), v128.andnot(x.b, y.b), v128.andnot(x.c, y.c), v128.andnot(x.d, y.d));
  }

  @inline or(x: Word, y: Word): void {
    this.set(v128.or(x.a, y.a), v128.or(x.b, y.b), v128.or(x.c, y.c), v128.or(x.d, y.d));
  }

  @inline xor(x: Word, y: Word): void {
    this.set(v128.xor(x.a, y.a), v128.xor(x.b, y.b), v128.xor(x.c, y.c), v128.xor(x.d, y.d));
  }

  /** `x`, inverted if `mask` is all ones. */
  @inline invertIf(x: Word, mask: v128): void {
    this.set(v128.xor(x.a, mask), v128.xor(x.b, mask), v128.xor(x.c, mask), v128.xor(x.d, mask));
  }
}

/** One vector of a word, for loops that state a formula once: `for (let part = 0; part < WORD_BYTES; part += 16)`. */
export function get(word: Word, part: usize): v128 {
  return v128.load(changetype<usize>(word) + part);
}

export function put(word: Word, part: usize, vector: v128): void {
  v128.store(changetype<usize>(word) + part, vector);
}

export function u32At(array: usize, index: u32): u32 {
  return load<u32>(array + 4 * index);
}
