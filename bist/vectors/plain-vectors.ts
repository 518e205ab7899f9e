import { InputError, quote } from '../input/input-error.js';
import { sourceCount, type Circuit } from '../netlist/circuit.js';
import { hasLane, LANES } from '../sim/lanes.js';
import { vectorPatterns, type Patterns } from '../sim/patterns.js';
import type { Simulator } from '../sim/simulator.js';
import { vectorWords } from '../stumps/linear-map.js';

const ZERO = '0'.charCodeAt(0);

/** Packs a line of digits. Returns false if it holds anything else. */
function pack(line: string, row: Int32Array): boolean {
  let others = 0;
  for (let word = 0; 32 * word < line.length; word++) {
    let bits = 0;
    for (let at = Math.min(line.length, 32 * word + 32) - 1; at >= 32 * word; at--) {
      const digit = line.charCodeAt(at) ^ ZERO;
      others |= digit;
      bits = (bits << 1) | digit;
    }
    row[word] = bits;
  }
  return others <= 1;
}

/** One pattern a line: the inputs, then the flip-flops. Spaces, blank lines and `#` comments are passed over. */
export function parsePlainVectors(file: string, text: string, circuit: Circuit): Patterns {
  const sources = sourceCount(circuit);
  const words = vectorWords(sources);
  const vectors = new Int32Array(words * Math.ceil((text.length + 1) / (sources + 1)));
  let count = 0;
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = text.indexOf('\n', start);
    const line = text.slice(start, end < 0 ? undefined : end);
    const row = vectors.subarray(count * words, (count + 1) * words);
    start += line.length + 1;
    if (line.length !== sources || !pack(line, row)) {
      const digits = line.replace(/#.*|\s+/g, '');
      if (digits === '') continue;
      const stray = /[^01]/u.exec(digits);
      if (stray) throw new InputError(file, number, `expected only 0 and 1, but found ${quote(stray[0])}`);
      if (digits.length !== sources) {
        const needed = `${sources}: ${circuit.inputCount} for its inputs, then ${circuit.flopCount} for its flip-flops`;
        throw new InputError(
          file,
          number,
          `the pattern has ${digits.length} bits, but ${circuit.name} needs ${needed}`,
        );
      }
      pack(digits, row);
    }
    count++;
  }
  if (count === 0) throw new InputError(file, undefined, 'holds no patterns');
  return vectorPatterns(sources, vectors.subarray(0, count * words));
}

/** The vectors that `patterns` put on the sources, as lines of text, a block at a time. */
export function* formatPlainVectors(simulator: Simulator, patterns: Patterns): Generator<Uint8Array> {
  const sources = sourceCount(simulator.circuit);
  for (let first = 0; first < patterns.count; first += LANES) {
    const count = simulator.load(patterns, first);
    const text = Buffer.alloc(count * (sources + 1), '\n');
    simulator.run();
    for (let source = 0; source < sources; source++) {
      const value = simulator.valueOf(source);
      for (let lane = 0; lane < count; lane++)
        text[lane * (sources + 1) + source] = ZERO + Number(hasLane(value, lane));
    }
    yield text;
  }
}
