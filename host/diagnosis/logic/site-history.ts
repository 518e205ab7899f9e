import type { SiteKind } from '../../../bist/faults/defect.js';
import { isPin, type Site } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { Candidate } from './candidate.js';
import { ownSite, siteIndices, writeFlips } from './ranking.js';
import type { Scorer } from './scorer.js';

const MOST_SITES = 64;
const MOST_BRANCHES = 24;

/** The ways in which a net may be wrong, under a condition that is still to be named. */
export const DIRECTIONS: readonly SiteKind[] = ['stuck-at-0', 'stuck-at-1', 'slow', 'inverted'];

/** When a net was wrong and when it was right, as far as the solved equations tell. Its condition must fit this. */
export interface SiteHistory {
  /** A net, or one of its branches. */
  readonly net: Site;
  readonly scorer: Scorer;
  /** As in `RegionView`. */
  readonly observable: Int32Array;
  readonly value: Int32Array;
  readonly before: Int32Array;
  readonly known: Int32Array;
  readonly wrong: Int32Array;
}

/** A net, its place in the scorer's view, and the lanes in which it could have been wrong. */
interface ExcitedNet extends Pick<SiteHistory, 'net' | 'scorer'> {
  readonly index: number;
  readonly excited: Int32Array;
}

export function historyOf({ net, scorer, index, excited }: ExcitedNet): SiteHistory {
  const { known, wrong } = scorer.observedFlips(excited);
  const [observable, value, before] = [
    scorer.view.observable.of(index),
    scorer.view.value.of(index),
    scorer.view.before.of(index),
  ];
  return { net, scorer, observable, value, before, known: known.map((lanes, word) => lanes & observable[word]), wrong };
}

/**
 * The nets whose flips can explain all that `best` does, likeliest first. A low activation rate is no reason to leave a
 * net out, since it costs nothing once the condition is named.
 */
export function historiesOf(circuit: Circuit, best: Candidate, scorers: readonly Scorer[]): SiteHistory[] {
  const nets = scorers
    .filter(({ bound }) => bound >= best.gain)
    .flatMap((scorer) =>
      siteIndices(circuit, scorer.view).flatMap((index) => {
        const net = ownSite(circuit, scorer.view.sites[index]);
        if (!scorer.couldReach(scorer.view.observable.of(index), best.gain)) return [];
        const fits = DIRECTIONS.flatMap((kind) => {
          const excited = new Int32Array(scorer.view.observable.of(index).length);
          const fit = writeFlips(scorer.view, index, kind, excited) && scorer.conditional(excited, 0);
          return fit && fit.explains >= best.explains ? [{ net, scorer, index, excited, gain: fit.gain }] : [];
        });
        return fits.sort((a, b) => b.gain - a.gain).slice(0, 1);
      }),
    );
  nets.sort((a, b) => b.gain - a.gain || b.net - a.net);
  const [branches, whole] = [true, false].map((wanted) => nets.filter(({ net }) => isPin(circuit, net) === wanted));
  return [...whole.slice(0, MOST_SITES), ...branches.slice(0, MOST_BRANCHES)].map(historyOf);
}
