import { onChipMemory } from '../../bist/plan/memory.js';
import { checkSessionFitsSlot } from '../../bist/stumps/cost.js';
import {
  checkSettings,
  formatReference,
  parseReference,
  sessionCount,
  type PlanSettings,
} from '../../bist/stumps/settings.js';
import { formatCount } from '../numbers/format.js';
import type { Estimate } from '../numbers/statistics.js';
import { predict, type RollbackPrediction } from './rollback-model.js';
import { withSlots, type SlotPrediction } from './slot-model.js';
import type { Axes, Subject } from './subject.js';

/** What runs of the firmware gave, with 99% intervals. */
export interface Simulated {
  readonly runs: number;
  readonly passProbability: Estimate;
  readonly expectedTimeMs: Estimate;
  /** Whether both intervals hold the model's figure. */
  readonly agrees: boolean;
}

/** What became of defects that were drawn from all sites, detectable or not: shares of them all, with 95% intervals. */
export interface Resolution {
  readonly defects: number;
  /** The key cycles after which each unit was diagnosed. */
  readonly keyCycles: number;
  /** The share that the unit called permanent or intermittent. */
  readonly detected: Estimate;
  /** The first-hit rate: the share for which the true site was in the top suspect. */
  readonly located: Estimate;
  /** The share with a resolution of one: that suspect held no other fault. */
  readonly alone: Estimate;
}

/** One setting and what it gives. `bisd tune --json` prints it as it is, so its fields are a promise. */
export interface Row extends RollbackPrediction, SlotPrediction {
  readonly sessions: number;
  readonly sessionLength: number;
  readonly patterns: number;
  readonly attempts: number;
  readonly reference: string;
  readonly referenceBytes: number;
  readonly failMemoryBytes: number;
  /** All that the unit keeps: these two, and the other parts that `bisd plan` lists. */
  readonly totalBytes: number;
  readonly resolution?: Resolution;
  readonly simulated?: Simulated;
}

const MAX_ROWS = 10_000;

/**
 * A plan keeps its patterns, and its last session takes what is left. A test that is only numbers is rounded up to
 * whole sessions instead, as the published model has it.
 */
function divide({ settings, plan }: Subject, sessions: number): Pick<PlanSettings, 'patterns' | 'sessionLength'> {
  if (sessions > settings.patterns) {
    throw new RangeError(
      `${formatCount(sessions)} sessions are more than the ${formatCount(settings.patterns)} patterns`,
    );
  }
  if (plan && sessions === sessionCount(settings)) return settings;
  const sessionLength = Math.ceil(settings.patterns / sessions);
  return { sessionLength, patterns: plan ? settings.patterns : sessions * sessionLength };
}

export function rowFor(settings: PlanSettings, subject: Subject): Row {
  const { sessionLength, patterns, attempts } = settings;
  const { referenceBytes, failMemoryBytes, totalBytes } = onChipMemory(settings, subject);
  return {
    sessions: sessionCount(settings),
    sessionLength,
    patterns,
    attempts,
    reference: formatReference(settings.reference),
    ...withSlots(settings, subject, predict(settings, subject)),
    referenceBytes,
    failMemoryBytes,
    totalBytes,
  };
}

/** A row for each distinct setting along the axes. Throws a RangeError if one of them cannot be built. */
export function sweep(subject: Subject, axes: Axes): Row[] {
  const size = axes.sessions.length * axes.attempts.length * axes.references.length;
  if (size > MAX_ROWS) {
    throw new RangeError(`${formatCount(size)} settings exceed the limit of ${formatCount(MAX_ROWS)}; sweep fewer`);
  }
  const rows = new Map<string, Row>();
  for (const reference of axes.references) {
    for (const attempts of axes.attempts) {
      for (const sessions of axes.sessions) {
        const settings = { ...subject.settings, ...divide(subject, sessions), attempts, reference };
        checkSettings(settings);
        checkSessionFitsSlot(settings, subject);
        const row = rowFor(settings, subject);
        rows.set(`${row.sessions} ${row.attempts} ${row.reference}`, row);
      }
    }
  }
  return [...rows.values()];
}

export function settingsOf({ settings }: Subject, { patterns, sessionLength, attempts, reference }: Row): PlanSettings {
  return { ...settings, patterns, sessionLength, attempts, reference: parseReference(reference) };
}
