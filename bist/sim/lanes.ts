/** The kernel simulates a block of this many patterns at once, each in its own lane. */
export const LANES = 512;
export const LANE_WORDS = LANES / 32;
export const WORD_BYTES = LANES / 8;

/** One bit a lane. */
export type Lanes = Int32Array;

export const noLanes = (): Lanes => new Int32Array(LANE_WORDS);

export const allLanes = (): Lanes => noLanes().fill(-1);

/** The lanes of one net, among words that hold `LANE_WORDS` for each. */
export const lanesAt = (words: Int32Array, index: number): Lanes =>
  words.subarray(index * LANE_WORDS, (index + 1) * LANE_WORDS);

export const hasLane = (lanes: Lanes, lane: number): boolean => ((lanes[lane >> 5] >>> lane) & 1) === 1;

export function addLane(lanes: Lanes, lane: number): void {
  lanes[lane >> 5] |= 1 << lane;
}

export function setLane(lanes: Lanes, lane: number, isSet: boolean): void {
  lanes[lane >> 5] = (lanes[lane >> 5] & ~(1 << lane)) | (Number(isSet) << lane);
}

/** The lowest lane that is set in `bits`, which are word number `word` of a bitset. */
export const lowestLane = (word: number, bits: number): number => 32 * word + 31 - Math.clz32(bits & -bits);

/** Visits the lanes that are set, in rising order. The bitset may span several blocks. */
export function forEachLane(lanes: Lanes, visit: (lane: number) => void): void {
  for (let word = 0; word < lanes.length; word++)
    for (let bits = lanes[word]; bits !== 0; bits &= bits - 1) visit(lowestLane(word, bits));
}

export function countBits(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export const countLanes = (lanes: Lanes): number => lanes.reduce((count, word) => count + countBits(word), 0);

export const isEmpty = (lanes: Lanes): boolean => lanes.every((word) => word === 0);

/** Whether every lane of `part` is in `whole`. */
export const isWithin = (part: Lanes, whole: Lanes): boolean => part.every((word, at) => (word & ~whole[at]) === 0);

/** Adds `more` to `lanes`, and returns those. */
export function addLanes(lanes: Lanes, more: Lanes): Lanes {
  for (let word = 0; word < LANE_WORDS; word++) lanes[word] |= more[word];
  return lanes;
}
