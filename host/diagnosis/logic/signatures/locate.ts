import { DEFECT_KINDS } from '../../../../bist/faults/defect.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { NO_FINDINGS, notesThatApply, RETEST, type Finding, type Findings } from '../../core/findings.js';
import { LaneMap } from '../../core/lane-map.js';
import { Replay } from '../../core/replay.js';
import { cannotBeUpset } from '../../core/verdict.js';
import { withWindow } from '../../core/window.js';
import type { Candidate } from '../candidate.js';
import { asOneOpen } from '../opens.js';
import { MOST_DEFECTS, Search } from '../search.js';
import { groupIntoSuspects } from '../suspects.js';
import { confidenceOf, type Support } from './confidence.js';
import { SignatureMultiplet } from './multiplet.js';
import { rankByPassAndFail } from './pass-fail.js';
import { SignatureStrategy } from './strategy.js';

/** Signatures that came once are put down to rare defects only while this few are left, and this few defects explain them. */
const MOST_UNREPEATED = 12;
const MOST_RARE_DEFECTS = 4;

/** Runs a search, thoroughly or not. */
type SearchRunner = (search: Search<SignatureMultiplet>) => Search<SignatureMultiplet>;

/**
 * The sessions' signatures are the cheaper evidence, and mostly one stuck-at or transition fault gives them all. The
 * signature window is taken in only if that is not so, or if it does not agree with them.
 */
function startOf({ plan, evidence, threads }: Dut, strategy: SignatureStrategy): SignatureMultiplet {
  const replay = Replay.of(plan, threads);
  const empty = new SignatureMultiplet(replay, LaneMap.of(plan, evidence.observations), []);
  if (evidence.window.length === 0) return empty;
  const observations = withWindow(replay, evidence);
  const first = observations.some(({ varies }) => varies) ? undefined : strategy.extend(empty);
  const exact = first?.members.filter(({ rate }) => rate === undefined) ?? [];
  if (first?.unexplained === 0 && exact.length > 0) return first;
  return new SignatureMultiplet(replay, LaneMap.of(plan, observations), exact);
}

/**
 * A signature that came once looks the same from an upset as from a rare defect. It is followed up only where that is
 * a fair bet: the unit never retries, or it has already shown several defects that come and go.
 */
function followUnrepeated(
  { plan }: Dut,
  strategy: SignatureStrategy,
  strict: Search<SignatureMultiplet>,
  searchFrom: SearchRunner,
): Search<SignatureMultiplet> {
  const { multiplet } = strict;
  const unrepeated = multiplet.unexplainedObservations().filter(({ kind }) => kind === 'record').length;
  const intermittent = multiplet.members.filter(({ rate }) => rate !== undefined).length;
  if (unrepeated === 0 || unrepeated > MOST_UNREPEATED || (plan.settings.attempts > 1 && intermittent < 2))
    return strict;
  const lenient = searchFrom(new Search(strategy.assuming({ noUpsets: true }), multiplet));
  const added = lenient.multiplet.members.length - multiplet.members.length;
  return added > MOST_RARE_DEFECTS || lenient.multiplet === multiplet ? strict : lenient;
}

/**
 * A conditional fault, a bridge or an open can stand in for several hard faults that mask one another, and then keeps them
 * from being found. So if every failure repeats, the search is made again with the hard faults first.
 */
function withHardFaultsFirst(
  strategy: SignatureStrategy,
  first: Search<SignatureMultiplet>,
): Search<SignatureMultiplet> {
  const { multiplet } = first;
  const hard = multiplet.members.filter(
    ({ rate, behaviour }) => rate === undefined && DEFECT_KINDS[behaviour.kind].operands === 'site',
  );
  const isSettled =
    hard.length === multiplet.members.length ||
    (multiplet.unexplained === 0 && multiplet.members.every(({ rate }) => rate === undefined));
  if (isSettled || multiplet.members.length < 2 || multiplet.mayComeAndGo || strategy.timeLimit.isOver()) return first;
  const exact = new Search(strategy.assuming({ onlyExact: true }), multiplet.with(hard)).run();
  const second = new Search(strategy, exact.multiplet).run();
  return strategy.isBetter(second.multiplet, multiplet, false) ? second : first;
}

/** A record is not counted as explained while one of its patterns in the window is `unexplained`. */
function findingOf(circuit: Circuit, support: Support, recorded: number, unexplained: readonly FailRecord[]): Finding {
  const records = recordsOf(support.own);
  const explained = records.filter((record) => !unexplained.includes(record)).length;
  const suspects = groupIntoSuspects(circuit, support.ranking, confidenceOf(circuit, support));
  // A candidate counts the single patterns of the window, and the report counts records.
  const perRecord = Math.min(1, explained / Math.max(1, suspects[0].explains));
  const counted = suspects.map((suspect, rank) => ({
    ...suspect,
    explains: rank === 0 ? explained : Math.min(recorded, Math.round(suspect.explains * perRecord)),
  }));
  return { suspects: counted, records, varies: support.own.some(({ varies }) => varies) };
}

function defectsOf({ plan: { circuit }, memory }: Dut, search: Search<SignatureMultiplet>): Finding[] {
  const { multiplet } = search;
  const stillOpen = new Set(multiplet.unexplainedObservations());
  const leftOver = multiplet.unexplainedRepeats;
  const reviews = multiplet.members.map((member) => search.reviewOf(member));
  const open = multiplet.mayComeAndGo
    ? undefined
    : asOneOpen(
        circuit,
        reviews.map(({ ranking }) => ranking),
      );
  const joined = open
    ? [{ ranking: open, rest: multiplet.with([]) }]
    : reviews.map(({ ranking, rivals, rest }) => ({ ranking: rivals?.() ?? ranking, rest }));
  return joined.map(({ ranking, rest }) => {
    const own = rest.unexplainedObservations().filter((observation) => !stillOpen.has(observation));
    const others = joined.map((other) => other.ranking).filter((other) => other !== ranking);
    return findingOf(
      circuit,
      { ranking, others, own, leftOver, mayComeAndGo: multiplet.mayComeAndGo },
      memory.records.length,
      recordsOf([...stillOpen]),
    );
  });
}

/** A unit with records that cannot be upsets is defective. If no candidate gives them, the passes and failures must do. */
function lastResort({ plan: { circuit, settings }, memory }: Dut, multiplet: SignatureMultiplet): Finding[] {
  const wrong = recordsOf(multiplet.unexplainedSignatures()).filter(cannotBeUpset(settings, memory));

  const ranking = wrong.length > 0 ? rankByPassAndFail(multiplet.replay, multiplet.map.observations) : [];
  if (ranking.length === 0) return [];
  const unnamed = ranking.map((rival): Candidate => ({
    ...rival,
    behaviour: { kind: 'inverted', site: rival.behaviour.site },
    rate: undefined,
    explains: 0,
  }));
  const suspects = groupIntoSuspects(
    circuit,
    unnamed,
    confidenceOf(circuit, {
      ranking: unnamed,
      others: [],
      own: [],
      leftOver: wrong.length,
      mayComeAndGo: multiplet.mayComeAndGo,
    }),
  );
  return [{ suspects, records: [], isUnexplained: true }];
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

function locate(dut: Dut, searchFrom: SearchRunner, isLastWord: boolean): Findings {
  const strategy = new SignatureStrategy(dut.timeLimit);
  const first = searchFrom(new Search(strategy, startOf(dut, strategy)));
  const strict = isLastWord ? withHardFaultsFirst(strategy, first) : first;
  const search = followUnrepeated(dut, strategy, strict, searchFrom);
  const { multiplet } = search;
  const open = multiplet.unexplainedObservations();
  const located = defectsOf(dut, search);
  const guessed = located.length === 0 && isLastWord ? lastResort(dut, multiplet) : [];

  const unexplained = new Set(recordsOf(open));
  const explained = recordsOf(dut.evidence.observations).filter((record) => !unexplained.has(record));
  return {
    defects: [...located, ...guessed].sort(
      (a, b) => b.suspects[0].probability - a.suspects[0].probability || b.records.length - a.records.length,
    ),
    explained: new Set([...explained, ...explainedEarlier(multiplet, dut.evidence.superseded)]),
    notes: notesThatApply({
      'The failures that did not fit into the fail memory are not all explained, so there may be a further defect.':
        located.length > 0 && open.some(({ kind, repeated }) => kind === 'sum' && repeated),
      'Some defects rest only on signatures that came once, which an upset could also have caused.':
        multiplet.members.length > strict.multiplet.members.length,
      [`The search stops at ${MOST_DEFECTS} defects.`]: multiplet.members.length >= MOST_DEFECTS,
      [`No candidate gives the wrong signatures. The sites listed only fit which sessions failed, so look in their module and in the logic that feeds them. ${RETEST}.`]:
        guessed.length > 0,
    }),
  };
}

/** Locates any number of defects of any kind, and ranks the suspects by their posterior probability. */
export const locateBySignatures = (dut: Dut): Findings => locate(dut, (search) => search.run(dut.progress), true);

/** The same with only the sessions' signatures and the cheap steps of the search, for when other evidence will decide. */
export const screenSignatures = (dut: Dut): Findings =>
  dut.evidence.observations.every(({ syndrome }) => syndrome === 0n)
    ? NO_FINDINGS
    : locate({ ...dut, evidence: { ...dut.evidence, window: [] } }, (search) => search.runQuickly(), false);
