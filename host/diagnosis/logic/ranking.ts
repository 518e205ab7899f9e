import type { SiteKind } from '../../../bist/faults/defect.js';
import { isPin, netOfSite, siteCount, type Site } from '../../../bist/faults/site.js';
import { Gate, type Circuit } from '../../../bist/netlist/circuit.js';
import { fanoutOf, readerCount } from '../../../bist/netlist/fanout.js';
import { byGain, type Candidate, type Hypothesis } from './candidate.js';
import { PREVALENCE, SITE_KINDS, SITE_MODELS } from './fault-models.js';
import type { RegionView, Scorer } from './scorer.js';

/** Candidates this many nats behind the best are too unlikely to list. */
export const MARGIN = 14;

const ACTIVATIONS: readonly ('exact' | 'conditional')[] = ['exact', 'conditional'];

/** A region lists a net with one reader as that reader's pin. This turns such a pin back into the net. */
export function ownSite(circuit: Circuit, site: Site): Site {
  const net = netOfSite(circuit, site);
  return readerCount(fanoutOf(circuit), net) === 1 ? net : site;
}

export function sitePrior(circuit: Circuit, site: Site): number {
  return Math.log((PREVALENCE.anotherDefect * (isPin(circuit, site) ? PREVALENCE.branch : 1)) / siteCount(circuit));
}

/** Defects cluster. On a chip that has two, a further one is no coincidence, and lies among a few sites near them. */
export function multipletPrior(circuit: Circuit, defects: readonly Hypothesis[]): number {
  const clustering = Math.max(0, Math.log(PREVALENCE.nearOthers) - sitePrior(circuit, 0));
  return defects.reduce((sum, { logPrior }) => sum + logPrior, clustering * Math.max(0, defects.length - 2));
}

/**
 * Sets `flips` to the lanes that detect a fault of this kind at the view's site number `index`. Returns whether any
 * does.
 */
export function writeFlips(view: RegionView, index: number, kind: SiteKind, flips: Int32Array): boolean {
  const [observable, value, before] = [view.observable.all, view.value.all, view.before.all];
  // The model's truth table spares a call for each word.
  const { excitation } = SITE_MODELS[kind];
  const [low, fallen, risen, high] = [excitation(0, 0), excitation(0, -1), excitation(-1, 0), excitation(-1, -1)];
  let any = 0;
  for (let word = 0, at = index * flips.length; word < flips.length; word++, at++) {
    const now = value[at];
    const then = before[at];
    any |= flips[word] =
      observable[at] & ((now & ((then & high) | (~then & risen))) | (~now & ((then & fallen) | (~then & low))));
  }
  return any !== 0;
}

/** The places in a view that hold a site. A capture gate is no site itself: its pin is. */
export function siteIndices(circuit: Circuit, { sites, stem }: RegionView): number[] {
  return [...sites.keys()].slice(circuit.kinds[stem] === Gate.Capture ? 1 : 0);
}

/** Every single-site fault in one region whose gain reaches `floor()`, which may rise as they are found. */
export function* candidatesAt(
  circuit: Circuit,
  scorer: Scorer,
  floor: () => number,
  activations = ACTIVATIONS,
): Generator<Candidate> {
  const { view } = scorer;
  const { stem } = view;
  const flips = new Int32Array(view.observable.of(0).length);
  for (const index of siteIndices(circuit, view)) {
    const site = ownSite(circuit, view.sites[index]);
    const prior = sitePrior(circuit, site);
    if (scorer.bound + prior < floor() || !scorer.couldReach(view.observable.of(index), floor() - prior)) continue;
    for (const kind of SITE_KINDS) {
      if (!writeFlips(view, index, kind, flips)) continue;
      for (const activation of activations) {
        const logPrior = prior + Math.log(SITE_MODELS[kind][activation]);
        const fit = scorer[activation](flips, floor() - logPrior);
        if (fit) yield { ...fit, behaviour: { kind, site }, stem, logPrior, gain: fit.gain + logPrior };
      }
    }
  }
}

/** The single-site faults in the scorers' regions that lie within `margin` of the best, best first. */
export function rankCandidates(
  circuit: Circuit,
  scorers: readonly Scorer[],
  activations = ACTIVATIONS,
  margin = MARGIN,
): Candidate[] {
  const candidates: Candidate[] = [];
  // A candidate that explains nothing still has its prior, and must not get in on that.
  let floor = sitePrior(circuit, 0);
  for (const scorer of scorers.toSorted((a, b) => b.bound - a.bound)) {
    for (const candidate of candidatesAt(circuit, scorer, () => floor, activations)) {
      candidates.push(candidate);
      floor = Math.max(floor, candidate.gain - margin);
    }
  }
  return candidates.filter(({ gain }) => gain >= floor).sort(byGain);
}
