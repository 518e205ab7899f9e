import { victimsOf, type SiteKind } from '../../../../bist/faults/defect.js';
import { gateOfSite, isPin } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { countLanes } from '../../../../bist/sim/lanes.js';
import { inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import { bridgesIn } from '../bridges.js';
import { byGain, type Candidate } from '../candidate.js';
import { MARGIN, ownSite, rankCandidates, siteIndices, writeFlips } from '../ranking.js';
import type { Review } from '../search.js';
import { DIRECTIONS, historyOf, type SiteHistory } from '../site-history.js';
import { wrongGatesAt } from '../wrong-gates.js';
import type { ResponseLog } from './response-log.js';
import { readFlips, ResponseScorer } from './scorer.js';
import { wiredBridges } from './wired-bridges.js';

const HISTORIES_A_DIRECTION = 24;
/** One of the two nets of a wired bridge explains at least half of what the bridge does. */
const SHARE_OF_A_VICTIM = 0.45;
const MOST_POOLED = 16;

/**
 * `hard` scores only single-site faults that are always active. `usual` adds conditional faults and wrong gates, and
 * bridges where no such fault fits exactly. `with-bridges` always tries bridges too.
 */
export type CandidateScope = 'hard' | 'usual' | 'with-bridges';

/** For each direction, the nets that could have been wrong in it under some condition, likeliest first. */
function historiesByDirection(circuit: Circuit, scorers: readonly ResponseScorer[], floor: number): SiteHistory[] {
  const histories = DIRECTIONS.flatMap((direction) => {
    const nets = scorers.flatMap((scorer) =>
      siteIndices(circuit, scorer.view).flatMap((index) => {
        const net = ownSite(circuit, scorer.view.sites[index]);
        if (scorer.bound < floor || isPin(circuit, net)) return [];
        const excited = new Int32Array(scorer.gaining.length);
        if (!writeFlips(scorer.view, index, direction, excited) || !scorer.couldReach(excited, floor)) return [];
        return [{ net, scorer, index, excited, gain: scorer.conditional(excited, -Infinity)?.gain ?? 0 }];
      }),
    );
    nets.sort((a, b) => b.gain - a.gain || b.net - a.net);
    return nets.slice(0, HISTORIES_A_DIRECTION).map(historyOf);
  });
  // A net that was only ever wrong in one way has the same history under several directions.
  return [...new Map(histories.map((history) => [`${history.net} ${countLanes(history.wrong)}`, history])).values()];
}

/** Several directions may lead to one candidate. */
function distinct(candidates: readonly Candidate[]): Candidate[] {
  const keyOf = ({ behaviour, rate }: Candidate): string => JSON.stringify([behaviour, rate === undefined]);
  return [...new Map(candidates.toReversed().map((candidate) => [keyOf(candidate), candidate])).values()].sort(byGain);
}

type Ranked = Required<Pick<Review<never>, 'ranking' | 'best'>>;

/** Scores every defect in some regions, given the other defects. */
export class ResponseAssessment {
  private readonly circuit: Circuit;
  private readonly scorers = new Map<number, ResponseScorer>();

  constructor(
    private readonly log: ResponseLog,
    private readonly others: readonly InjectedFault[],
  ) {
    this.circuit = log.replay.plan.circuit;
  }

  /**
   * The best defect in the regions of `stems`, and its rivals, if its log-likelihood gain exceeds the cost of its
   * prior.
   */
  rank(stems: readonly number[], scope: CandidateScope): Ranked | undefined {
    const scorers = this.scorersOf(stems);
    const singleSite = rankCandidates(this.circuit, scorers, scope === 'hard' ? ['exact'] : undefined);
    if (singleSite.length === 0) return undefined;
    if (scope === 'hard') return this.adopt(singleSite);
    const [{ gain, logPrior, rate }] = singleSite;
    const fits = rate === undefined && scorers.every(({ bound }) => bound <= gain - logPrior + 1e-6);
    const histories = historiesByDirection(
      this.circuit,
      scorers,
      (fits ? 1 : SHARE_OF_A_VICTIM) * (gain - logPrior - 1e-6),
    );
    const gates = histories.flatMap((history) => wrongGatesAt(this.circuit, history, gain - MARGIN));
    const bridges = fits && scope !== 'with-bridges' ? [] : this.bridges(histories);
    const all = distinct([...singleSite, ...gates, ...bridges].sort(byGain));
    return this.adopt(all.filter((rival) => rival.gain >= all[0].gain - MARGIN));
  }

  private scorersOf(stems: readonly number[]): ResponseScorer[] {
    const fresh = inRisingOrder(stems).filter((stem) => !this.scorers.has(stem));
    if (fresh.length > 0) {
      for (const scorer of readFlips(this.log, this.others, fresh, (view) => new ResponseScorer(view)))
        this.scorers.set(scorer.view.stem, scorer);
    }
    return inRisingOrder(stems).map((stem) => this.scorers.get(stem) as ResponseScorer);
  }

  private bridges(histories: readonly SiteHistory[]): Candidate[] {
    const { circuit, log } = this;
    const oneSided = bridgesIn(circuit, histories, (visit) =>
      log.forEachBlock(this.others, true, (block) => visit(log.replay.simulator, block)),
    ).sort(byGain);
    return [
      ...oneSided,
      ...wiredBridges(circuit, oneSided, [...this.scorers.keys()], (stems) => this.scorersOf(stems)),
    ];
  }

  private adopt(ranking: readonly Candidate[]): Ranked | undefined {
    const [{ behaviour, rate, stem, gain }] = ranking;
    if (gain <= 0) return undefined;
    const { stemOf } = fanoutOf(this.circuit);
    const promising = [...this.scorers.values()]
      .filter(({ bound }) => bound >= SHARE_OF_A_VICTIM * gain)
      .sort((a, b) => b.bound - a.bound);
    const pool = inRisingOrder([
      ...ranking.flatMap((rival) => victimsOf(rival.behaviour)).map((site) => stemOf[gateOfSite(this.circuit, site)]),
      ...promising.slice(0, MOST_POOLED).map(({ view }) => view.stem),
    ]);
    if (rate === undefined) return { ranking, best: { ...ranking[0], pool } };

    const [scorer] = this.scorersOf([stem]);
    const index = scorer.view.sites.findLastIndex((site) => ownSite(this.circuit, site) === behaviour.site);
    const excited = new Int32Array(this.log.words);
    writeFlips(scorer.view, index, behaviour.kind as SiteKind, excited);
    const active = excited.map((lanes, word) => ~lanes | scorer.gaining[word]);
    const activityScore = scorer.activationIn(excited).fit().logLikelihood;
    return { ranking, best: { ...ranking[0], pool, active, activationScore: activityScore } };
  }
}
