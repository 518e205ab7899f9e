/**
 * Has the test generator challenge the best placing of each chain with the others that explain every answer. Tied cells
 * alone would not do: two stuck cells often answer random patterns as one does, which may lie anywhere between them.
 */
import { Random } from '../../../../../bist/random.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { streamsOf, type Answered, type Batch } from '../batch.js';
import { faultsAt, type TypedLead } from '../candidate.js';
import type { ChainFailLog } from '../fail-log.js';
import {
  bestFaults,
  faultsOf,
  isExact,
  jointTrials,
  leadsOf,
  lowerOf,
  priced,
  settle,
  upperOf,
  type Placing,
  type Ranking,
} from './multiplets.js';
import { capturesFor, testFor } from './separation.js';

const MOST_TESTS_A_CHAIN = 32;

/** The rivals whose upper or lower cell lies to one side of the best placing's: four lists, each from the nearest. */
const sidesOf = ([best, ...rivals]: readonly Placing[]): Placing[][] =>
  [upperOf, lowerOf].flatMap((endOf) =>
    [-1, 1].map((sign) => {
      const distance = (rival: Placing): number => sign * (endOf(rival) - endOf(best));
      return rivals.filter((rival) => distance(rival) > 0).sort((a, b) => distance(a) - distance(b));
    }),
  );

interface Challenge {
  /** Names the two placings, and the captures allowed. */
  readonly key: string;
  readonly test: Batch;
}

class Contest {
  private readonly random = new Random('rival placings');
  private readonly answers: Answered[];
  /** The challenges for which no test was found, or whose answer no placing explained. */
  private readonly futile = new Set<string>();
  private rankings: Ranking[];

  constructor(
    private readonly log: ChainFailLog,
    first: readonly Ranking[],
  ) {
    this.answers = [...log.batches];
    this.rankings = settle(log, first, this.answers);
    for (const batch of log.stored) if (!log.batches.includes(batch)) this.absorb([batch]);
  }

  /** Longer tests come last, since a wrong placing of any other chain then spoils more of the answer. */
  async run(): Promise<Ranking[]> {
    const { log } = this;
    const lengths = capturesFor(log.plan);
    for (let tests = 0; tests < MOST_TESTS_A_CHAIN * this.rankings.length && log.canAsk; tests++) {
      const challenge = this.nextChallenge(lengths.slice(0, 1)) ?? this.nextChallenge(lengths.slice(1));
      if (!challenge) break;
      await this.apply(challenge);
    }
    return this.rankings;
  }

  private async apply({ key, test }: Challenge): Promise<void> {
    const { log } = this;
    const { stumps } = log.plan;
    const fresh = await log.ask(streamsOf(stumps, test), shiftCount(stumps), test.captures);
    if (!this.absorb(fresh)) this.futile.add(key);
  }

  /** Returns whether some placing explains the answers. If none does, they are left out. */
  private absorb(fresh: readonly Answered[]): boolean {
    const rankings = this.survivors(fresh) ?? settle(this.log, this.rankings, [...this.answers, ...fresh]);
    if (!rankings.every(({ placings }) => isExact(placings[0]))) return false;
    this.answers.push(...fresh);
    this.rankings = rankings;
    return true;
  }

  /** If the farthest rival of a side cannot be told from the best, the nearer ones are not tried. Else the side is halved. */
  private nextChallenge(lengths: number[]): Challenge | undefined {
    for (const ranking of this.rankings) {
      for (const side of sidesOf(ranking.placings).filter(({ length }) => length > 0)) {
        const against = (at: number): Challenge | undefined => this.challenge(ranking, side[at], lengths);
        const farthest = against(side.length - 1);
        if (farthest) return (side.length > 2 ? against((side.length - 1) >> 1) : undefined) ?? farthest;
      }
    }
    return undefined;
  }

  private challenge({ lead, placings: [best] }: Ranking, rival: Placing, lengths: number[]): Challenge | undefined {
    const key = JSON.stringify([lead.chain, best.positions, rival.positions, lengths]);
    if (this.futile.has(key)) return undefined;
    const faults = bestFaults(this.rankings);
    const pair = [faults, new Map([...faults, faultsOf(lead, rival)])] as const;
    const test = testFor(this.log.plan, pair, this.random, lengths);
    if (!test) this.futile.add(key);
    return test && { key, test };
  }

  /** The placings that also explain the fresh answers, if the best do. A new best would have rivals not yet listed. */
  private survivors(fresh: readonly Answered[]): Ranking[] | undefined {
    const { log, rankings } = this;
    const trials = jointTrials(rankings, fresh);
    if (log.mismatches([{ placed: trials.beside }], fresh)[0].bits > 0) return undefined;
    return rankings.map(({ lead, placings }) => {
      const all = placings.map(({ positions }) => positions);
      return { lead, placings: priced(log, lead, all, trials).filter(isExact) };
    });
  }
}

/** `open` has one lead for each failing chain, and `found` explains every answer so far. */
export async function challengePlacings(
  log: ChainFailLog,
  open: readonly TypedLead[],
  found: readonly TypedLead[],
): Promise<TypedLead[]> {
  if (log.untyped.length > 0) return [...found];
  const faults = faultsAt(found);
  const first = open.map((lead): Ranking => {
    const positions = (faults.get(lead.chain) ?? []).map(({ position }) => position).sort((a, b) => a - b);
    return { lead, placings: [{ positions, cost: 0 }] };
  });
  const leads = (await new Contest(log, first).run()).flatMap((ranking) => leadsOf(ranking, 'pairwise'));
  log.report('tell tied placings apart', leads);
  return leads;
}
