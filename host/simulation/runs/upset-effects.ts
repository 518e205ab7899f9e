/** Measures what upsets do to a plan's signatures, by injecting some thousands, each alone, into its circuit. */
import type { Plan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { prpgOf } from '../../../bist/stumps/prpg.js';
import { sessionCount, sessionPatterns } from '../../../bist/stumps/settings.js';
import { lotteryOf, type UpsetTarget } from '../../../ecu/hardware/radiation.js';
import { Silicon, type Glitch } from '../../../ecu/hardware/silicon.js';
import { MOST_GLITCHES, strikeOf, type Strike } from '../../../ecu/hardware/strikes.js';
import { sum } from '../../numbers/statistics.js';

export interface UpsetEffects {
  /** The share of the upsets that change a session's signature. */
  readonly visibleShare: number;
  /** The chance that two of those, in one session, change it alike. */
  readonly coincidence: number;
}

/** Many sessions give the visible share to 1%. Coincidences are rare, and need many upsets in one session. */
const SAMPLES = [
  { sessions: 256, upsets: 64 },
  { sessions: 4, upsets: 4096 },
];

function drawStrikes(
  plan: Plan,
  session: number,
  upsets: number,
  lottery: readonly UpsetTarget[],
  random: Random,
): Strike[] {
  const { first, count } = sessionPatterns(plan.settings, session);
  const { shifts } = misrOf(plan.stumps);
  return Array.from({ length: upsets }).flatMap(() => {
    const upset = { cycle: 0, target: random.pick(lottery), place: random.fraction() };
    const strike = strikeOf(plan, upset, 0, Math.max(0, random.below(shifts + 1) - 1));
    // What an upset in the last unload does to the next session, one in the load before does to this.
    return strike ? { ...strike, pattern: first + random.below(count) } : [];
  });
}

/** What each glitch adds to the signature of its pattern. Each gets a copy of that pattern to itself. */
function errorsOfGlitches(silicon: Silicon, glitches: readonly Glitch[]): bigint[] {
  const prpg = prpgOf(silicon.die.stumps);
  const errors: bigint[] = [];
  for (let next = 0; next < glitches.length; next += MOST_GLITCHES) {
    const batch = glitches.slice(next, next + MOST_GLITCHES);
    const seeds = new Int32Array(batch.length * prpg.words);
    batch.forEach(({ pattern }, copy) =>
      prpg.writeSeeds(pattern, seeds.subarray(copy * prpg.words, (copy + 1) * prpg.words)),
    );
    const copies = batch.map(({ site }, copy) => ({ site, pattern: copy }));
    const struck = silicon.respondToSeeds(seeds, copies, '');
    errors.push(...batch.map(({ pattern }, copy) => struck[copy] ^ silicon.respond(pattern, 1, '')[0]));
  }
  return errors;
}

/** Names the syndrome of each strike that has one. A derailed PRPG is taken to give one of its own. */
function syndromesOf(plan: Plan, silicon: Silicon, session: number, strikes: readonly Strike[]): (bigint | string)[] {
  const misr = misrOf(plan.stumps);
  const { first, count } = sessionPatterns(plan.settings, session);
  const atEnd = (pattern: number, error: bigint): bigint =>
    misr.multiply(error, misr.factorAfter(first + count - 1 - pattern));
  const glitches = strikes.filter((strike) => strike.kind === 'glitch');
  return [
    ...errorsOfGlitches(silicon, glitches).map((error, index) => atEnd(glitches[index].pattern, error)),
    ...strikes.flatMap((strike): (bigint | string)[] => {
      if (strike.kind === 'glitch') return [];
      return [strike.kind === 'error' ? atEnd(strike.pattern, strike.error) : `${strike.pattern} ${strike.stage}`];
    }),
  ].filter((syndrome) => syndrome !== 0n);
}

function equalPairs(syndromes: readonly (bigint | string)[]): number {
  const seen = new Map<bigint | string, number>();
  let pairs = 0;
  for (const syndrome of syndromes) {
    const earlier = seen.get(syndrome) ?? 0;
    pairs += earlier;
    seen.set(syndrome, earlier + 1);
  }
  return pairs;
}

/** It has its own fixed seed, so the model of a plan is the same in every scenario. */
export function measureUpsetEffects(plan: Plan, targets?: readonly UpsetTarget[]): UpsetEffects {
  const [silicon, random, lottery] = [new Silicon(plan, 0), new Random('upset effects'), lotteryOf(targets)];
  const [broad, deep] = SAMPLES.map(({ sessions, upsets }) =>
    Array.from({ length: sessions }, (_, index) => {
      const session = Math.floor(((index + 0.5) * sessionCount(plan.settings)) / sessions);
      return syndromesOf(plan, silicon, session, drawStrikes(plan, session, upsets, lottery, random));
    }),
  );
  const pairs = sum(deep.map(({ length }) => (length * (length - 1)) / 2));
  return {
    visibleShare: sum(broad.map(({ length }) => length)) / (SAMPLES[0].sessions * SAMPLES[0].upsets),
    // One pair more than was seen keeps the estimate above zero, and on the safe side.
    coincidence: (sum(deep.map(equalPairs)) + 1) / (pairs + 1),
  };
}
