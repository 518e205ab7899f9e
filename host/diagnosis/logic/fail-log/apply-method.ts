import { countLanes, hasLane } from '../../../../bist/sim/lanes.js';
import { plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import type { Finding, Findings } from '../../core/findings.js';
import { NO_PARTITIONING, type Partitioning } from '../partition/partitioning.js';
import { failingBlocks, failingLanes, type FailLog } from './fail-log.js';
import { gatherFailLog, type GatheredLog } from './gather.js';
import { diagnoseParts, partsOfLog } from './log-parts.js';
import { findingOf, findingsOf, sitesOf, type FailLogMethod, type RawDefect } from './method.js';

const TRY_DEFAULT = 'Leave out --method to allow for several defects of any kind.';

/** Applies a method to some logs, of which the first must have one capture. Returns nothing if no bit failed. */
export function findInLog(
  bench: Bench,
  method: FailLogMethod,
  logs: readonly GatheredLog[],
  partitioning = NO_PARTITIONING,
): Findings | undefined {
  const { circuit, settings } = bench.plan;
  const log: FailLog = { circuit, blocks: logs.flatMap(({ blocks }) => blocks) };
  if (failingBlocks(log).length === 0) return undefined;
  const defects = diagnoseParts(method, partsOfLog(log, partitioning));
  bench.session.endStep(
    `apply ${method.name}`,
    plural(sitesOf(defects).length, 'site'),
    sitesOf(defects.map(([first]) => [first])).length,
  );

  const failing = Int32Array.from(log.blocks.flatMap((block) => [...failingLanes(block)]));
  const describe = (defect: RawDefect): Finding => {
    const lanes = defect[0].explained ?? failing;
    const patterns = logs[0].patterns.filter((_, lane) => hasLane(lanes, lane));
    const sessions = new Set(patterns.map((pattern) => Math.floor(pattern / settings.sessionLength)));
    const records = bench.memory.records.filter(({ session }) => sessions.has(session));
    return findingOf(circuit, defect, records, countLanes(lanes));
  };
  const note = defects.length > 0 ? method.found : `${method.none} ${TRY_DEFAULT}`;
  const findings = { ...findingsOf(defects.map(describe), note ? [note] : []), hasFailed: true };
  const { omitted } = logs[0];
  if (omitted === 0 || defects.length === 0 || findings.explained.size === bench.memory.records.length) return findings;
  const gap = `The bits of ${plural(omitted, 'failing pattern')} were not read, so some signatures could not be checked.`;
  return { ...findings, notes: [gap, ...findings.notes] };
}

/** Says why a log has no failing bit. */
export function whyNoFailingBits(method: FailLogMethod, logs: readonly GatheredLog[]): string {
  return logs.some(({ omitted }) => omitted > 0) || logs.every(({ patterns }) => patterns.length === 0)
    ? `The retest holds no failing bits for ${method.name}. Connect the unit and repeat this with --port, and a larger budget if it ran out.`
    : 'The unit passed the retest, so there are no failing bits to trace. Leave out --method to diagnose its fail memory.';
}

/** Gathers a fail log with one capture, and applies one method to it. */
export async function locateInFailLog(
  bench: Bench,
  method: FailLogMethod,
  partitioning?: Partitioning,
): Promise<Findings> {
  const log = await gatherFailLog(bench, 1);
  return (
    findInLog(bench, method, [log], partitioning) ?? {
      ...findingsOf([], [whyNoFailingBits(method, [log])]),
      hasFailed: log.hasFailed,
    }
  );
}
