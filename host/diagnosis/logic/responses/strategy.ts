import { DEFECT_KINDS } from '../../../../bist/faults/defect.js';
import type { TimeLimit } from '../../core/time-limit.js';
import { areNeighbours, type Member } from '../candidate.js';
import { TIE, type Multiplet, type Review, type Strategy } from '../search.js';
import { ResponseAssessment, type CandidateScope } from './assessment.js';
import { ResidualFailures } from './residual-failures.js';
import type { ResponseLog } from './response-log.js';

/** The captures that are traced back before the search gives up on what is still wrong. */
const CAPTURES_TRIED = 3;
const MOST_PARTS = 3;

/** Faults that are simulated together on the runs of a retest. */
export class ResponseMultiplet implements Multiplet<ResponseMultiplet> {
  private known?: { readonly failures: ResidualFailures; readonly version: number };

  constructor(
    readonly log: ResponseLog,
    readonly members: readonly Member[] = [],
  ) {}

  /** What they leave unexplained in the log as it is now. */
  get failures(): ResidualFailures {
    const { log, members } = this;
    if (this.known?.version !== log.version)
      this.known = { failures: new ResidualFailures(log, members), version: log.version };
    return this.known.failures;
  }

  get unexplained(): number {
    return this.failures.failingLanes.length;
  }

  /** The log-probability of these faults and the responses. */
  get score(): number {
    return this.members.reduce(
      (sum, { logPrior, activationScore: activityScore = 0 }) => sum + logPrior + activityScore,
      -this.failures.cost,
    );
  }

  with(members: readonly Member[]): ResponseMultiplet {
    return new ResponseMultiplet(this.log, members);
  }

  without(...dropped: Member[]): ResponseMultiplet {
    return this.with(this.members.filter((member) => !dropped.includes(member)));
  }
}

const isHardAtOneSite = ({ active, behaviour }: Member): boolean =>
  !active && DEFECT_KINDS[behaviour.kind].operands === 'site';

/** The stems behind the capture that is wrong most often. */
const stemsFor = ({ failures }: ResponseMultiplet): number[] =>
  failures.failingCaptures.slice(0, 1).flatMap((capture) => failures.stemsBehind(capture));

const rank = (
  { log, members }: ResponseMultiplet,
  stems: readonly number[],
  scope: CandidateScope,
): Pick<Review<ResponseMultiplet>, 'ranking' | 'best'> =>
  new ResponseAssessment(log, members).rank(stems, scope) ?? { ranking: [] };

function withBestOf(
  multiplet: ResponseMultiplet,
  stems: readonly number[],
  scope: CandidateScope,
): ResponseMultiplet | undefined {
  const { best } = rank(multiplet, stems, scope);
  return best && multiplet.with([...multiplet.members, best]);
}

/** How the search works on raw responses. Bits count one by one, so a defect is found in runs that others corrupt too. */
export class ResponseStrategy implements Strategy<ResponseMultiplet> {
  readonly namesConditionsAtOnce = true;
  /** Each member is looked for beyond its pool once for every number of other members that it has had. */
  private readonly widened = new Set<string>();

  /** `hints` are further stems to try when the first defect is looked for. */
  constructor(
    private hints: readonly number[],
    readonly timeLimit: TimeLimit,
  ) {}

  extend(multiplet: ResponseMultiplet): ResponseMultiplet | undefined {
    const { failures } = multiplet;
    for (const capture of failures.failingCaptures.slice(0, CAPTURES_TRIED)) {
      const next = withBestOf(multiplet, [...failures.stemsBehind(capture), ...this.hints], 'usual');
      this.hints = [];
      if (next) return next;
    }
    return undefined;
  }

  /** Hard defects that reach the captures through one net can pass for one conditional defect on that net. */
  *reassign(multiplet: ResponseMultiplet): Generator<ResponseMultiplet> {
    for (const member of multiplet.members.filter(({ active }) => active)) {
      let parts: ResponseMultiplet | undefined = multiplet.without(member);
      for (let count = 1; parts && count <= MOST_PARTS; count++) {
        parts = withBestOf(parts, [...member.pool, ...stemsFor(parts)], 'hard');
        if (parts && count > 1) yield parts;
      }
    }
  }

  review(rest: ResponseMultiplet, { behaviour, pool }: Member): Review<ResponseMultiplet> {
    const key = `${behaviour.site} ${rest.members.length}`;
    const stems = rest.members.length > 0 && !this.widened.has(key) ? [...pool, ...stemsFor(rest)] : pool;
    this.widened.add(key);
    return { rest, ...rank(rest, stems, 'other' in behaviour ? 'with-bridges' : 'usual') };
  }

  merge(multiplet: ResponseMultiplet, one: Member, other: Member): ResponseMultiplet | undefined {
    if (isHardAtOneSite(one) && isHardAtOneSite(other) && !areNeighbours(one, other)) return undefined;
    return withBestOf(multiplet.without(one, other), [...one.pool, ...other.pool], 'with-bridges');
  }

  isBetter(next: ResponseMultiplet, current: ResponseMultiplet, expected: boolean): boolean {
    return expected || next.score > current.score + TIE;
  }

  adopt({ log, members }: ResponseMultiplet): void {
    log.learnFrom(members);
  }
}
