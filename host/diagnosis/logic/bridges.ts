import { netCount, netsOf, type Circuit } from '../../../bist/netlist/circuit.js';
import { LANE_WORDS } from '../../../bist/sim/lanes.js';
import type { Simulator } from '../../../bist/sim/simulator.js';
import type { Candidate } from './candidate.js';
import { BRIDGE_MODELS, PREVALENCE, type OneSidedKind } from './fault-models.js';
import { sitePrior } from './ranking.js';
import type { SiteHistory } from './site-history.js';

// A bridge makes its victim wrong exactly when another net has a certain value. The solved equations tell when the
// victim was wrong, so trying every net against that history names the aggressor.

/** When more nets than this fit, the evidence does not show the aggressor, and an even sample stands for them all. */
const MOST_AGGRESSORS = 32;

const WORDS = Array.from({ length: LANE_WORDS }, (_, word) => word);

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

  constructor(
    private readonly history: SiteHistory,
    private readonly kind: OneSidedKind,
    private nets: Uint32Array,
  ) {}

  /** Keeps the nets that fit the history in the block that the simulator holds. */
  narrow({ values, launchValues }: Simulator, block: number): void {
    const [{ nets }, excitation] = [this, BRIDGE_MODELS[this.kind]];
    const { known, wrong, value, before } = this.history;
    const first = block * LANE_WORDS;
    const informative = WORDS.filter((word) => known[first + word] !== 0);
    if (informative.length === 0) return;
    let kept = 0;
    for (let place = 0; place < nets.length; place++) {
      let fitted = 0;
      for (; fitted < informative.length; fitted++) {
        const at = first + informative[fitted];
        const other = nets[place] * LANE_WORDS + informative[fitted];
        if ((excitation(value[at], before[at], values[other], launchValues[other]) & known[at]) !== wrong[at]) break;
      }
      if (fitted === informative.length) nets[kept++] = nets[place];
    }
    this.nets = nets.subarray(0, kept);
  }

  /** Cuts the nets down to an even sample, and returns whether any is left. */
  sample(): boolean {
    const nets = this.nets.filter((net) => net !== this.history.net);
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
      const fit = scorer.exact(flips, 0);
      return fit ? [{ ...fit, other: this.nets[place] }] : [];
    });
    const best = fits.toSorted((a, b) => b.gain - a.gain).at(0);
    if (!best) return [];
    const aggressors = fits.filter(({ gain }) => gain > best.gain - 1e-6).map(({ other }) => other);
    const share = (aggressors.length / this.nets.length) * (this.fitting / netCount(circuit));
    const logPrior = sitePrior(circuit, net) + Math.log(PREVALENCE.bridge * share);
    const behaviour = { kind: this.kind, site: net, other: best.other };
    const named = this.fitting <= MOST_AGGRESSORS ? { aggressors } : {};
    return [
      { behaviour, stem: scorer.view.stem, logPrior, gain: best.gain + logPrior, explains: best.explains, ...named },
    ];
  }
}

/** Simulates the blocks of some evidence one after another, with their launch cycles. */
type BlockSimulation = (visit: (simulator: Simulator, block: number) => void) => void;

/** The bridges and crosstalk that would make each net wrong exactly when it was. */
export function bridgesIn(circuit: Circuit, histories: readonly SiteHistory[], pass: BlockSimulation): Candidate[] {
  const possible = histories.flatMap((history) =>
    (Object.keys(BRIDGE_MODELS) as OneSidedKind[])
      .filter((kind) => isPossible(history, kind))
      .map((kind) => new AggressorSearch(history, kind, netsOf(circuit).slice())),
  );
  if (possible.length === 0) return [];
  pass((simulator, block) => possible.forEach((search) => search.narrow(simulator, block)));
  const searches = possible.filter((search) => search.sample());
  if (searches.length > 0) pass((simulator, block) => searches.forEach((search) => search.trace(simulator, block)));
  return searches.flatMap((search) => search.candidate(circuit));
}
