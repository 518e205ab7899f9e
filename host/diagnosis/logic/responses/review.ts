import { victimsOf } from '../../../../bist/faults/defect.js';
import { gateOfSite, isPin } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { countLanes } from '../../../../bist/sim/lanes.js';
import { inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import type { Supposition } from '../../core/replay.js';
import { bridgesIn } from '../bridges.js';
import { byGain, type Candidate, type SiteKind } from '../candidate.js';
import { flipsOf, MARGIN, ownSite, rankCandidates, siteIndices } from '../ranking.js';
import { DIRECTIONS, historyOf, type SiteHistory } from '../site-history.js';
import { wrongGatesAt } from '../wrong-gates.js';
import type { ResponseLog } from './response-log.js';
import { BitJudge, readFlips } from './scorer.js';
import { wiredBridges } from './wired-bridges.js';

const HISTORIES_A_DIRECTION = 24;
/** The busier net of a wired bridge explains half of what the bridge does, or more. */
const SHARE_OF_A_VICTIM = 0.45;
const MOST_POOLED = 16;

/** One defect: the best candidate for it as the simulator takes it, and its rivals. */
export interface Found extends Supposition {
  /** Best first. Their `explains` counts failing runs. */
  readonly ranking: readonly Candidate[];
  /** The stems among which it is looked for again when there is more evidence. */
  readonly pool: readonly number[];
  /** The log-probability of the defect, and of its acting and resting as it did. */
  readonly toll: number;
}

/** `hard` weighs only plain faults that always act. `partnered` tries even one that fits as half of a bridge. */
type Scope = 'hard' | 'usual' | 'partnered';

/** For each direction, the nets that could have been wrong in it under some condition, likeliest first. */
function historiesByDirection(circuit: Circuit, judges: readonly BitJudge[], floor: number): SiteHistory[] {
  const histories = DIRECTIONS.flatMap((direction) => {
    const leads = judges.flatMap((judge) =>
      siteIndices(circuit, judge.view).flatMap((index) => {
        const net = ownSite(circuit, judge.view.sites[index]);
        if (judge.bound < floor || isPin(circuit, net)) return [];
        const chances = new Int32Array(judge.helps.length);
        if (!flipsOf(judge.view, index, direction, chances) || !judge.couldReach(chances, floor)) return [];
        return [{ net, judge, index, chances, gain: judge.conditional(chances, -Infinity)?.gain ?? 0 }];
      }),
    );
    leads.sort((a, b) => b.gain - a.gain || b.net - a.net);
    return leads.slice(0, HISTORIES_A_DIRECTION).map(historyOf);
  });
  // A net that was only ever wrong in one way has the same history under several directions.
  return [...new Map(histories.map((history) => [`${history.net} ${countLanes(history.wrong)}`, history])).values()];
}

/** Several directions may lead to one candidate. */
function distinct(candidates: readonly Candidate[]): Candidate[] {
  const keyOf = ({ behaviour, rate }: Candidate): string => JSON.stringify([behaviour, rate === undefined]);
  return [...new Map(candidates.toReversed().map((candidate) => [keyOf(candidate), candidate])).values()].sort(byGain);
}

/** Weighs every defect in some regions, given the other defects. */
class Review {
  private readonly circuit: Circuit;
  private readonly judges = new Map<number, BitJudge>();

  constructor(
    private readonly log: ResponseLog,
    private readonly others: readonly Supposition[],
  ) {
    this.circuit = log.replay.plan.circuit;
  }

  best(stems: readonly number[], scope: Scope): Found | undefined {
    const judges = this.judgesOf(stems);
    const plain = rankCandidates(this.circuit, judges, scope === 'hard' ? ['exact'] : undefined);
    if (plain.length === 0) return undefined;
    if (scope === 'hard') return this.adopt(plain);
    const [{ gain, logPrior, rate }] = plain;
    const fits = rate === undefined && judges.every(({ bound }) => bound <= gain - logPrior + 1e-6);
    const histories = historiesByDirection(
      this.circuit,
      judges,
      (fits ? 1 : SHARE_OF_A_VICTIM) * (gain - logPrior - 1e-6),
    );
    const gates = histories.flatMap((history) => wrongGatesAt(this.circuit, history, gain - MARGIN));
    const bridges = fits && scope !== 'partnered' ? [] : this.bridges(histories);
    const all = distinct([...plain, ...gates, ...bridges].sort(byGain));
    return this.adopt(all.filter((rival) => rival.gain >= all[0].gain - MARGIN));
  }

  private judgesOf(stems: readonly number[]): BitJudge[] {
    const fresh = inRisingOrder(stems).filter((stem) => !this.judges.has(stem));
    if (fresh.length > 0) {
      for (const judge of readFlips(this.log, this.others, fresh, (view) => new BitJudge(view)))
        this.judges.set(judge.view.stem, judge);
    }
    return inRisingOrder(stems).map((stem) => this.judges.get(stem) as BitJudge);
  }

  private bridges(histories: readonly SiteHistory[]): Candidate[] {
    const { circuit, log } = this;
    const oneSided = bridgesIn(circuit, histories, (visit) =>
      log.forEachBlock(this.others, true, (block) => visit(log.replay.simulator, block)),
    ).sort(byGain);
    return [...oneSided, ...wiredBridges(circuit, oneSided, [...this.judges.keys()], (stems) => this.judgesOf(stems))];
  }

  private adopt(ranking: readonly Candidate[]): Found | undefined {
    const [{ behaviour, rate, stem, logPrior, gain }] = ranking;
    if (gain <= 0) return undefined;
    const { stemOf } = fanoutOf(this.circuit);
    const promising = [...this.judges.values()]
      .filter(({ bound }) => bound >= SHARE_OF_A_VICTIM * gain)
      .sort((a, b) => b.bound - a.bound);
    const pool = inRisingOrder([
      ...ranking.flatMap((rival) => victimsOf(rival.behaviour)).map((site) => stemOf[gateOfSite(this.circuit, site)]),
      ...promising.slice(0, MOST_POOLED).map(({ view }) => view.stem),
    ]);
    if (rate === undefined) return { behaviour, ranking, pool, toll: logPrior };

    const [judge] = this.judgesOf([stem]);
    const index = judge.view.sites.findLastIndex((site) => ownSite(this.circuit, site) === behaviour.site);
    const chances = new Int32Array(this.log.words);
    flipsOf(judge.view, index, behaviour.kind as SiteKind, chances);
    const active = chances.map((lanes, word) => ~lanes | judge.helps[word]);
    return { behaviour, active, ranking, pool, toll: logPrior + judge.activityIn(chances).fit().logLikelihood };
  }
}

/** The best defect in the regions of `stems` to add to the `others`, if any is worth its prior. */
export const review = (
  log: ResponseLog,
  others: readonly Supposition[],
  stems: readonly number[],
  scope: Scope = 'usual',
): Found | undefined => new Review(log, others).best(stems, scope);
