// Compares a log with the golden signatures. A MISR that is not reset is still linear: what is left of the error in one
// reading can be taken out of the next, and the rest is the syndrome of the patterns between the two.
import { entryOf } from '../../../bist/derived.js';
import { goldenReadings, patternsThrough } from '../../../bist/plan/golden-log.js';
import type { Simulator } from '../../../bist/sim/simulator.js';
import { MisrReadings, type SelfTest } from '../../../bist/stumps/readings.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import type { SignatureLog } from '../../../proto/signature-log.js';

/** An upset corrupts only the run that it strikes. So many later readings may show that it has left no trace. */
const LOOK_AHEAD = 2;

/** One of the different signatures that the log has for a place in the test. */
export interface Reading {
  readonly signature: bigint;
  readonly occurrences: number;
  /** Of the patterns of its interval alone. */
  readonly syndrome: bigint;
}

/** The patterns from `first` up to `end`, which lie between one place of reading, or a reset of the MISR, and the next. */
export interface Interval {
  readonly first: number;
  readonly end: number;
  readonly readings: readonly Reading[];
  /** Whether some run got through these patterns without an error. */
  readonly hasPassed: boolean;
  /** Whether a longer run from the start went through them too, and carried their error on. */
  readonly isRerun: boolean;
}

/** The patterns that had run when a row was read. */
export const patternsAt = (settings: PlanSettings, by: SignatureLog['by'], at: number): number =>
  by === 'patterns' ? at : patternsThrough(settings, at);

/** For each number of patterns, in rising order: the signatures read after it, each with how often, the latest last. */
function placesOf({ by, rows }: SignatureLog, settings: PlanSettings): [number, Map<bigint, number>][] {
  const places = new Map<number, Map<bigint, number>>();
  for (const { at, signature } of rows) {
    const seen = entryOf(places, patternsAt(settings, by, at), () => new Map<bigint, number>());
    const occurrences = (seen.get(signature) ?? 0) + 1;
    seen.delete(signature);
    seen.set(signature, occurrences);
  }
  return [...places].sort(([a], [b]) => a - b);
}

export function compareLog(test: SelfTest, log: SignatureLog, simulator?: Simulator): Interval[] {
  const misr = new MisrReadings(test);
  const places = placesOf(log, test.settings);
  const golden = goldenReadings(
    test,
    places.map(([end]) => end),
    simulator,
  );
  const errors = places.map(([, seen], place) => [...seen.keys()].map((one) => misr.syndromeOf(one, golden[place])));
  /** The latest reading that the following ones build on. */
  let base = { end: 0, error: 0n };
  const inheritedBy = (end: number): bigint =>
    base.end > misr.forgottenBy(end) ? misr.carry(base.error, base.end, end) : 0n;

  return places.map(([end, seen], place) => {
    const [first, inherited] = [Math.max(base.end, misr.forgottenBy(end)), inheritedBy(end)];
    const readings = [...seen].map(([signature, occurrences], index) => ({
      signature,
      occurrences,
      syndrome: errors[place][index] ^ inherited,
    }));
    const reruns = places
      .slice(place + 1, log.by === 'patterns' ? place + 1 + LOOK_AHEAD : 0)
      .filter(([later]) => misr.forgottenBy(later) < end);
    const hasPassed =
      readings.some(({ syndrome }) => syndrome === 0n) ||
      reruns.some(([later], step) => errors[place + 1 + step].includes(inheritedBy(later)));
    // A session's last attempt is what stays in the MISR. Of separate runs, the commonest is the one to go by.
    const lasting = readings.reduce((one, next) =>
      log.by === 'patterns' && one.occurrences > next.occurrences ? one : next,
    );
    base = { end, error: inherited ^ (hasPassed ? 0n : lasting.syndrome) };
    return { first, end, readings, hasPassed, isRerun: reruns.length > 0 };
  });
}
