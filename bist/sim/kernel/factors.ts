// On its way to the end of its session, a pattern's signature is multiplied by a power of x: its lane's factor. Doing that
// bit by bit took longer than the simulation itself, so each factor gets a table with the product of every nibble.
import { factorTables, laneFactors, laneTables, misrFeedback, misrWidth, signatures } from './memory';
import { LANES, u32At, Word } from './word';

const NIBBLE_BYTES: usize = 16 * 8;
/** Sessions of one length repeat their factors, and sharing their tables keeps those in the cache. */
const LOOK_BACK: u32 = 64;

function timesX(state: u64): u64 {
  const top = (1 as u64) << (misrWidth - 1);
  return ((state & ~top) << 1) ^ (state & top ? load<u64>(misrFeedback) : 0);
}

/** Returns the end of the table. */
function fillTable(table: usize, factor: u64): usize {
  for (let bit: u32 = 0; bit < misrWidth; bit += 4, table += NIBBLE_BYTES) {
    store<u64>(table, 0);
    for (let known: usize = 8; known < NIBBLE_BYTES; known *= 2, factor = timesX(factor)) {
      for (let at: usize = 0; at < known; at += 8) store<u64>(table + known + at, load<u64>(table + at) ^ factor);
    }
  }
  return table;
}

export function tabulateFactors(): void {
  let free = factorTables;
  for (let lane: u32 = 0; lane < (LANES as u32); lane++) {
    const factor = load<u64>(laneFactors + 8 * lane);
    let twin = lane - min(lane, LOOK_BACK);
    while (load<u64>(laneFactors + 8 * twin) != factor) twin++;
    store<u32>(laneTables + 4 * lane, twin < lane ? u32At(laneTables, twin) : (free as u32));
    if (twin == lane) free = fillTable(free, factor);
  }
}

/** Multiplies the signature of each of `lanes` by its factor. */
export function applyFactors(lanes: Word): void {
  for (let part: u32 = 0; part < (LANES as u32) / 64; part++) {
    for (let bits = lanes.bits(part); bits; bits &= bits - 1) {
      const lane = 64 * part + (ctz(bits) as u32);
      // With one pattern a session, every factor is 1.
      if (load<u64>(laneFactors + 8 * lane) == 1) continue;
      const signature = load<u64>(signatures + 8 * lane);
      let product: u64 = 0;
      for (
        let bit: u32 = 0, table = u32At(laneTables, lane) as usize;
        bit < misrWidth;
        bit += 4, table += NIBBLE_BYTES
      ) {
        product ^= load<u64>(table + 8 * (((signature >> bit) & 15) as usize));
      }
      store<u64>(signatures + 8 * lane, product);
    }
  }
}
