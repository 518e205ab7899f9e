import { hasTwoVictims, victimsOf } from '../../../../bist/faults/defect.js';
import { formatSite, nameSite, type SiteName } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import { plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import { recordsOf } from '../../core/evidence.js';
import { ENDED_EARLY, NO_FINDINGS, notesThatApply, type Finding, type Findings } from '../../core/findings.js';
import { LaneMap } from '../../core/lane-map.js';
import { Replay } from '../../core/replay.js';
import type { Suspect } from '../../core/result.js';
import type { Candidate, Hypothesis } from '../candidate.js';
import { SignatureMultiplet } from '../signatures/multiplet.js';
import { collapsedName, countTies, groupIntoSuspects, tiesIn } from '../suspects.js';
import type { DiagnosticAtpg } from './diagnostic-atpg.js';
import type { ResponseLog } from './response-log.js';

/** Of a suspect that lists both ends of wired bridges: the sites that could be joined to its first. */
function partnersIn(circuit: Circuit, { sites }: Suspect, ranking: readonly Candidate[]): SiteName[] {
  const listed = new Set(sites.map(formatSite));
  return ranking.flatMap(({ behaviour }) => {
    const ends = victimsOf(behaviour).map((site) => nameSite(circuit, site));
    const others = ends.filter((end) => formatSite(end) !== formatSite(sites[0]));
    return others.length < ends.length ? others.filter((end) => listed.has(formatSite(end))) : [];
  });
}

function unprovenTies(circuit: Circuit, suspect: Suspect, ranking: readonly Candidate[], atpg: DiagnosticAtpg): number {
  const open = tiesIn(circuit, suspect);
  for (const { behaviour } of ranking) {
    const names = victimsOf(behaviour).map((site) => collapsedName(circuit, site, behaviour.kind));
    if (names.some((name) => open.has(name)) && atpg.areEquivalent(ranking[0].behaviour, behaviour))
      for (const name of names) open.delete(name);
  }
  return open.size;
}

/** With `atpg`, the first suspect says how far its sites are proven to be equivalent. */
export function describeDefect(circuit: Circuit, ranking: readonly Candidate[], atpg?: DiagnosticAtpg): BenchDefect {
  const suspects = groupIntoSuspects(circuit, ranking, 1).map((suspect, rank) => ({
    ...suspect,
    ...(hasTwoVictims(suspect.model) && { aggressors: partnersIn(circuit, suspect, ranking) }),
    ...(atpg && rank === 0 && { unprovenTies: unprovenTies(circuit, suspect, ranking, atpg) }),
  }));
  return { best: ranking[0], suspects };
}

/** A defect as the retest saw it. The suspects' `explains` still counts failing runs. */
export interface BenchDefect {
  readonly best: Hypothesis;
  readonly suspects: readonly Suspect[];
}

interface BenchResult {
  readonly defects: readonly BenchDefect[];
  /** Failing runs that they leave unexplained. */
  readonly unexplained: number;
  /** Whether the method stops at one defect, so that records which it leaves open say nothing of another. */
  readonly isPartial?: boolean;
}

/** Checks the defects against the fail memory: which records they explain together, and in which each has a part. */
function withRecords(bench: Bench, defects: readonly BenchDefect[]): Pick<Findings, 'defects' | 'explained'> {
  const { plan, evidence, threads } = bench;
  const observations = evidence.observations.filter(({ record }) => record);
  const members = defects.map(({ best }) => ({ ...best, stem: 0, gain: 0, explains: 0, pool: [] }));
  const multiplet = new SignatureMultiplet(Replay.of(plan, threads), LaneMap.of(plan, observations), members);
  const openIn = (some: SignatureMultiplet): FailRecord[] => recordsOf(some.unexplainedObservations());
  const open = new Set(openIn(multiplet));
  return {
    explained: new Set(observations.flatMap(({ record }) => (record && !open.has(record) ? [record] : []))),
    defects: defects.map(({ suspects }, index): Finding => {
      const records = openIn(multiplet.without(members[index])).filter((record) => !open.has(record));
      const recount = (suspect: Suspect): Suspect => ({
        ...suspect,
        explains: records.length,
        failingPatterns: suspect.explains,
      });
      return { suspects: suspects.map(recount), records };
    }),
  };
}

/**
 * The retest decides on the defects that it detected. One that only the fail memory detected is kept as that gives it.
 */
export function benchFindings(
  bench: Bench,
  log: ResponseLog,
  { defects, unexplained, isPartial }: BenchResult,
): Findings {
  const isCutShort = bench.session.isCutShort || !log.hasRerun;
  const { circuit } = bench.plan;
  const seen = withRecords(bench, defects);
  const isLeft = (record: FailRecord): boolean => !seen.explained.has(record);
  const field = !isPartial && (isCutShort || bench.memory.records.some(isLeft)) ? bench.fieldFindings() : NO_FINDINGS;
  const isNoBetter =
    seen.explained.size < field.explained.size ||
    (seen.explained.size === field.explained.size &&
      countTies(circuit, seen.defects) > countTies(circuit, field.defects));
  if (isCutShort && field.defects.length > 0 && isNoBetter)
    return { ...field, notes: [...field.notes, 'The retest ended before it could improve on the fail memory.'] };

  const absent = field.defects.filter(({ records }) => 2 * records.filter(isLeft).length > records.length);
  const failedInField = bench.memory.records.some(({ classification }) => classification !== 'transient');
  const failedHere = defects.length > 0 || unexplained > 0;
  const hasVanished = !failedHere && !isCutShort && (failedInField || absent.length > 0);
  const isPermanent = defects.some(({ best }) => best.rate === undefined) || !log.isIntermittent;
  const notes: Record<string, boolean> = {
    'The unit passed the retest, so its defect comes and goes. Retest it under the conditions of its fail records.':
      hasVanished,
    [`${plural(absent.length, 'defect')}, listed last, showed only in the field.`]: failedHere && absent.length > 0,
    [`No suspect explains ${plural(unexplained, 'failing pattern')} of the retest.`]: unexplained > 0,
    [ENDED_EARLY]: isCutShort,
  };
  return {
    defects: [...seen.defects, ...absent],
    explained: new Set([
      ...seen.explained,
      ...(failedHere ? absent.flatMap(({ records }) => records) : field.explained),
    ]),
    notes: [...(failedHere ? [] : field.notes), ...notesThatApply(notes)],
    ...((failedHere || hasVanished) && { verdict: failedHere && isPermanent ? 'permanent' : 'intermittent' }),
  };
}
