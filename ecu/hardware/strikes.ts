/** What an upset does to the patterns of a test. */
import { derived } from '../../bist/derived.js';
import { netCount, sourceCount } from '../../bist/netlist/circuit.js';
import { readBits } from '../../bist/stumps/linear-map.js';
import { misrOf } from '../../bist/stumps/misr.js';
import { prpgOf } from '../../bist/stumps/prpg.js';
import { cellWeights, shiftCount, type Stumps } from '../../bist/stumps/stumps.js';
import type { Upset } from './radiation.js';
import type { Die, Glitch, Silicon } from './silicon.js';

/** `pattern` counts from the first of the test. */
export type Strike = { readonly pattern: number } & (
  | { readonly kind: 'glitch'; readonly site: number }
  /** Adds to what the pattern's response leaves in the MISR. */
  | { readonly kind: 'error'; readonly error: bigint }
  /** Flips a stage of the PRPG as the pattern's load begins. */
  | { readonly kind: 'seed'; readonly stage: number }
);

/** The kernel holds only so many faulty sites at once, the chip's defects included. */
export const MOST_GLITCHES = 64;

const cellPlaces = derived((stumps: Stumps) =>
  stumps.chains.flatMap((cells, chain) => Array.from(cells, (_, depth) => ({ chain, depth }))),
);

export function placeOfUpset(stumps: Stumps, place: number): { readonly chain: number; readonly depth: number } {
  const places = cellPlaces(stumps);
  return places[Math.floor(place * places.length)];
}

/** Before shift number `shift`, a chain holds that many bits of the next pattern, and then the rest of the response. */
function strikeOnCell({ circuit, stumps }: Die, place: number, pattern: number, shift: number): Strike | undefined {
  const { chain: index, depth } = placeOfUpset(stumps, place);
  const chain = stumps.chains[index];
  if (depth >= shift) return { kind: 'error', pattern, error: cellWeights(stumps)[chain[depth - shift]] };
  const destination = chain.at(depth + shiftCount(stumps) - shift);
  // The bit may yet fall off the end of the chain, or end in an output's cell, which drives nothing.
  if (destination === undefined || destination >= sourceCount(circuit)) return undefined;
  return { kind: 'glitch', pattern: pattern + 1, site: destination };
}

/** The effect of an upset just before shift number `shift` of the unload of `pattern`, which loads the next. */
export function strikeOf(die: Die, { target, place }: Upset, pattern: number, shift: number): Strike | undefined {
  const pick = (count: number): number => Math.floor(place * count);
  const misr = misrOf(die.stumps);
  switch (target) {
    case 'scan-cells':
      return strikeOnCell(die, place, pattern, shift);
    case 'logic':
      return { kind: 'glitch', pattern, site: pick(netCount(die.circuit)) };
    case 'generator':
      return { kind: 'seed', pattern: pattern + 1, stage: pick(prpgOf(die.stumps).width) };
    case 'misr':
      return { kind: 'error', pattern, error: misr.clock(1n << BigInt(pick(misr.width)), misr.shifts - shift) };
  }
}

/** The seeds of `count` patterns from `first` on. A flipped stage derails every pattern up to the next stored seed. */
function struckSeeds(stumps: Stumps, first: number, count: number, strikes: readonly Strike[]): Int32Array {
  const prpg = prpgOf(stumps);
  const seeds = new Int32Array(count * prpg.words);
  prpg.writeSeeds(first, seeds);
  for (const strike of strikes.filter((strike) => strike.kind === 'seed')) {
    const at = (strike.pattern - first) * prpg.words;
    const seed = readBits(seeds.subarray(at, at + prpg.words)) ^ (1n << BigInt(strike.stage));
    seeds.set(prpg.seedsFrom(seed, Math.min(first + count - strike.pattern, prpg.runFrom(strike.pattern))), at);
  }
  return seeds;
}

/** Turns the signatures of the patterns from `first` on into what they are under `strikes`, which are in pattern order. */
export function applyStrikes(
  silicon: Silicon,
  signatures: BigUint64Array,
  first: number,
  strikes: readonly Strike[],
  occasion: string,
): void {
  const { stumps } = silicon.die;
  const { words } = prpgOf(stumps);
  const seeds = struckSeeds(stumps, first, signatures.length, strikes);
  const derailed = strikes.find(({ kind }) => kind === 'seed');
  if (derailed) {
    const from = derailed.pattern - first;
    signatures.set(silicon.respondToSeeds(seeds.subarray(from * words), [], occasion), from);
  }

  const glitches = strikes.filter((strike) => strike.kind === 'glitch');
  for (let next = 0; next < glitches.length;) {
    const from = glitches[next].pattern;
    const limit = Math.max(from + 1, glitches.at(next + MOST_GLITCHES)?.pattern ?? Infinity);
    const batch: Glitch[] = [];
    for (; next < glitches.length && glitches[next].pattern < limit; next++) {
      batch.push({ pattern: glitches[next].pattern - from, site: glitches[next].site });
    }
    const span = seeds.subarray((from - first) * words, (glitches[next - 1].pattern + 1 - first) * words);
    signatures.set(silicon.respondToSeeds(span, batch, `${occasion} ${from}`), from - first);
  }

  for (const strike of strikes) if (strike.kind === 'error') signatures[strike.pattern - first] ^= strike.error;
}
