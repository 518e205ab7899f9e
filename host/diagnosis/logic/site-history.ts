import { isPin } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { Candidate, SiteKind } from './candidate.js';
import { flipsOf, ownSite, siteIndices } from './ranking.js';
import type { Judge } from './signatures/scorer.js';

const MOST_SITES = 64;

/** The ways in which a net may be wrong, under a condition that is still to be named. */
export const DIRECTIONS: readonly SiteKind[] = ['stuck-at-0', 'stuck-at-1', 'slow', 'inverted'];

/** When a net was wrong and when it was right, as far as the solved equations tell. Its condition must fit this. */
export interface SiteHistory {
  readonly net: number;
  readonly judge: Judge;
  /** As in `StemView`. */
  readonly seen: Int32Array;
  readonly value: Int32Array;
  readonly before: Int32Array;
  readonly known: Int32Array;
  readonly wrong: Int32Array;
}

/** A net, its place in the judge's view, and the lanes in which it could have been wrong. */
interface Lead extends Pick<SiteHistory, 'net' | 'judge'> {
  readonly index: number;
  readonly chances: Int32Array;
}

export function historyOf({ net, judge, index, chances }: Lead): SiteHistory {
  const { known, wrong } = judge.observedFlips(chances);
  const [seen, value, before] = [judge.view.seen.of(index), judge.view.value.of(index), judge.view.before.of(index)];
  return { net, judge, seen, value, before, known: known.map((lanes, word) => lanes & seen[word]), wrong };
}

/**
 * The nets whose flips can explain all that `best` does, likeliest first. How often each must have rested is no reason to
 * leave it out: once its condition is named, that costs nothing.
 */
export function historiesOf(circuit: Circuit, best: Candidate, judges: readonly Judge[]): SiteHistory[] {
  const leads = judges
    .filter(({ bound }) => bound >= best.gain)
    .flatMap((judge) =>
      siteIndices(circuit, judge.view).flatMap((index) => {
        const net = ownSite(circuit, judge.view.sites[index]);
        if (isPin(circuit, net) || !judge.couldReach(judge.view.seen.of(index), best.gain)) return [];
        const fits = DIRECTIONS.flatMap((kind) => {
          const chances = new Int32Array(judge.view.seen.of(index).length);
          const fit = flipsOf(judge.view, index, kind, chances) && judge.conditional(chances, 0);
          return fit && fit.explains >= best.explains ? [{ net, judge, index, chances, gain: fit.gain }] : [];
        });
        return fits.sort((a, b) => b.gain - a.gain).slice(0, 1);
      }),
    );
  leads.sort((a, b) => b.gain - a.gain || b.net - a.net);
  return leads.slice(0, MOST_SITES).map(historyOf);
}
