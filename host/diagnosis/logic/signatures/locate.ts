import type { FailRecord } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { NO_FINDINGS, notesThatApply, type Finding, type Findings } from '../../core/findings.js';
import { LaneMap } from '../../core/lane-map.js';
import { Replay } from '../../core/replay.js';
import type { Candidate } from '../candidate.js';
import { MOST_DEFECTS, Search } from '../search.js';
import { groupIntoSuspects } from '../suspects.js';
import { SignatureMultiplet } from './multiplet.js';
import { SignatureStrategy } from './strategy.js';

// How often such defects are right, as measured with five defects in one cone of s5378 and s9234.
const RIGHT_IF_OVERLAPPING = 0.75;
const RIGHT_IF_CATCH_ALL = 0.5;

/** Wrong in both directions under an unknown condition, which fits any defects that act through this net. */
const isCatchAll = ({ rate, behaviour }: Candidate): boolean =>
  rate !== undefined && (behaviour.kind === 'inverted' || behaviour.kind === 'slow');

/** A defect that acts at random, or as some other net says, can be made to fit failures that are not its own. */
const canOverfit = ({ rate, behaviour }: Candidate): boolean => rate !== undefined || 'other' in behaviour;

/**
 * A defect's rivals are scored with all the other defects held fixed. That misses the other ways of dividing the
 * failures among neighbours, which are defects with a rival stem in common. There are many such ways once one of them
 * can overfit. Given each defect's rivals, best first, this is the probability that the division is right for one of
 * them.
 */
function certaintyAmong(all: readonly (readonly Candidate[])[], rivals: readonly Candidate[]): number {
  if (all.length > 1 && isCatchAll(rivals[0])) return RIGHT_IF_CATCH_ALL;
  const stems = new Set(rivals.map(({ stem }) => stem));
  const isOverlapping = all.some(
    (others) =>
      others !== rivals && [rivals[0], others[0]].some(canOverfit) && others.some(({ stem }) => stems.has(stem)),
  );
  return isOverlapping ? RIGHT_IF_OVERLAPPING : 1;
}

/**
 * Signatures that came once are put down to rare defects only while this few are left, and this few defects explain
 * them.
 */
const MOST_UNREPEATED = 12;
const MOST_RARE_DEFECTS = 4;
/** The probability that such a signature then comes from a defect rather than from an upset. */
const UNREPEATED_CERTAINTY = 0.6;

/** Runs a search, thoroughly or not. */
type SearchRunner = (search: Search<SignatureMultiplet>) => Search<SignatureMultiplet>;

/**
 * A signature that came once looks the same from an upset as from a rare defect. It is followed up only where that is
 * a fair bet: the unit never retries, or it has already shown several defects that come and go.
 */
function followUnrepeated(strict: Search<SignatureMultiplet>, searchFrom: SearchRunner): Search<SignatureMultiplet> {
  const { multiplet } = strict;
  const unrepeated = recordsOf(multiplet.unexplainedObservations()).length;
  const intermittent = multiplet.members.filter(({ rate }) => rate !== undefined).length;
  if (
    unrepeated === 0 ||
    unrepeated > MOST_UNREPEATED ||
    (multiplet.replay.plan.settings.attempts > 1 && intermittent < 2)
  )
    return strict;
  const lenient = searchFrom(new Search(new SignatureStrategy(true), multiplet));
  return lenient.multiplet.members.length > multiplet.members.length + MOST_RARE_DEFECTS ? strict : lenient;
}

function defectsOf(search: Search<SignatureMultiplet>, leftByStrict: ReadonlySet<ObservedSignature>): Finding[] {
  const stillOpen = new Set(search.multiplet.unexplainedObservations());
  const reviews = search.multiplet.members.map((member) => search.reviewOf(member));
  const rivals = reviews.map(({ ranking, runnersUp }) => [...ranking, ...(runnersUp?.() ?? [])]);
  return reviews.map(({ rest }, place) => {
    const own = rest.unexplainedObservations().filter((observation) => !stillOpen.has(observation));
    const isUnrepeated = own.every((observation) => leftByStrict.has(observation));
    const records = recordsOf(own);
    const certainty = (isUnrepeated ? UNREPEATED_CERTAINTY : 1) * certaintyAmong(rivals, rivals[place]);
    const suspects = groupIntoSuspects(rest.replay.plan.circuit, rivals[place], certainty);
    return { suspects: suspects.with(0, { ...suspects[0], explains: records.length }), records };
  });
}

/** Records from before a later defect's onset are explained by the defects without that one. */
function explainedEarlier(
  { replay, members }: SignatureMultiplet,
  superseded: readonly ObservedSignature[],
): FailRecord[] {
  if (superseded.length === 0) return [];
  const map = LaneMap.of(replay.plan, superseded);
  return members.flatMap((member) =>
    [[member], members.filter((other) => other !== member)].flatMap((earlier) => {
      const open = new Set(new SignatureMultiplet(replay, map, earlier).unexplainedObservations());
      return recordsOf(superseded.filter((observation) => !open.has(observation)));
    }),
  );
}

function notesOn(multiplet: SignatureMultiplet, defects: readonly Finding[], hasRareDefect: boolean): string[] {
  const unexplainedSums = multiplet
    .unexplainedObservations()
    .filter(({ kind, repeated }) => kind === 'sum' && repeated).length;
  return notesThatApply({
    'The failures that did not fit into the fail memory are not all explained, so there may be a further defect.':
      defects.length > 0 && unexplainedSums > 0,
    'Some defects rest only on signatures that came once, which an upset could also have caused.': hasRareDefect,
    [`The search stops at ${MOST_DEFECTS} defects.`]: multiplet.members.length >= MOST_DEFECTS,
  });
}

function locate({ plan, evidence: { observations, superseded }, threads }: Dut, searchFrom: SearchRunner): Findings {
  const empty = new SignatureMultiplet(Replay.of(plan, threads), LaneMap.of(plan, observations), []);
  const strict = searchFrom(new Search(new SignatureStrategy(), empty));
  const leftByStrict = new Set(strict.multiplet.unexplainedObservations());
  const strictCount = strict.multiplet.members.length;
  const search = followUnrepeated(strict, searchFrom);

  const { multiplet } = search;
  const open = new Set(multiplet.unexplainedObservations());
  const defects = defectsOf(search, leftByStrict);
  const explained = [
    ...recordsOf(observations.filter((observation) => !open.has(observation))),
    ...explainedEarlier(multiplet, superseded),
  ];
  return {
    defects: defects.sort(
      (a, b) => b.suspects[0].probability - a.suspects[0].probability || b.records.length - a.records.length,
    ),
    explained: new Set(explained),
    notes: notesOn(multiplet, defects, defects.length > strictCount),
  };
}

/** Locates any number of defects of any kind, and ranks the suspects by their posterior probability. */
export const locateBySignatures = (dut: Dut): Findings => locate(dut, (search) => search.run(dut.progress));

/** The same with only the cheap steps of the search, for when other evidence will decide. */
export const screenSignatures = (dut: Dut): Findings =>
  dut.evidence.observations.every(({ syndrome }) => syndrome === 0n)
    ? NO_FINDINGS
    : locate(dut, (search) => search.runQuickly());
