import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { wiredPrior } from '../bridges.js';
import { byGain, type Member } from '../candidate.js';
import { BRIDGE_MODELS } from '../fault-models.js';
import { MARGIN } from '../ranking.js';
import type { Review, WiredBridge } from '../search.js';
import type { SiteHistory } from '../site-history.js';
import type { SignatureMultiplet } from './multiplet.js';
import type { Surprisal } from './weights.js';

// A wired bridge pulls each of its nets in turn, so it first appears as two defects, each the other's aggressor.

const MOST_PAIRS = 48;
/** Defects cluster, so on a chip that has others, two separate ones are no coincidence, and a bridge must fit better. */
const COINCIDENCE = 7;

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
}

function isPulledBy({ known, wrong, value }: SiteHistory, aggressor: SiteHistory, kind: Halves['half']): boolean {
  return (
    wrong.some(Boolean) &&
    wrong.every((lanes, at) => (BRIDGE_MODELS[kind](value[at], 0, aggressor.value[at], 0) & known[at]) === lanes)
  );
}

/** Nets of two defects that were each wrong exactly when the other would have pulled them. */
function mutualPairings(
  own: Review<SignatureMultiplet>,
  partner: Member,
  theirs: Review<SignatureMultiplet>,
): Pairing[] {
  return (own.histories ?? []).flatMap((first) =>
    (theirs.histories ?? []).flatMap((second) =>
      HALVES.filter(
        ({ half }) => first.net !== second.net && isPulledBy(first, second, half) && isPulledBy(second, first, half),
      ).map(({ whole }) => ({ kind: whole, site: first.net, other: second.net, partner })),
    ),
  );
}

/** One-sided bridges with a known aggressor, whose other half may be what is still unexplained. */
function completions({ ranking }: Review<SignatureMultiplet>): Pairing[] {
  return ranking.flatMap(({ behaviour, aggressors = [] }) =>
    HALVES.filter(({ half }) => half === behaviour.kind).flatMap(({ whole }) =>
      aggressors.map((other) => ({ kind: whole, site: behaviour.site, other })),
    ),
  );
}

function memberOf(circuit: Circuit, { kind, site, other }: Pairing, explains: number): Member {
  const logPrior = wiredPrior(circuit, site);
  return {
    behaviour: { kind, site, other },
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
  const bridges = pairings.slice(0, MOST_PAIRS).map((pairing) => {
    const wired = memberOf(multiplet.replay.plan.circuit, pairing, member.explains + (pairing.partner?.explains ?? 0));
    const after = multiplet.with([...others.filter((other) => other !== pairing.partner), wired]);
    return { after, wired, rival: { ...wired, gain: after.score(surprisal) - before } };
  });
  const [best] = bridges.sort((a, b) => byGain(a.rival, b.rival));
  if (best.rival.gain <= own.ranking[0].gain + (others.length > 1 ? COINCIDENCE : 1)) return undefined;
  const ranking = bridges.map(({ rival }) => rival).filter(({ gain }) => gain >= best.rival.gain - MARGIN);
  return { multiplet: best.after, member: best.wired, ranking };
}
