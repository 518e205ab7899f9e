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
/** A defect is listed with suspects in this many fan-out-free regions, if so many explain anything. */
const LEAST_REGIONS = 5;

/** Scores every defect at some stems, on all the evidence, as an addition to the defects of `rest`. */
export class SignatureAssessment {
  private readonly views: StemView[];
  private readonly scorers: SignatureScorer[];

  constructor(
    readonly rest: SignatureMultiplet,
    readonly pool: readonly number[],
    surprisal: Surprisal,
  ) {
    this.views = viewStems(rest.replay, rest, pool);
    this.scorers = this.scorersUnder(surprisal);
  }

  /** Stuck-at faults, transition faults and inverted sites, exact or conditional, best first. */
  singleSite(): Candidate[] {
    return rankCandidates(this.rest.replay.plan.circuit, this.scorers);
  }

  /** With `namingConditions`, bridges and wrong gates join the ranking: they spell out when a conditional defect acts. */
  review(namingConditions: boolean): Review<SignatureMultiplet> {
    const { rest, pool } = this;
    const { replay, map, defects } = rest;
    const singleSite = this.singleSite();
    const best = singleSite.at(0);
    if (!best || !namingConditions) return { rest, ranking: singleSite, best: best && { ...best, pool } };
    const { circuit } = replay.plan;
    const histories = historiesOf(circuit, best, this.scorers);
    const isSettled =
      best.rate === undefined && best.explains >= AMPLE_RECORDS && !this.couldExplain(best.explains + 1);
    const all = [
      ...singleSite,
      ...histories.flatMap((history) => wrongGatesAt(circuit, history, best.gain - MARGIN)),
      ...(isSettled
        ? []
        : bridgesIn(circuit, histories, (visit) =>
            replay.forEachBlock(map, defects, true, (block) => visit(replay.simulator, block)),
          )),
    ].sort(byGain);
    const ranking = all.filter(({ gain }) => gain >= all[0].gain - MARGIN);
    const partials = (): Member[] => this.partials(ranking[0]).map((partial) => ({ ...partial, pool }));
    return {
      rest,
      ranking,
      best: { ...ranking[0], pool },
      histories,
      partials,
      runnersUp: () => this.runnersUp(ranking),
    };
  }

  couldExplain(records: number): boolean {
    return this.scorers.some(({ solvable }) => solvable >= records);
  }

  /**
   * The best candidate in each of the best regions outside `ranking`. As the one cause they are out of the question, but
   * a second defect whose failures the first could all have made would be among them.
   */
  private runnersUp(ranking: readonly Candidate[]): Candidate[] {
    const listed = new Set(ranking.map(({ stem }) => stem));
    const wanted = LEAST_REGIONS - listed.size;
    let found: Candidate[] = [];
    for (const scorer of this.scorers.filter(({ view }) => !listed.has(view.stem)).sort((a, b) => b.bound - a.bound)) {
      if (wanted <= 0 || scorer.bound < (found.at(wanted - 1)?.gain ?? 0)) break;
      const best = rankCandidates(this.rest.replay.plan.circuit, [scorer]).at(0);
      if (best && best.gain > 0) found = [...found, best].sort(byGain).slice(0, wanted);
    }
    return found;
  }

  /** The stems that explain at least `share` of what the best one does. */
  promisingStems(share: number): number[] {
    const best = Math.max(...this.scorers.map(({ bound }) => bound));
    return this.scorers.filter(({ bound }) => bound >= share * best).map(({ view }) => view.stem);
  }

  private partials({ rate, ...whole }: Candidate): Candidate[] {
    if (rate === undefined) return [];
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
