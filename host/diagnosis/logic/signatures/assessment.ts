import { bridgesAt } from '../bridges.js';
import { byGain, type Candidate } from '../candidate.js';
import { MARGIN, rankCandidates } from '../ranking.js';
import { historiesOf, type SiteHistory } from '../site-history.js';
import { wrongGatesAt } from '../wrong-gates.js';
import type { Explanation } from './multiplet.js';
import { StemJudge } from './scorer.js';
import { viewStems, type StemView } from './stem-view.js';
import { Stakes, surpriseAtRate, type Surprise } from './weights.js';

/** An exact model that explains this many records leaves no room for a bridge, whose prior is far smaller. */
const AMPLE_RECORDS = 8;
/** A defect is listed with suspects in this many fan-out-free regions, if so many explain anything. */
const LEAST_REGIONS = 5;

/** The rivals for one more defect beside those of `rest`. */
export interface Review {
  readonly rest: Explanation;
  /** Best first. */
  readonly ranking: readonly Candidate[];
  readonly histories: readonly SiteHistory[];
  /** If the best is conditional: candidates that foretell a part of its failures, leaving the rest to yet another defect. */
  readonly partials: readonly Candidate[];
  readonly runnersUp: () => Candidate[];
}

export const NO_DETAILS = { histories: [], partials: [], runnersUp: () => [] } satisfies Partial<Review>;

/** Weighs every defect at some stems, on all the evidence, as an addition to the defects of `rest`. */
export class Assessment {
  private readonly views: StemView[];
  private readonly judges: StemJudge[];

  constructor(
    readonly rest: Explanation,
    readonly pool: readonly number[],
    surprise: Surprise,
  ) {
    this.views = viewStems(rest.replay, rest, pool);
    this.judges = this.judgesUnder(surprise);
  }

  /** Stuck-at, slow and inverted sites, exact or conditional; best first. */
  plain(): Candidate[] {
    return rankCandidates(this.rest.replay.plan.circuit, this.judges);
  }

  /** With `namingConditions`, bridges and wrong gates join the ranking: they spell out when a conditional defect acts. */
  review(namingConditions: boolean): Review {
    const { rest } = this;
    const plain = this.plain();
    const best = plain.at(0);
    if (!best || !namingConditions) return { rest, ranking: plain, ...NO_DETAILS };
    const { circuit } = rest.replay.plan;
    const histories = historiesOf(circuit, best, this.judges);
    const isSettled =
      best.rate === undefined && best.explains >= AMPLE_RECORDS && !this.couldExplain(best.explains + 1);
    const all = [
      ...plain,
      ...histories.flatMap((history) => wrongGatesAt(circuit, history, best.gain - MARGIN)),
      ...(isSettled ? [] : bridgesAt(rest.replay, rest, histories)),
    ].sort(byGain);
    const ranking = all.filter(({ gain }) => gain >= all[0].gain - MARGIN);
    return { rest, ranking, histories, partials: this.partials(ranking[0]), runnersUp: () => this.runnersUp(ranking) };
  }

  couldExplain(records: number): boolean {
    return this.judges.some(({ solvable }) => solvable >= records);
  }

  /**
   * The best candidate in each of the best regions outside `ranking`. As the one cause they are out of the question, but
   * a second defect whose failures the first could all have made would be among them.
   */
  private runnersUp(ranking: readonly Candidate[]): Candidate[] {
    const listed = new Set(ranking.map(({ stem }) => stem));
    const wanted = LEAST_REGIONS - listed.size;
    let found: Candidate[] = [];
    for (const judge of this.judges.filter(({ view }) => !listed.has(view.stem)).sort((a, b) => b.bound - a.bound)) {
      if (wanted <= 0 || judge.bound < (found.at(wanted - 1)?.gain ?? 0)) break;
      const best = rankCandidates(this.rest.replay.plan.circuit, [judge]).at(0);
      if (best && best.gain > 0) found = [...found, best].sort(byGain).slice(0, wanted);
    }
    return found;
  }

  /** The stems that explain at least `share` of what the best one does. */
  promisingStems(share: number): number[] {
    const best = Math.max(...this.judges.map(({ bound }) => bound));
    return this.judges.filter(({ bound }) => bound >= share * best).map(({ view }) => view.stem);
  }

  private partials({ rate, ...whole }: Candidate): Candidate[] {
    if (rate === undefined) return [];
    const { circuit, settings } = this.rest.replay.plan;
    const open = this.rest.openObservations();
    const leaders = [
      rankCandidates(circuit, this.judgesUnder(surpriseAtRate(rate, settings.sessionLength))).at(0),
      open.some(({ repeated }) => repeated) ? rankCandidates(circuit, this.judges, ['exact']).at(0) : undefined,
    ];
    return leaders
      .filter((leader) => leader !== undefined)
      .filter(({ gain, explains }) => gain > 0 && explains < whole.explains);
  }

  private judgesUnder(surprise: Surprise): StemJudge[] {
    const stakes = new Stakes(this.rest, surprise);
    return this.views.map((view) => new StemJudge(stakes, view));
  }
}
