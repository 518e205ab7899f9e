import { countLanes, hasLane } from '../../../../bist/sim/lanes.js';
import { RAW_METHODS, type RawMethodName } from '../../../baselines/raw-methods.js';
import { plural } from '../../../numbers/format.js';
import type { Bench, Stage, StageFindings } from '../../core/bench.js';
import type { Finding } from '../../core/findings.js';
import { NO_PARTITIONING } from '../partition/partitioning.js';
import { failingBlocks, failingLanes, type FailLog } from './fail-log.js';
import { Gatherer } from './gather.js';
import { diagnoseParts, partsOfLog } from './log-parts.js';
import { findingOf, findingsOf, sitesOf, type RawDefect } from './raw-method.js';

const TRY_DEFAULT = 'Leave out --method to allow for several defects of any kind.';

/** What each method's result means: when it lists something, and when it does not. */
const NOTES: Record<RawMethodName, { readonly found?: string; readonly none: string }> = {
  derric: {
    found: 'DERRIC assumes one faulty line, and does not rank the lines that it lists.',
    none: `No single line could have caused every failing bit. ${TRY_DEFAULT}`,
  },
  dsie: {
    found: 'DSIE lists every site that it cannot clear, without a rank. Any number of them may be faulty.',
    none: `DSIE cleared every site, as it can with a defect that acts only in some patterns. ${TRY_DEFAULT}`,
  },
  'stuck-at-cover': {
    found: 'This method takes every defect for stuck nets. Use it only for comparison.',
    none: `No stuck net gives the bits of any failing pattern. ${TRY_DEFAULT}`,
  },
  'cell-internal': { none: `No defect inside a single cell gives these responses. ${TRY_DEFAULT}` },
};

/** The first gatherer must be that of one capture. Gives nothing if no bit failed. */
export function findInLog(
  bench: Bench,
  method: RawMethodName,
  gatherers: readonly Gatherer[],
): StageFindings | undefined {
  const { circuit, settings } = bench.plan;
  const log: FailLog = { circuit, blocks: gatherers.flatMap((gatherer) => gatherer.blocks()) };
  if (failingBlocks(log).length === 0) return undefined;
  const defects = diagnoseParts(RAW_METHODS[method], partsOfLog(log, bench.partitioning ?? NO_PARTITIONING));
  bench.report(
    `apply ${method}`,
    plural(sitesOf(defects).length, 'site'),
    sitesOf(defects.map(([first]) => [first])).length,
  );

  const failing = Int32Array.from(log.blocks.flatMap((block) => [...failingLanes(block)]));
  const describe = (defect: RawDefect): Finding => {
    const lanes = defect[0].explained ?? failing;
    const patterns = gatherers[0].patterns.filter((_, lane) => hasLane(lanes, lane));
    const sessions = new Set(patterns.map((pattern) => Math.floor(pattern / settings.sessionLength)));
    const records = bench.memory.records.filter(({ session }) => sessions.has(session));
    return findingOf(circuit, defect, records, countLanes(lanes));
  };
  const note = NOTES[method][defects.length > 0 ? 'found' : 'none'];
  const findings = { ...findingsOf(defects.map(describe), note ? [note] : []), hasFailed: true };
  const { omitted } = gatherers[0];
  if (omitted === 0 || defects.length === 0 || findings.explained.size === bench.memory.records.length) return findings;
  const gap = `The bits of ${plural(omitted, 'failing pattern')} were not read, so some signatures could not be checked.`;
  return { ...findings, notes: [gap, ...findings.notes] };
}

/** Says why a log has no failing bit. */
export function lackOfBits(method: RawMethodName, gatherers: readonly Gatherer[]): string {
  return gatherers.some(({ omitted }) => omitted > 0) || gatherers.every(({ patterns }) => patterns.length === 0)
    ? `The retest holds no failing bits for ${method}. Connect the unit and repeat this with --port, and a larger budget if it ran out.`
    : 'The unit passed the retest, so there are no failing bits to trace. Leave out --method to diagnose its fail memory.';
}

/** Gathers raw responses with one capture, and applies one method to them. */
export const rawStage =
  (method: RawMethodName): Stage =>
  async (bench) => {
    const gatherer = await new Gatherer(bench, 1).gather();
    const found = findInLog(bench, method, [gatherer]);
    return found ?? { ...findingsOf([], [lackOfBits(method, [gatherer])]), hasFailed: gatherer.hasFailed };
  };
