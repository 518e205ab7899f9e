import type { Progress } from '../../../../bist/progress.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import { recordsOf, type Evidence, type Observation } from '../../core/fail-memory.js';
import type { Finding, Findings } from '../../core/findings.js';
import { LaneMap } from '../../core/lane-map.js';
import type { Replay } from '../../core/replay.js';
import type { Candidate } from '../candidate.js';
import { MOST_DEFECTS, Search } from '../search.js';
import { suspectsOf } from '../suspects.js';
import { Explanation } from './multiplet.js';

// How often such defects are right, as measured with five defects in one cone of s5378 and s9234.
const RIGHT_IF_ENTANGLED = 0.75;
const RIGHT_IF_CATCH_ALL = 0.5;

/** Wrong in both directions under an unknown condition, which fits any defects that act through this net. */
const isCatchAll = ({ rate, behaviour }: Candidate): boolean =>
  rate !== undefined && (behaviour.kind === 'inverted' || behaviour.kind === 'slow');

/** A defect that acts at random, or as some other net says, can be made to fit failures that are not its own. */
const isPliable = ({ rate, behaviour }: Candidate): boolean => rate !== undefined || 'other' in behaviour;

/**
 * A defect's rivals are weighed with all the other defects held fixed. That misses the other ways of dividing the failures
 * among neighbours, of which there are many once one of them is pliable. Neighbours are defects with a rival stem in
 * common. Given each defect's rivals, best first, this is the chance that the division is right for one of them.
 */
export function certaintyAmong(all: readonly (readonly Candidate[])[], rivals: readonly Candidate[]): number {
  if (all.length > 1 && isCatchAll(rivals[0])) return RIGHT_IF_CATCH_ALL;
  const stems = new Set(rivals.map(({ stem }) => stem));
  const isEntangled = all.some(
    (others) =>
      others !== rivals && [rivals[0], others[0]].some(isPliable) && others.some(({ stem }) => stems.has(stem)),
  );
  return isEntangled ? RIGHT_IF_ENTANGLED : 1;
}

/** Lone signatures are put down to rare defects only while this few are left, and this few defects explain them. */
const MOST_LONE_SIGNATURES = 12;
const MOST_LONE_DEFECTS = 4;
/** The chance that a lone signature then comes from a defect rather than from an upset. */
const LONE_CERTAINTY = 0.6;

/**
 * A signature that came once looks the same from an upset as from a rare defect. It is followed up only where that is
 * a fair bet: the unit never retries, or it has already shown several defects that come and go.
 */
function followLoneSignatures(strict: Search): Search {
  const { explanation } = strict;
  const lone = recordsOf(explanation.openObservations()).length;
  const flaky = explanation.choices.filter(({ rate }) => rate !== undefined).length;
  if (lone === 0 || lone > MOST_LONE_SIGNATURES || (explanation.replay.plan.settings.attempts > 1 && flaky < 2))
    return strict;
  const lenient = new Search(explanation, true, strict.isThorough).run();
  return lenient.explanation.choices.length > explanation.choices.length + MOST_LONE_DEFECTS ? strict : lenient;
}

function findingsOf(search: Search, leftByStrict: ReadonlySet<Observation>): Finding[] {
  const stillOpen = new Set(search.explanation.openObservations());
  const reviews = search.explanation.choices.map((choice) => search.reviewOf(choice));
  const rivals = reviews.map(({ ranking, runnersUp }) => [...ranking, ...runnersUp()]);
  return reviews.map(({ rest }, place) => {
    const own = rest.openObservations().filter((observation) => !stillOpen.has(observation));
    const isLone = own.every((observation) => leftByStrict.has(observation));
    const records = recordsOf(own);
    const certainty = (isLone ? LONE_CERTAINTY : 1) * certaintyAmong(rivals, rivals[place]);
    const suspects = suspectsOf(rest.replay.plan.circuit, rivals[place], certainty);
    return { suspects: suspects.with(0, { ...suspects[0], explains: records.length }), records };
  });
}

/** Records from before a later defect's onset are explained by the defects without that one. */
function explainedEarlier({ replay, choices }: Explanation, superseded: readonly Observation[]): FailRecord[] {
  if (superseded.length === 0) return [];
  const map = LaneMap.of(replay.plan, superseded);
  return choices.flatMap((choice) =>
    [[choice], choices.filter((other) => other !== choice)].flatMap((earlier) => {
      const open = new Set(new Explanation(replay, map, earlier).openObservations());
      return recordsOf(superseded.filter((observation) => !open.has(observation)));
    }),
  );
}

function notesOn(explanation: Explanation, defects: readonly Finding[], foundLone: boolean): string[] {
  const unexplainedSums = explanation
    .openObservations()
    .filter(({ kind, repeated }) => kind === 'sum' && repeated).length;
  const notes: Record<string, boolean> = {
    'The failures that did not fit into the fail memory are not all explained, so there may be a further defect.':
      defects.length > 0 && unexplainedSums > 0,
    'Some defects rest only on signatures that came once, which an upset could also have caused.': foundLone,
    [`The search stops at ${MOST_DEFECTS} defects.`]: explanation.choices.length >= MOST_DEFECTS,
  };
  return Object.keys(notes).filter((note) => notes[note]);
}

/** The default method: any number of defects of any kind, ranked by their posterior probability. */
export function diagnoseByLikelihood(
  replay: Replay,
  { observations, superseded }: Evidence,
  progress?: Progress,
  isThorough = true,
): Findings {
  const strict = new Search(new Explanation(replay, LaneMap.of(replay.plan, observations), []), false, isThorough).run(
    progress,
  );
  const leftByStrict = new Set(strict.explanation.openObservations());
  const strictCount = strict.explanation.choices.length;
  const search = followLoneSignatures(strict);

  const { explanation } = search;
  const open = new Set(explanation.openObservations());
  const defects = findingsOf(search, leftByStrict);
  const explained = [
    ...recordsOf(observations.filter((observation) => !open.has(observation))),
    ...explainedEarlier(explanation, superseded),
  ];
  return {
    defects: defects.sort(
      (a, b) => b.suspects[0].probability - a.suspects[0].probability || b.records.length - a.records.length,
    ),
    explained: new Set(explained),
    notes: notesOn(explanation, defects, defects.length > strictCount),
  };
}
