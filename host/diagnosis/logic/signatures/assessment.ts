import { isPin } from '../../../../bist/faults/site.js';
import { bridgesIn } from '../bridges.js';
import { byGain, type Candidate, type Member } from '../candidate.js';
import { MARGIN, rankCandidates } from '../ranking.js';
import type { Review } from '../search.js';
import { historiesOf } from '../site-history.js';
import { wrongGatesAt } from '../wrong-gates.js';
import type { SignatureMultiplet } from './multiplet.js';
import { SignatureScorer } from './scorer.js';
import { viewStems, type StemView } from './stem-view.js';
import { surprisalAtRate, Weights, type Surprisal } from './weights.js';

/** An exact model that explains this many records leaves no room for a bridge, whose prior is far smaller. */
const AMPLE_RECORDS = 8;
/** Beside other defects, one that explains fewer records than this has too little history to name its condition by. */
const FEWEST_RECORDS = 3;
/** How many nats behind the best a site with an unknown condition may lie, and still be listed. */
const WIDE_MARGIN = 200;

/** Scores every defect at some stems, on all the evidence, as an addition to the defects of `rest`. */
export class SignatureAssessment {
  private readonly views: StemView[];
  private readonly scorers: SignatureScorer[];

  constructor(
    readonly rest: SignatureMultiplet,
    readonly pool: readonly number[],
    surprisal: Surprisal,
    private readonly onlyExact = false,
  ) {
    this.views = viewStems(rest.replay, rest, pool);
    this.scorers = this.scorersUnder(surprisal);
  }

  /** Stuck-at faults, transition faults and inverted sites, exact or conditional, best first. */
  singleSite(): Candidate[] {
    return rankCandidates(this.rest.replay.plan.circuit, this.scorers, this.onlyExact ? ['exact'] : undefined);
  }

  /** With `namingConditions`, bridges and wrong gates join the ranking: they spell out when a conditional defect acts. */
  review(namingConditions: boolean): Review<SignatureMultiplet> {
    const { rest, pool } = this;

    const singleSite = this.singleSite();
    const best = singleSite.at(0);
    if (!best || !namingConditions) return { rest, ranking: singleSite, best: best && { ...best, pool } };
    const { circuit } = rest.replay.plan;
    const histories = historiesOf(circuit, best, this.scorers);
    const isSettled =
      best.rate === undefined && best.explains >= AMPLE_RECORDS && !this.couldExplain(best.explains + 1);
    // Among several defects, a condition that holds only sometimes, or on one branch, would fit a neighbour's failures too easily.
    const mayComeAndGo = best.rate !== undefined && rest.members.length <= 1 && rest.comesAndGoes;
    const telling = rest.members.length > 0 && best.explains < FEWEST_RECORDS ? [] : histories;
    const victims = telling.filter(({ net }) => rest.members.length <= 1 || !isPin(circuit, net));
    const all = [
      ...singleSite,
      ...telling.flatMap((history) => wrongGatesAt(circuit, history, best.gain - MARGIN, mayComeAndGo)),
      ...(isSettled ? [] : bridgesIn(circuit, victims, rest.simulateBlocks, mayComeAndGo)),
    ].sort(byGain);
    const ranking = all.filter(({ gain }) => gain >= all[0].gain - MARGIN);
    const partials = (): Member[] =>
      this.partials(ranking[0].rate === undefined ? ranking[0] : best).map((partial) => ({ ...partial, pool }));
    return {
      rest,
      ranking,
      best: { ...ranking[0], pool },
      histories,
      partials,
      rivals: () => this.allowingForUnknownCondition(ranking),
    };
  }

  couldExplain(records: number): boolean {
    return this.scorers.some(({ solvable }) => solvable >= records);
  }

  /** The stems that explain at least `share` of what the best one does. */
  promisingStems(share: number): number[] {
    const best = Math.max(...this.scorers.map(({ bound }) => bound));
    return this.scorers.filter(({ bound }) => bound >= share * best).map(({ view }) => view.stem);
  }

  /**
   * A conditional fault is scored as if it acted at random. If every failure repeats, it does not: it follows some condition
   * that no model names, and that may favour a wrong site by any odds. So among the sites that explain as much, a lead
   * counts only with its logarithm.
   */
  private allowingForUnknownCondition(ranking: readonly Candidate[]): readonly Candidate[] {
    const [best] = ranking;
    if (best.rate === undefined || this.rest.mayComeAndGo) return ranking;
    const conditional = rankCandidates(this.rest.replay.plan.circuit, this.scorers, ['conditional'], WIDE_MARGIN);
    const tempered = conditional
      .filter(({ explains }) => explains >= best.explains)
      .map((rival) => ({ ...rival, gain: best.gain - Math.log(1 + Math.max(0, best.gain - rival.gain)) }));
    return [
      ...tempered,
      ...ranking.filter(({ rate, explains }) => rate === undefined || explains < best.explains),
    ].sort(byGain);
  }

  private partials({ rate, ...whole }: Candidate): Candidate[] {
    if (rate === undefined || whole.explains < FEWEST_RECORDS) return [];
    const { circuit, settings } = this.rest.replay.plan;
    const open = this.rest.unexplainedObservations();
    const leaders = [
      rankCandidates(circuit, this.scorersUnder(surprisalAtRate(rate, settings.sessionLength))).at(0),
      open.some(({ repeated }) => repeated) ? rankCandidates(circuit, this.scorers, ['exact']).at(0) : undefined,
    ];
    return leaders
      .filter((leader) => leader !== undefined)
      .filter(({ gain, explains }) => gain > 0 && explains < whole.explains);
  }

  private scorersUnder(surprisal: Surprisal): SignatureScorer[] {
    const weights = new Weights(this.rest, surprisal);
    return this.views.map((view) => new SignatureScorer(weights, view));
  }
}
