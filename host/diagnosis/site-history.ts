import { isPin } from '../../bist/faults/site.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { flipsOf, ownSite, siteIndices } from './candidates.js';
import type { Candidate, SiteKind } from './hypothesis.js';
import type { StemJudge } from './likelihood.js';

const MOST_SITES = 48;

/** When a net was wrong and when it was right, as far as the solved equations tell. Its condition must fit this. */
export interface SiteHistory {
  readonly net: number;
  readonly judge: StemJudge;
  /** The net's place in the judge's view. */
  readonly index: number;
  readonly known: Int32Array;
  readonly wrong: Int32Array;
}

/** The histories of the nets among the best `candidates`. */
export function historiesOf(
  circuit: Circuit,
  candidates: readonly Candidate[],
  judges: readonly StemJudge[],
): SiteHistory[] {
  const judgeOf = new Map(judges.map((judge) => [judge.view.stem, judge]));
  const histories = new Map<number, SiteHistory>();
  for (const { behaviour, stem } of candidates) {
    const [net, judge] = [behaviour.site, judgeOf.get(stem)];
    if (!judge || isPin(circuit, net) || histories.has(net) || histories.size === MOST_SITES) continue;
    const { view } = judge;
    const index = siteIndices(circuit, view).find((place) => ownSite(circuit, view.sites[place]) === net) ?? 0;
    const chances = new Int32Array(view.seen[index].length);
    flipsOf(view, index, behaviour.kind as SiteKind, chances);
    const { known, wrong } = judge.observedFlips(chances);
    histories.set(net, { net, judge, index, known: known.map((lanes, word) => lanes & view.seen[index][word]), wrong });
  }
  return [...histories.values()];
}
