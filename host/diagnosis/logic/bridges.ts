import type { Behaviour } from '../../../bist/faults/defect.js';
import { isPin, netOfSite } from '../../../bist/faults/site.js';
import { netCount, netsOf, type Circuit } from '../../../bist/netlist/circuit.js';
import { countBits, LANE_WORDS } from '../../../bist/sim/lanes.js';
import type { Simulator } from '../../../bist/sim/simulator.js';
import { sum } from '../../numbers/statistics.js';
import type { Candidate } from './candidate.js';
import { BRIDGE_MODELS, PREVALENCE, type OneSidedKind } from './fault-models.js';
import { sitePrior } from './ranking.js';
import type { SiteHistory } from './site-history.js';

// A bridge makes its victim wrong exactly when another net has a certain value. The solved equations tell when the
// victim was wrong, so trying every net against that history names the aggressor.

/** When more nets than this fit, the evidence does not show the aggressor, and an even sample stands for them all. */
const MOST_AGGRESSORS = 32;

/** An intermittent bridge rules out far fewer nets, so it is sought only for so many of the likeliest victims. */
const MOST_INTERMITTENT_VICTIMS = 24;

/** The log-prior of a wired bridge between this net and a given other one. Either may be named first. */
export const wiredPrior = (circuit: Circuit, net: number): number =>
  sitePrior(circuit, net) + Math.log((2 * PREVALENCE.bridge) / netCount(circuit));

/** Whether the victim is known to have been wrong, in a way that some aggressor could have caused. */
function isPossible({ wrong, value, before }: SiteHistory, kind: OneSidedKind): boolean {
  return (
    wrong.some(Boolean) &&
    wrong.every((lanes, at) => (lanes & ~BRIDGE_MODELS[kind](value[at], before[at], ~value[at], value[at])) === 0)
  );
}

/** One kind of bridge at one victim, and the nets that may still be on its other side. */
class AggressorSearch {
  /** The number of nets that fit the history, of which `nets` may be only a sample. */
  private fitting = 0;
  private flips: Int32Array[] = [];
  /** For each of `nets`: how often an intermittent bridge to it must have been inactive. */
  private readonly inactive: Uint32Array;

  constructor(
    readonly history: SiteHistory,
    private readonly kind: OneSidedKind,
    private readonly activation: 'exact' | 'conditional',
    private nets: Uint32Array,
  ) {
    this.inactive = new Uint32Array(activation === 'exact' ? 0 : nets.length);
  }

  /** Keeps the nets that fit the history in one word of lanes, given every net's value there, `now` and a cycle before. */
  narrow(at: number, now: Int32Array, then: Int32Array): void {
    const { nets, inactive, history } = this;
    const [known, wrong] = [history.known[at], history.wrong[at]];

    // The model's truth table spares a call for each net.
    const excited = (other: number, otherBefore: number): number =>
      BRIDGE_MODELS[this.kind](history.value[at], history.before[at], other, otherBefore) & known;
    const [low, fallen, risen, high] = [excited(0, 0), excited(0, -1), excited(-1, 0), excited(-1, -1)];
    const isExact = this.activation === 'exact';
    const refuting = isExact ? -1 : wrong;
    let kept = 0;
    for (let place = 0; place < nets.length; place++) {
      const net = nets[place];
      const value = now[net];
      const before = then[net];
      const misfits =
        ((value & ((before & high) | (~before & risen))) | (~value & ((before & fallen) | (~before & low)))) ^ wrong;
      if (!isExact) inactive[kept] = inactive[place] + countBits(misfits);
      nets[kept] = net;
      kept += Number((misfits & refuting) === 0);
    }
    this.nets = nets.subarray(0, kept);
  }

  get netsLeft(): Uint32Array {
    return this.nets;
  }

  /** Cuts the nets down to an even sample of those that fit best, and returns whether any is left. */
  sample(circuit: Circuit): boolean {
    const victim = netOfSite(circuit, this.history.net);
    const inactive = (place: number): number => this.inactive.at(place) ?? 0;
    const least = this.nets.reduce(
      (low, net, place) => (net === victim ? low : Math.min(low, inactive(place))),
      Infinity,
    );
    const nets = this.nets.filter((net, place) => net !== victim && inactive(place) === least);
    const count = Math.min((this.fitting = nets.length), MOST_AGGRESSORS);
    this.nets = Uint32Array.from({ length: count }, (_, place) => nets[Math.floor((place * nets.length) / count)]);
    this.flips = Array.from(this.nets, () => new Int32Array(this.history.value.length));
    return count > 0;
  }

  /** Notes what each remaining net would do in the block, including the lanes that the history is silent about. */
  trace({ values, launchValues }: Simulator, block: number): void {
    const observable = this.history.observable;
    this.nets.forEach((net, place) => {
      for (let other = net * LANE_WORDS, at = block * LANE_WORDS; at < (block + 1) * LANE_WORDS; other++, at++) {
        this.flips[place][at] =
          observable[at] &
          BRIDGE_MODELS[this.kind](this.history.value[at], this.history.before[at], values[other], launchValues[other]);
      }
    });
  }

  /** One candidate stands for all the best aggressors, so their number is part of its prior. */
  candidate(circuit: Circuit): Candidate[] {
    const { net, scorer } = this.history;
    const fits = this.flips.flatMap((flips, place) => {
      const fit = scorer[this.activation](flips, 0);
      return fit ? [{ ...fit, other: this.nets[place] }] : [];
    });
    const best = fits.toSorted((a, b) => b.gain - a.gain).at(0);
    if (!best) return [];
    const aggressors = fits.filter(({ gain }) => gain > best.gain - 1e-6).map(({ other }) => other);
    const share = (aggressors.length / this.nets.length) * (this.fitting / netCount(circuit));
    const prevalence = PREVALENCE.bridge * (this.activation === 'exact' ? 1 : PREVALENCE.intermittent);
    const logPrior = sitePrior(circuit, net) + Math.log(prevalence * share);
    const { other, ...fit } = best;
    const behaviour: Behaviour = isPin(circuit, net)
      ? { kind: 'open-coupled', site: netOfSite(circuit, net), branches: [net], other }
      : { kind: this.kind, site: net, other };
    const named = this.fitting <= MOST_AGGRESSORS ? { aggressors } : {};
    return [{ ...fit, behaviour, stem: scorer.view.stem, logPrior, gain: fit.gain + logPrior, ...named }];
  }
}

/** All the searches read the same word of each net, so it is first copied into an array that fits the cache. */
function narrowAll(
  searches: readonly AggressorSearch[],
  { circuit, values, launchValues }: Simulator,
  block: number,
): void {
  const [now, then] = [new Int32Array(circuit.kinds.length), new Int32Array(circuit.kinds.length)];
  for (let word = 0; word < LANE_WORDS; word++) {
    const at = block * LANE_WORDS + word;
    const informed = searches.filter(({ history }) => history.known[at] !== 0);
    const lists = informed.map(({ netsLeft }) => netsLeft);
    for (const nets of sum(lists.map(({ length }) => length)) > now.length ? [netsOf(circuit)] : lists) {
      for (const net of nets) {
        now[net] = values[net * LANE_WORDS + word];
        then[net] = launchValues[net * LANE_WORDS + word];
      }
    }
    for (const search of informed) search.narrow(at, now, then);
  }
}

/** Simulates the blocks of some evidence one after another, with their launch cycles. */
export type BlockSimulation = (visit: (simulator: Simulator, block: number) => void) => void;

/**
 * The bridges and crosstalk that would make each net wrong exactly when it was or, if they `mayComeAndGo`, at least then.
 * A branch that follows another net has been cut off from its own.
 */
export function bridgesIn(
  circuit: Circuit,
  histories: readonly SiteHistory[],
  pass: BlockSimulation,
  mayComeAndGo = false,
): Candidate[] {
  const searchesFor = (history: SiteHistory, activation: 'exact' | 'conditional'): AggressorSearch[] =>
    (isPin(circuit, history.net) ? (['dominant'] as const) : (Object.keys(BRIDGE_MODELS) as OneSidedKind[]))
      .filter((kind) => isPossible(history, kind))
      .map((kind) => new AggressorSearch(history, kind, activation, netsOf(circuit).slice()));
  const possible = [
    ...histories.flatMap((history) => searchesFor(history, 'exact')),
    ...histories
      .slice(0, mayComeAndGo ? MOST_INTERMITTENT_VICTIMS : 0)
      .flatMap((history) => searchesFor(history, 'conditional')),
  ];
  if (possible.length === 0) return [];
  pass((simulator, block) => narrowAll(possible, simulator, block));
  const searches = possible.filter((search) => search.sample(circuit));
  if (searches.length > 0) pass((simulator, block) => searches.forEach((search) => search.trace(simulator, block)));
  return searches.flatMap((search) => search.candidate(circuit));
}
