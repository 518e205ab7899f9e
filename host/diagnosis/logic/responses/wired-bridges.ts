import { isPin } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { wiredPrior } from '../bridges.js';
import type { Candidate } from '../candidate.js';
import { BRIDGE_MODELS } from '../fault-models.js';
import { ownSite, siteIndices } from '../ranking.js';
import type { LikelihoodFit, Scorer } from '../scorer.js';

const HALVES = ['dominant-and', 'dominant-or'] as const;
type Half = (typeof HALVES)[number];

const MOST_HALVES = 32;
/** Where too many nets fit to be named, the other net is looked for in so many of the regions that explain something. */
const MOST_PARTNER_REGIONS = 16;

interface Net {
  readonly scorer: Scorer;
  readonly observable: Int32Array;
  readonly value: Int32Array;
}

function netsIn(circuit: Circuit, scorer: Scorer): [number, Net][] {
  const { view } = scorer;
  return siteIndices(circuit, view).flatMap((index): [number, Net][] => {
    const net = ownSite(circuit, view.sites[index]);
    return isPin(circuit, net)
      ? []
      : [[net, { scorer, observable: view.observable.of(index), value: view.value.of(index) }]];
  });
}

function pulled(half: Half, victim: Net, other: Net, floor: number): LikelihoodFit | undefined {
  const flips = victim.observable.map(
    (lanes, word) => lanes & BRIDGE_MODELS[half](victim.value[word], 0, other.value[word], 0),
  );
  return victim.scorer.exact(flips, floor);
}

/**
 * In any one pattern a wired bridge pulls only one of its nets, so it is two one-sided bridges whose gains add up. This
 * completes the best `oneSided` ones. `scorersOf` scores further stems on demand, beside those already `pooled`.
 */
export function wiredBridges(
  circuit: Circuit,
  oneSided: readonly Candidate[],
  pooled: readonly number[],
  scorersOf: (stems: readonly number[]) => Scorer[],
): Candidate[] {
  const { stemOf } = fanoutOf(circuit);
  const halves = oneSided.filter(({ behaviour }) => HALVES.includes(behaviour.kind as Half)).slice(0, MOST_HALVES);
  if (halves.length === 0) return [];
  const named = halves.flatMap(({ aggressors = [] }) => aggressors.map((net) => stemOf[net]));
  const nets = new Map(scorersOf([...pooled, ...named]).flatMap((scorer) => netsIn(circuit, scorer)));
  const promising = scorersOf(pooled)
    .sort((a, b) => b.bound - a.bound)
    .slice(0, MOST_PARTNER_REGIONS)
    .flatMap((scorer) => netsIn(circuit, scorer).map(([net]) => net));

  return halves.flatMap(({ behaviour: { kind, site }, aggressors = promising, gain, logPrior: halfPrior }) =>
    aggressors.flatMap((other): Candidate[] => {
      const [half, first, second] = [kind as Half, nets.get(site) as Net, nets.get(other) as Net];
      const own = other !== site && pulled(half, first, second, gain - halfPrior - 1e-6);
      const theirs = own && pulled(half, second, first, 0);
      if (!own || !theirs) return [];
      const logPrior = wiredPrior(circuit, site);
      const [low, high] = [Math.min(site, other), Math.max(site, other)];
      const behaviour = { kind: half === 'dominant-and' ? 'wired-and' : 'wired-or', site: low, other: high } as const;
      const explains = own.explains + theirs.explains;
      return [{ behaviour, stem: stemOf[low], logPrior, gain: own.gain + theirs.gain + logPrior, explains }];
    }),
  );
}
