/** The 32-bit words that hold `bits` bits. */
export const wordsFor = (bits: number): number => (bits + 31) >> 5;

/** The words of one stored vector. A circuit without sources still takes one, so that its vectors can be counted. */
export const vectorWords = (sources: number): number => Math.max(1, wordsFor(sources));

export function writeBits(value: bigint, target: Int32Array): void {
  for (let word = 0; word < target.length; word++, value >>= 32n) target[word] = Number(value & 0xffffffffn);
}

export function readBits(source: Int32Array): bigint {
  return source.reduceRight((value, word) => (value << 32n) | BigInt(word >>> 0), 0n);
}

/** A square matrix over GF(2), applied a byte at a time from tables. It jumps a shift register over a whole pattern. */
export class LinearMap {
  readonly words: number;
  private readonly tables: Int32Array;

  /** `columns[i]` is the image of bit i. */
  constructor(columns: readonly bigint[]) {
    const words = (this.words = wordsFor(columns.length));
    const tables = (this.tables = new Int32Array(4 * words * 256 * words));
    const column = new Int32Array(words);
    columns.forEach((image, bit) => {
      writeBits(image, column);
      const table = (bit >> 3) * 256 * words;
      const half = (1 << (bit & 7)) * words;
      for (let at = 0; at < half; at++) tables[table + half + at] = tables[table + at] ^ column[at % words];
    });
  }

  /** XORs the image of each of the first `count` - 1 vectors into the vector after it, from first to last. */
  chain(vectors: Int32Array, count: number): void {
    const { words, tables } = this;
    for (let to = words; to < count * words; to++) {
      const from = to - words - (to % words);
      let sum = 0;
      for (let word = 0, table = to % words; word < words; word++, table += 1024 * words) {
        const bits = vectors[from + word];
        sum ^= tables[table + (bits & 255) * words] ^ tables[table + (256 + ((bits >>> 8) & 255)) * words];
        sum ^= tables[table + (512 + ((bits >>> 16) & 255)) * words] ^ tables[table + (768 + (bits >>> 24)) * words];
      }
      vectors[to] ^= sum;
    }
  }
}
