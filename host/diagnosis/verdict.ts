import type { PlanSettings } from '../../bist/stumps/settings.js';
import type { FailRecord, UnitMemory } from '../../proto/unit-memory.js';
import type { Verdict } from './diagnosis.js';
import type { Finding } from './findings.js';
import { isRepeated } from './evidence/observations.js';

/** Upsets are taken to spoil fewer sessions than this. More failures without a common site are no longer the weather. */
const MOST_UPSET_SHARE = 0.6;

function failingShare({ sessions }: UnitMemory): number {
  const run = sessions.filter((outcome) => outcome !== 'not-recorded');
  return run.filter((outcome) => outcome !== 'passed').length / Math.max(run.length, 16);
}

/** Whether the records that no defect explains must be taken as a defect's evidence, rather than as upsets. */
export function cannotBeUpset(settings: PlanSettings, memory: UnitMemory): (record: FailRecord) => boolean {
  const isSwamped = failingShare(memory) > MOST_UPSET_SHARE;
  return (record) =>
    isRepeated(record) || settings.attempts === 1 || (isSwamped && record.classification !== 'transient');
}

/**
 * A conditional defect is still permanent if its condition is in the logic: its signatures then all repeat. Only its
 * latest records count, since a defect that came and went may have come to stay.
 */
function isPermanent({ suspects, records }: Finding): boolean {
  const lastSeen = records.reduce((last, { lastKeyCycle }) => Math.max(last, lastKeyCycle), 0);
  const latest = records.filter(({ lastKeyCycle }) => lastKeyCycle === lastSeen);
  const isHard = (record: FailRecord): boolean => record.classification === 'permanent';
  if (suspects[0].activation === undefined)
    return latest.some(isHard) || latest.every(({ occurrences }) => occurrences === 1);
  return latest.length > 0 && latest.every((record) => isHard(record) && isRepeated(record));
}

export function verdictOf(
  memory: UnitMemory,
  defects: readonly Finding[],
  unexplained: readonly FailRecord[],
): Verdict {
  if (defects.some(isPermanent)) return 'permanent';
  if (defects.length > 0) return 'intermittent';
  if (unexplained.some(({ classification }) => classification === 'permanent')) return 'permanent';
  if (unexplained.length > 0) return 'intermittent';
  if (memory.completedTests === 0) return 'incomplete';
  const outcomes = new Set(memory.sessions);
  if (memory.records.length > 0 || outcomes.has('failed') || outcomes.has('retried')) return 'transient';
  return outcomes.has('not-recorded') ? 'incomplete' : 'pass';
}
