import { entryOf } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { addLane, countLanes, hasLane, LANE_WORDS, LANES, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import { numberedPatterns } from '../../../../bist/sim/patterns.js';
import { cellsOfUnload } from '../../../../bist/stumps/scan-streams.js';
import { formatCount, plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import type { Finding, Findings } from '../../core/findings.js';
import { Replay } from '../../core/replay.js';
import { patternsOfSessions, trustsSignatures } from '../../core/runs.js';
import { NO_PARTITIONING } from '../partition/partitioning.js';
import { failingBlocks, failingLanes, goldenBlocks, type FailLog, type LogBlock, type WrongBits } from './fail-log.js';
import { findingOf, findingsOf, sitesOf, type FailLogMethod, type RawDefect } from './method.js';
import { diagnoseParts, partsOfLog } from './parts.js';

const [MOST_RERUN, MOST_UNLOADED, MOST_LOGGED] = [4096, 256, 1024];

/** The plan's patterns, run with some number of captures. Only failing ones are unloaded: a signature stands for a pass. */
export interface GatheredLog {
  readonly blocks: readonly LogBlock[];
  /** The pattern in each lane. */
  readonly patterns: readonly number[];
  /** Whether any signature was wrong, and how many of those patterns are left out since they were not unloaded. */
  readonly hasFailed: boolean;
  readonly omitted: number;
}

function patternsToRerun({ plan, memory }: Bench): number[] {
  const failed = [...memory.sessions.keys()].filter((session) => memory.sessions[session] === 'failed');
  const recorded = memory.records.map(({ session }) => session);
  return patternsOfSessions(plan, [...recorded, ...failed, ...memory.sessions.keys()], MOST_RERUN);
}

/** Sorts the patterns by their signatures. One failing pattern of each session comes first. */
async function rerun(bench: Bench, captures: number): Promise<{ failing: number[]; passing: number[] }> {
  const { plan, session } = bench;
  const hasPassed = (): Map<number, boolean> =>
    new Map(
      session.evidence.signatures
        .filter((one) => one.captures === captures)
        .map(({ pattern, kind }) => [pattern, kind === 'pass'] as const)
        .reverse(),
    );
  const [wanted, known] = [patternsToRerun(bench), hasPassed()];
  const patterns = wanted.filter((pattern) => !known.has(pattern));
  await session.ask({ kind: 'plan', patterns, captures, readout: 'signature' });
  const outcomes = hasPassed();
  const [failing, passing] = [false, true].map((passed) =>
    wanted.filter((pattern) => outcomes.get(pattern) === passed),
  );
  const bySession = new Map(failing.map((pattern) => [Math.floor(pattern / plan.settings.sessionLength), pattern]));
  return { failing: [...new Set([...bySession.values(), ...failing])], passing };
}

/** The bits of each pattern's unload. */
type Unloads = ReadonlyMap<number, Uint8Array>;

/** The bits of up to `most` of the patterns. Those that are known already are taken first. */
async function unload({ session }: Bench, wanted: readonly number[], captures: number, most: number): Promise<Unloads> {
  const bitsKnown = (): Unloads => {
    const own = session.evidence.unloads.filter((one) => one.captures === captures && !one.mask);
    const bitsOf = new Map(own.map(({ applied, bits }) => [applied, bits]));
    const pairs = wanted.flatMap((pattern) =>
      bitsOf.has(pattern) ? [[pattern, bitsOf.get(pattern) as Uint8Array] as const] : [],
    );
    return new Map(pairs.slice(0, most));
  };
  const known = bitsKnown();
  const patterns = wanted.filter((pattern) => !known.has(pattern)).slice(0, most - known.size);
  await session.ask({ kind: 'plan', patterns, captures, readout: 'unload' });
  return bitsKnown();
}

function failingBits({ circuit, stumps }: Plan, golden: Int32Array, unloads: (Uint8Array | undefined)[]): WrongBits {
  const failing = new Map<number, Lanes>();
  unloads.forEach((bits, lane) => {
    const captured = bits && cellsOfUnload(stumps, bits).subarray(circuit.inputCount);
    captured?.forEach((bit, point) => {
      if (bit !== ((golden[circuit.captures[point] * LANE_WORDS + (lane >> 5)] >>> lane) & 1))
        addLane(entryOf(failing, point, noLanes), lane);
    });
  });
  return failing;
}

/** Reruns the test, the recorded sessions first, and reports that as a step. `further` unloads come first in the log. */
export async function gatherFailLog(
  bench: Bench,
  captures: number,
  further: Unloads = new Map(),
): Promise<GatheredLog> {
  const { plan, session, threads } = bench;
  const isTrusted = trustsSignatures(plan);
  const { failing, passing } = isTrusted ? await rerun(bench, captures) : { failing: [], passing: [] };
  const most = (isTrusted ? MOST_UNLOADED : MOST_LOGGED) - further.size;
  const wanted = isTrusted ? failing : patternsToRerun(bench);
  const unloads = new Map([...further, ...(await unload(bench, wanted, captures, most))]);
  session.endStep(
    `rerun the test with ${plural(captures, 'capture')}`,
    `${formatCount(unloads.size)} unloaded, ${formatCount(passing.length)} passed`,
  );

  const patterns = [...unloads.keys(), ...passing].slice(0, MOST_LOGGED);
  const golden = goldenBlocks(Replay.of(plan, threads).simulator, numberedPatterns(plan.stumps, patterns), captures);
  const blocks = golden.map((block, index) => {
    const own = patterns.slice(index * LANES, (index + 1) * LANES).map((pattern) => unloads.get(pattern));
    return { ...block, failing: failingBits(plan, block.cycles[captures], own) };
  });
  const omitted = failing.filter((pattern) => !unloads.has(pattern)).length;
  return { blocks, patterns, hasFailed: failing.length > 0, omitted };
}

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
  const firsts = sitesOf(defects.map(([first]) => [first]));
  bench.session.endStep(`apply ${method.name}`, plural(sitesOf(defects).length, 'site'), firsts.length);

  const failing = Int32Array.from(log.blocks.flatMap((block) => [...failingLanes(block)]));
  const describe = (defect: RawDefect): Finding => {
    const lanes = defect[0].explained ?? failing;
    const patterns = logs[0].patterns.filter((_, lane) => hasLane(lanes, lane));
    const sessions = new Set(patterns.map((pattern) => Math.floor(pattern / settings.sessionLength)));
    const records = bench.memory.records.filter(({ session }) => sessions.has(session));
    return findingOf(circuit, defect, records, countLanes(lanes));
  };
  const none = `${method.none} Leave out --method to allow for several defects of any kind.`;
  const note = defects.length > 0 ? method.found : none;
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
