/**
 * Two upsets can leave the same signature: a session has only a few hundred ways for one to strike the MISR or the
 * generator. So seeing a signature twice raises a suspicion, and only seeing it more often confirms a defect.
 */
import { PROOF } from '../../../bist/stumps/confirmation.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import { DebounceState, type FailEntry } from '../../../proto/flash-codec.js';
import type { Classification } from '../../../proto/unit-memory.js';
import type { FailMemory } from './fail-memory.js';

/** Occurrences that make a signature intermittent, if its session also passes. */
const INTERMITTENT_OCCURRENCES = 4;

export type DebounceCounts = Pick<
  FailEntry,
  'debounceState' | 'occurrences' | 'streak' | 'firstKeyCycle' | 'lastKeyCycle'
>;

export const isConfirmed = ({ debounceState }: Pick<DebounceCounts, 'debounceState'>): boolean =>
  debounceState >= DebounceState.Intermittent;

function streakNeeded(
  { occurrences, streak }: DebounceCounts,
  records: FailMemory,
  { attempts, reference }: PlanSettings,
): number {
  if (streak < occurrences) return PROOF.afterAPass;
  const permanent = records.count(DebounceState.Permanent);
  // A carried MISR repeats its first error in every later session, so more runs of those would prove nothing.
  if (permanent > 0 && (permanent === records.size || reference.scheme === 'parity')) return PROOF.corroborated;
  return attempts === 1 ? PROOF.withOneAttempt : PROOF.usual;
}

/** A record's next debounce state, from its present one and its new counts. */
export function debounce(counts: DebounceCounts, records: FailMemory, settings: PlanSettings): DebounceState {
  const { debounceState, occurrences, streak } = counts;
  if (settings.rule === 'attempts') return streak > 0 ? DebounceState.Permanent : debounceState;
  if (streak > 0 && debounceState === DebounceState.Permanent) return debounceState;
  if (streak >= streakNeeded(counts, records, settings)) return DebounceState.Permanent;
  if (streak === occurrences) return occurrences > 1 ? DebounceState.Repeated : DebounceState.Unsettled;
  // One upset in a carried MISR's backup repeats as often as the session does, but never outlasts its test.
  const isOneEvent = settings.reference.scheme === 'parity' && counts.firstKeyCycle === counts.lastKeyCycle;
  if (occurrences === 1 || isOneEvent) return DebounceState.Transient;
  return occurrences < INTERMITTENT_OCCURRENCES ? DebounceState.Recurring : DebounceState.Intermittent;
}

/** What a record looks like so far. Its status byte says whether that is confirmed. */
export function classificationOf(
  { debounceState, occurrences }: DebounceCounts,
  { attempts }: PlanSettings,
): Classification {
  switch (debounceState) {
    case DebounceState.Transient:
      return 'transient';
    case DebounceState.Unsettled:
      return attempts === 1 ? 'permanent' : 'intermittent';
    case DebounceState.Recurring:
      // Over a vehicle's life, some upset is bound to leave the signature of an earlier one.
      return occurrences > 2 ? 'intermittent' : 'transient';
    case DebounceState.Intermittent:
      return 'intermittent';
    case DebounceState.Repeated:
    case DebounceState.Permanent:
      return 'permanent';
  }
}
