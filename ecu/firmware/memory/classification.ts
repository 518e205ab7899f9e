/**
 * Two upsets can leave the same signature: a session has only a few hundred ways for one to strike the MISR or the
 * generator. So seeing a signature twice raises a suspicion, and only seeing it more often confirms a defect.
 */
import { PROOF } from '../../../bist/stumps/confirmation.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import { Standing, type Entry } from '../../../proto/flash-codec.js';
import type { Classification } from '../../../proto/unit-memory.js';
import type { FailMemory } from './fail-memory.js';

/** Occurrences that make a signature intermittent, if its session also passes. */
const INTERMITTENT_OCCURRENCES = 4;

export type Tally = Pick<Entry, 'standing' | 'occurrences' | 'streak' | 'firstKeyCycle' | 'lastKeyCycle'>;

export const isConfirmed = ({ standing }: Pick<Tally, 'standing'>): boolean => standing >= Standing.Intermittent;

function streakNeeded(
  { occurrences, streak }: Tally,
  records: FailMemory,
  { attempts, reference }: PlanSettings,
): number {
  if (streak < occurrences) return PROOF.afterAPass;
  const permanent = records.count(Standing.Permanent);
  // A carried MISR repeats its first error in every later session, so more runs of those would prove nothing.
  if (permanent > 0 && (permanent === records.size || reference.scheme === 'parity')) return PROOF.corroborated;
  return attempts === 1 ? PROOF.withOneAttempt : PROOF.usual;
}

/** The standing that a signature has earned, given the one that it had and its new counts. */
export function judge(tally: Tally, records: FailMemory, settings: PlanSettings): Standing {
  const { standing, occurrences, streak } = tally;
  if (settings.rule === 'attempts') return streak > 0 ? Standing.Permanent : standing;
  if (streak > 0 && standing === Standing.Permanent) return standing;
  if (streak >= streakNeeded(tally, records, settings)) return Standing.Permanent;
  if (streak === occurrences) return occurrences > 1 ? Standing.Repeated : Standing.Unsettled;
  // One upset in a carried MISR's backup repeats as often as the session does, but never outlasts its test.
  const isOneEvent = settings.reference.scheme === 'parity' && tally.firstKeyCycle === tally.lastKeyCycle;
  if (occurrences === 1 || isOneEvent) return Standing.Transient;
  return occurrences < INTERMITTENT_OCCURRENCES ? Standing.Recurring : Standing.Intermittent;
}

/** What a record looks like so far. Its status byte says whether that is confirmed. */
export function classificationOf({ standing, occurrences }: Tally, { attempts }: PlanSettings): Classification {
  switch (standing) {
    case Standing.Transient:
      return 'transient';
    case Standing.Unsettled:
      return attempts === 1 ? 'permanent' : 'intermittent';
    case Standing.Recurring:
      // Over a vehicle's life, some upset is bound to leave the signature of an earlier one.
      return occurrences > 2 ? 'intermittent' : 'transient';
    case Standing.Intermittent:
      return 'intermittent';
    case Standing.Repeated:
    case Standing.Permanent:
      return 'permanent';
  }
}
