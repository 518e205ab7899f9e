import type { Plan } from '../../../bist/plan/plan.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import type { Dump, FailRecord, SessionOutcome, UnitMemory } from '../../../proto/unit-memory.js';
import { contradictionsOf } from '../../files/contradictions.js';
import { formatMilliseconds } from '../../numbers/format.js';
import type { Dut } from './bench.js';
import { isRepeated } from './fail-memory.js';
import { firstKeyCycleOf, type Finding, type Findings } from './findings.js';
import type { DiagnosedDefect, Diagnosis, Method, Verdict } from './result.js';

/** Upsets are taken to corrupt a smaller share of the sessions than this. More failures point to a defect. */
const MOST_UPSET_SHARE = 0.6;

/** Fewer sessions than this say little about a share. */
const FEWEST_SESSIONS = 16;

export const countOf = ({ sessions }: UnitMemory, wanted: SessionOutcome): number =>
  sessions.filter((outcome) => outcome === wanted).length;

/**
 * The share of failing sessions in the last test, or over all recent tests, since one test may be too short to tell.
 */
function failingShare(memory: UnitMemory): number {
  const failing = countOf(memory, 'failed') + countOf(memory, 'retried');
  const lately = memory.history.reduce((sum, test) => sum + test.failed + test.retried, 0);
  const runLately = memory.history.reduce((sum, test) => sum + test.sessionCount, 0);
  return Math.max(
    failing / Math.max(failing + countOf(memory, 'passed'), FEWEST_SESSIONS),
    lately / Math.max(runLately, FEWEST_SESSIONS),
  );
}

/**
 * Whether the unit has yet to show that it works. Upsets excuse sessions that failed every attempt only if more
 * sessions passed on a retry, since an upset is no likelier in a retry than in a first run.
 */
function needsAnotherTest(memory: UnitMemory): boolean {
  const failed = countOf(memory, 'failed');
  const isExcused = failed === 0 || failed < countOf(memory, 'retried');
  return memory.completedTests === 0 || countOf(memory, 'not-recorded') > 0 || !isExcused;
}

/** Whether the records that no defect explains must be taken as a defect's evidence, rather than as upsets. */
export function cannotBeUpset(settings: PlanSettings, memory: UnitMemory): (record: FailRecord) => boolean {
  // Without retries, or with too many failures, only a later pass of its session clears a record.
  const needsPass = settings.attempts === 1 || failingShare(memory) > MOST_UPSET_SHARE;
  return (record) => isRepeated(record) || (needsPass && record.classification !== 'transient');
}

/**
 * A conditional defect is still permanent if its condition is in the logic: its signatures then all repeat. Only its
 * latest records count, since a defect that came and went may have come to stay.
 */
function isPermanent({ suspects, records, varies }: Finding): boolean {
  const lastSeen = records.reduce((last, { lastKeyCycle }) => Math.max(last, lastKeyCycle), 0);
  const latest = records.filter(({ lastKeyCycle }) => lastKeyCycle === lastSeen);
  const isHard = (record: FailRecord): boolean => record.classification === 'permanent';
  if (suspects[0].activation === undefined)
    return latest.some(isHard) || latest.every(({ occurrences }) => occurrences === 1);
  return !varies && latest.length > 0 && latest.every((record) => isHard(record) && isRepeated(record));
}

export function verdictOf(
  memory: UnitMemory,
  defects: readonly Finding[],
  unexplained: readonly FailRecord[],
): Verdict {
  const located = defects.filter(({ isUnexplained }) => !isUnexplained);
  if (located.some(isPermanent)) return 'permanent';
  if (located.length > 0) return 'intermittent';
  if (unexplained.some(({ classification }) => classification === 'permanent')) return 'permanent';
  if (unexplained.length > 0) return 'intermittent';
  if (needsAnotherTest(memory)) return 'incomplete';
  return memory.records.length > 0 || countOf(memory, 'retried') > 0 ? 'transient' : 'pass';
}

/** A chain that has failed the cell tests is defective, however well the logic test went. */
function withCellTestVerdict({ cellRecords }: UnitMemory, verdict: Verdict): Verdict {
  if (!cellRecords || verdict === 'permanent') return verdict;
  return cellRecords.some(({ classification }) => classification === 'permanent') ? 'permanent' : 'intermittent';
}

/** A dump that contradicts itself, or holds a record that nobody can read, may show a defect but never clears a unit. */
export function withoutFalsePass(diagnosis: Diagnosis, plan: Plan, dump: Dump): Diagnosis {
  const contradictions = contradictionsOf(dump, plan);
  if (contradictions.length === 0 && dump.memory.unknownRecords.length === 0) return diagnosis;
  const { verdict, notes } = diagnosis;
  return {
    ...diagnosis,
    verdict: verdict === 'pass' || verdict === 'transient' ? 'incomplete' : verdict,
    notes: [...contradictions.map((sentence) => `The dump contradicts itself. ${sentence}`), ...notes],
    ...(contradictions.length > 0 && { contradictions }),
  };
}

function describeDefect({ suspects, records }: Finding): DiagnosedDefect {
  return {
    suspects,
    records: records.map(({ id }) => id).sort((a, b) => a - b),
    ...(records.length > 0 ? { firstKeyCycle: firstKeyCycleOf(records) } : {}),
  };
}

/** The verdict, and the account of every fail record, that follow from a method's findings. */
export function diagnosisFrom(
  { plan, memory, evidence, timeLimit }: Dut,
  findings: Findings,
  method: Method,
  unit: string,
): Diagnosis {
  // A record whose whole syndrome was carried in is put down to whatever caused that syndrome.
  const carried = new Set(evidence.carried);
  const isCarriedUpset =
    findings.defects.length === 0 &&
    !findings.scanPath &&
    carried.size > 0 &&
    !evidence.observations.some(({ repeated }) => repeated);
  const open = memory.records.filter(
    (record) => !findings.explained.has(record) && !(carried.has(record) && findings.defects.length > 0),
  );
  const unexplained = open
    .filter(cannotBeUpset(plan.settings, memory))
    .filter((record) => !(isCarriedUpset && carried.has(record)));
  const notes = [...findings.notes];

  if (timeLimit.wasReached)
    notes.push(
      `The search was cut short after ${formatMilliseconds(timeLimit.milliseconds)}, so this is the best answer so far. Allow more with --time-limit.`,
    );
  if (isCarriedUpset)
    notes.push('The sessions themselves were right: an upset slipped past a parity window and stayed in the MISR.');
  if (memory.unknownRecords.length > 0)
    notes.push('The dump holds records of a kind that this version cannot diagnose.');
  const unfit = memory.casp?.blocks.filter(({ health }) => health !== 'sound') ?? [];
  for (const { name, health } of unfit)
    notes.push(`Block ${name} has become too slow for its clock, and is ${health}.`);
  const recorded = memory.records.length;
  const verdict = withCellTestVerdict(memory, findings.verdict ?? verdictOf(memory, findings.defects, unexplained));
  const isPermanentAnyway = unfit.length > 0 || (findings.hasFailed === true && verdict !== 'intermittent');
  return {
    verdict: isPermanentAnyway ? 'permanent' : verdict,
    method,
    unit,
    signatures: {
      recorded,
      explained: recorded - open.length,
      transient: open.length - unexplained.length,
      unexplained: unexplained.length,
    },
    defects: [...(findings.scanPath ?? []), ...findings.defects.map(describeDefect)],
    unexplainedRecords: unexplained.map(({ id }) => id),
    notes,
    ...(findings.log && { log: findings.log }),
    ...(timeLimit.wasReached && { cutShort: true }),
  };
}
