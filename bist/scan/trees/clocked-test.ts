/** The flush and the sessions of the self-test, on chains that are clocked one cycle at a time. Each starts from reset. */
import { forEachLane, LANE_WORDS, LANES, lanesAt } from '../../sim/lanes.js';
import { numberedPatterns, type Patterns } from '../../sim/patterns.js';
import type { Simulator } from '../../sim/simulator.js';
import { sessionPatterns, type PlanSettings } from '../../stumps/settings.js';
import { cellWeights, shiftCount, type Stumps } from '../../stumps/stumps.js';
import { FLUSH_BITS, FLUSH_PATTERN, flushCycles } from '../flush.js';
import type { ClockedChains, Feed } from './clocked-chains.js';

const FLUSH_WORDS = Array.from({ length: FLUSH_BITS }, (_, bit) => -Number((FLUSH_PATTERN >> BigInt(bit)) & 1n));

/** Gives what a chain returns in a lane. */
export function clockFlush(clocked: ClockedChains): (chain: number, lane: number) => bigint {
  const { chains } = clocked.stumps;
  const seen = new Int32Array(chains.length * FLUSH_BITS * LANE_WORDS);
  const feed: Feed = (_chain, shift) => FLUSH_WORDS[shift % FLUSH_BITS];
  clocked.shift(flushCycles(shiftCount(clocked.stumps)), feed, (chain, shift, words, at) => {
    const bit = shift - chains[chain].length - FLUSH_BITS;
    if (bit >= 0 && bit < FLUSH_BITS)
      seen.set(words.subarray(at, at + LANE_WORDS), (chain * FLUSH_BITS + bit) * LANE_WORDS);
  });
  return (chain, lane) => {
    const halves = new Int32Array(2);
    for (let bit = 0; bit < FLUSH_BITS; bit++)
      halves[bit >> 5] |= ((seen[(chain * FLUSH_BITS + bit) * LANE_WORDS + (lane >> 5)] >>> lane) & 1) << bit;
    return new BigUint64Array(halves.buffer)[0];
  };
}

/** The kernel compacts the cells that have a capture gate. The inputs' cells add their weights here. */
function compact({ simulator, stumps }: ClockedChains, seen: Int32Array): BigUint64Array {
  const { captures, inputCount } = simulator.circuit;
  captures.forEach((net, index) => simulator.values.set(lanesAt(seen, inputCount + index), net * LANE_WORDS));
  const [weights, sums] = [new Int32Array(cellWeights(stumps).buffer), new Int32Array(2 * LANES)];
  for (let input = 0; input < inputCount; input++) {
    forEachLane(lanesAt(seen, input), (lane) => {
      sums[2 * lane] ^= weights[2 * input];
      sums[2 * lane + 1] ^= weights[2 * input + 1];
    });
  }
  const ofInputs = new BigUint64Array(sums.buffer);
  return simulator.signatures().map((signature, lane) => signature ^ ofInputs[lane]);
}

/** What the phase shifter feeds the chains for the patterns that the simulator has loaded last. */
export function generatorFeed({ kernel }: Simulator, { phaseTaps }: Stumps): Feed {
  const sequence = kernel.words('sequence');
  return (chain, shift, word) => {
    const taps = phaseTaps[chain];
    let sum = 0;
    for (let tap = 0; tap < taps.length; tap++) sum ^= sequence[(shift + taps[tap]) * LANE_WORDS + word];
    return sum;
  };
}

/**
 * Applies `count` patterns in each lane, and gives each step's signatures. `patternsAt` gives one for each lane, and is
 * asked for one more step, whose load pushes the last response out.
 */
export function clockPatterns(
  clocked: ClockedChains,
  count: number,
  patternsAt: (step: number) => Patterns,
): BigUint64Array[] {
  const { simulator, stumps } = clocked;
  const [feed, shifts] = [generatorFeed(simulator, stumps), shiftCount(stumps)];
  simulator.load(patternsAt(0));
  clocked.shift(shifts, feed);
  return Array.from({ length: count }, (_, step) => {
    clocked.capture((chain, _shift, word) => feed(chain, shifts, word));
    simulator.load(patternsAt(step + 1));
    return compact(clocked, clocked.unload(feed));
  });
}

/** Runs a session in each lane, and gives the signatures of each one's patterns. */
export function clockSessions(
  clocked: ClockedChains,
  settings: PlanSettings,
  sessions: readonly number[],
): BigUint64Array[] {
  const spans = sessions.map((session) => sessionPatterns(settings, session));
  const steps = clockPatterns(clocked, settings.sessionLength, (step) =>
    numberedPatterns(
      clocked.stumps,
      spans.map(({ first }) => first + step),
    ),
  );
  return spans.map(({ count }, lane) => new BigUint64Array(count).map((_, step) => steps[step][lane]));
}
