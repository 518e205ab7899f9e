import { isPin } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { countLanes } from '../../../../bist/sim/lanes.js';
import { wiredPrior } from '../bridges.js';
import { byGain, type Member } from '../candidate.js';
import { BRIDGE_MODELS, PREVALENCE } from '../fault-models.js';
import { MARGIN } from '../ranking.js';
import type { Review, WiredBridge } from '../search.js';
import type { SiteHistory } from '../site-history.js';
import type { SignatureMultiplet } from './multiplet.js';
import type { Surprisal } from './weights.js';

// A wired bridge pulls each of its nets in turn, so it first appears as two defects, each the other's aggressor.

const MOST_PAIRS = 48;
const MOST_INTERMITTENT_PAIRS = 16;

const HALVES = [
  { half: 'dominant-and', whole: 'wired-and' },
  { half: 'dominant-or', whole: 'wired-or' },
] as const;
type Halves = (typeof HALVES)[number];

/** A wired bridge, and the other member that it would replace too. */
interface Pairing {
  readonly kind: Halves['whole'];
  readonly site: number;
  readonly other: number;
  readonly partner?: Member;
  /** If it comes and goes. */ readonly rate?: number;
  /** In what share of the known lanes each net was wrong when the other would have pulled it. */
  readonly fit?: number;
}

/** The share of the lanes in which the aggressor would have pulled a net, in which it was wrong. Zero if it does not fit. */
function sharePulled({ known, wrong, value }: SiteHistory, aggressor: SiteHistory, kind: Halves['half']): number {
  const pulled = known.map((lanes, at) => lanes & BRIDGE_MODELS[kind](value[at], 0, aggressor.value[at], 0));
  const fits = wrong.some(Boolean) && wrong.every((lanes, at) => (lanes & ~pulled[at]) === 0);
  return fits ? countLanes(wrong) / countLanes(pulled) : 0;
}

/** Nets of two defects that were each wrong only when the other would have pulled them. The best fit comes first. */
function mutualPairings(
  own: Review<SignatureMultiplet>,
  partner: Member,
  theirs: Review<SignatureMultiplet>,
): Pairing[] {
  const { circuit } = own.rest.replay.plan;
  const [firsts, seconds] = [own, theirs].map(({ histories = [] }) =>
    histories.filter(({ net }) => !isPin(circuit, net)),
  );
  // Among several defects, two that come and go would pass for such a bridge too easily.
  const least = own.rest.comesAndGoes && own.rest.members.length === 1 ? Number.MIN_VALUE : 1;
  const pairings = firsts.flatMap((first) =>
    seconds.flatMap((second) =>
      HALVES.flatMap(({ half, whole }): Pairing[] => {
        const one = first.net === second.net ? 0 : sharePulled(first, second, half);
        const rate = one >= least ? Math.sqrt(one * sharePulled(second, first, half)) : 0;
        if (rate < least) return [];
        // The known lanes hold every session that passed but only some that failed, so the half's own estimate is the better one.
        const estimate = own.ranking.find(
          ({ behaviour }) => behaviour.kind === half && behaviour.site === first.net,
        )?.rate;
        return [
          {
            kind: whole,
            site: first.net,
            other: second.net,
            partner,
            fit: rate,
            ...(rate < 1 && { rate: estimate ?? rate }),
          },
        ];
      }),
    ),
  );
  return pairings.sort((a, b) => (b.fit ?? 1) - (a.fit ?? 1));
}

/** One-sided bridges with a known aggressor, whose other half may be what is still unexplained. */
function completions({ ranking }: Review<SignatureMultiplet>): Pairing[] {
  return ranking.flatMap(({ behaviour, rate, aggressors = [] }) =>
    HALVES.filter(({ half }) => half === behaviour.kind).flatMap(({ whole }) =>
      aggressors.map((other) => ({ kind: whole, site: behaviour.site, other, rate })),
    ),
  );
}

function memberOf(circuit: Circuit, { kind, site, other, rate }: Pairing, explains: number): Member {
  const logPrior = wiredPrior(circuit, site) + (rate === undefined ? 0 : Math.log(PREVALENCE.intermittent));
  return {
    behaviour: { kind, site, other },
    rate,
    stem: fanoutOf(circuit).stemOf[site],
    logPrior,
    gain: 0,
    explains,
    pool: [],
  };
}

/** Puts a wired bridge in place of `member`, and of the member on its other net if there is one, if that explains better. */
export function tryWiredBridge(
  multiplet: SignatureMultiplet,
  member: Member,
  reviewOf: (member: Member) => Review<SignatureMultiplet>,
  surprisal: Surprisal,
): WiredBridge<SignatureMultiplet> | undefined {
  const own = reviewOf(member);
  const others = multiplet.members.filter((other) => other !== member);
  const pairings = [
    ...others.flatMap((partner) => mutualPairings(own, partner, reviewOf(partner))),
    ...(multiplet.unexplainedObservations().some(({ repeated }) => repeated) ? completions(own) : []),
  ];
  if (pairings.length === 0) return undefined;

  const before = multiplet.score(surprisal) - own.ranking[0].gain;
  const tried = [
    ...pairings.filter(({ rate }) => rate === undefined).slice(0, MOST_PAIRS),
    ...pairings.filter(({ rate }) => rate !== undefined).slice(0, MOST_INTERMITTENT_PAIRS),
  ];
  const bridges = tried.map((pairing) => {
    const wired = memberOf(multiplet.replay.plan.circuit, pairing, member.explains + (pairing.partner?.explains ?? 0));
    const after = multiplet.with([...others.filter((other) => other !== pairing.partner), wired]);
    return { after, wired, rival: { ...wired, gain: after.score(surprisal) - before } };
  });
  const [best] = bridges.sort((a, b) => byGain(a.rival, b.rival));
  if (best.rival.gain <= own.ranking[0].gain + 1) return undefined;
  const ranking = bridges.map(({ rival }) => rival).filter(({ gain }) => gain >= best.rival.gain - MARGIN);
  return { multiplet: best.after, member: best.wired, ranking };
}
