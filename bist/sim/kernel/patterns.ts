// The PRPG, run for 512 patterns at once: each lane is a copy of the LFSR with a seed of its own.
import {
  feedbackTapCount,
  feedbackTaps,
  launchStimulus,
  patternCount,
  patterns,
  patternsAreSeeds,
  phaseTaps,
  seedBits,
  sequence,
  shiftCount,
  sourceCount,
  sourceFeeds,
  stimulus,
} from './memory';
import { Register, register } from './registers';
import { LANES, u32At, Word, WORD_BYTES } from './word';

/** A source holds the sum of the LFSR's sequence at some taps: at one time in the launch cycle, at another in the capture. */
@unmanaged
class SourceFeed {
  firstTap: u32;
  tapCount: u32;
  launchTime: u32;
  captureTime: u32;
}

/** Transposes the 32 × 32 bit matrices that lie side by side in 32 words, by swapping ever smaller corners. */
function transposeTiles(tiles: usize): void {
  for (let span: u32 = 16, mask: u32 = 0xffff; span > 0; span >>= 1, mask ^= mask << span) {
    for (let row: u32 = 0; row < 32; row = (row + span + 1) & ~span) {
      for (let part: usize = 0; part < WORD_BYTES; part += 16) {
        const upper = tiles + row * WORD_BYTES + part;
        const lower = upper + span * WORD_BYTES;
        const swapped = v128.and(v128.xor(i32x4.shr_u(v128.load(upper), span), v128.load(lower)), i32x4.splat(mask));
        v128.store(upper, v128.xor(v128.load(upper), i32x4.shl(swapped, span)));
        v128.store(lower, v128.xor(v128.load(lower), swapped));
      }
    }
  }
}

/** Turns one row of `bits` bits for each lane into one word for each bit. It writes whole groups of 32 words. */
function sliceRows(rows: usize, bits: u32, words: usize): void {
  const rowLength = (bits + 31) >> 5;
  for (let column: u32 = 0; column < rowLength; column++) {
    const tiles = words + 32 * column * WORD_BYTES;
    for (let lane: u32 = 0; lane < (LANES as u32); lane++) {
      store<u32>(tiles + (lane & 31) * WORD_BYTES + 4 * (lane >> 5), u32At(rows, lane * rowLength + column));
    }
    transposeTiles(tiles);
  }
}

/** Adds up the words of the LFSR's output sequence at `time` plus each tap. */
function sumTaps(taps: usize, count: u32, time: u32, sum: Word): void {
  sum.clear();
  for (let tap: u32 = 0; tap < count; tap++) sum.xor(sum, Word.at(sequence, time + u32At(taps, tap)));
}

function expandSeeds(seeds: usize): void {
  sliceRows(seeds, seedBits, sequence);
  for (let time: u32 = 0; time < shiftCount; time++) {
    sumTaps(feedbackTaps, feedbackTapCount, time, Word.at(sequence, time + seedBits));
  }
  // An input that is held at 1 has its tap just past the sequence.
  memory.fill(sequence + (seedBits + shiftCount) * WORD_BYTES, 0xff, WORD_BYTES);
  for (let source: u32 = 0; source < sourceCount; source++) {
    const feed = changetype<SourceFeed>(sourceFeeds + source * offsetof<SourceFeed>());
    const taps = phaseTaps + 4 * feed.firstTap;
    sumTaps(taps, feed.tapCount, feed.launchTime, Word.at(launchStimulus, source));
    sumTaps(taps, feed.tapCount, feed.captureTime, Word.at(stimulus, source));
  }
}

/** A pattern that is not a seed is two rows: the launch vector, kept 512 rows on, and the capture vector. */
function loadVectors(block: u32): void {
  const blockBytes = 4 * ((sourceCount + 31) >> 5) * LANES;
  sliceRows(patterns + 2 * block * blockBytes, sourceCount, stimulus);
  sliceRows(patterns + (2 * block + 1) * blockBytes, sourceCount, launchStimulus);
}

/** Sets the stimulus and the valid lanes to those of one block of `patterns`. */
export function loadBlock(block: u32): void {
  if (patternsAreSeeds) expandSeeds(patterns + 4 * ((seedBits + 31) >> 5) * LANES * block);
  else loadVectors(block);

  const valid = changetype<usize>(register(Register.Valid));
  for (let part = 0; part < LANES / 32; part++) {
    const lanes = (patternCount as i32) - LANES * (block as i32) - 32 * part;
    store<u32>(valid + 4 * part, lanes >= 32 ? -1 : (1 << max(lanes, 0)) - 1);
  }
}
