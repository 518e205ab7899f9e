// An open cuts some of a net's readers off. Each of those branches then acts as a fault of its own, and is indistinguishable
// from faults in the gates behind it, so a search for single sites blames several sound nets. This is what both kinds of
// evidence share in putting that right.
import { FaultBit } from '../../../bist/faults/collapse.js';
import { isOpenKind, ON_A_BRANCH, type DefectKind, type OpenKind } from '../../../bist/faults/defect.js';
import { isPin, netOfSite, type Site } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { inRisingOrder } from '../../../bist/sim/stem-errors.js';
import { mean, sum } from '../../numbers/statistics.js';
import { byGain, type Candidate } from './candidate.js';

/** The kind of open that does to a branch what a defect of this kind does. */
export const openKindFor = (kind: DefectKind): OpenKind | undefined =>
  isOpenKind(kind) ? kind : (Object.keys(ON_A_BRANCH) as OpenKind[]).find((open) => ON_A_BRANCH[open] === kind);

/** The log-probability that an open cuts just so many given readers off: all sets count alike, or else all sizes do. */
export function cutPrior(readers: number, cut: number): number {
  let sets = 0;
  for (let taken = 0; taken < Math.min(cut, readers - cut); taken++) sets += Math.log((readers - taken) / (taken + 1));
  return Math.max(-readers * Math.LN2, -sets - Math.log(readers));
}

/** The branches that a candidate makes wrong, if it spares the net's driver. */
function branchesIn(circuit: Circuit, { behaviour }: Candidate): readonly Site[] {
  if ('branches' in behaviour) return behaviour.branches;
  return isPin(circuit, behaviour.site) && openKindFor(behaviour.kind) ? [behaviour.site] : [];
}

/** Rivals that lie so many nats behind the best are still as good as tied with it. */
const NEAR_TIE = 3;

/** For each net: the best candidate, among those that are about tied for first, that lies on its branches. */
function branchCandidates(circuit: Circuit, ranking: readonly Candidate[]): Map<number, Candidate> {
  const near = ranking.filter(
    (rival) => rival.gain >= ranking[0].gain - NEAR_TIE && branchesIn(circuit, rival).length > 0,
  );
  return new Map(near.toReversed().map((rival) => [netOfSite(circuit, rival.behaviour.site), rival]));
}

/** Branches that are stuck at one value make an open at that value. Of any others it is only known that they are wrong. */
function openOf(circuit: Circuit, site: number, parts: readonly Candidate[]): Candidate {
  const branches = inRisingOrder(parts.flatMap((part) => branchesIn(circuit, part)));
  const kinds = new Set(parts.map(({ behaviour }) => openKindFor(behaviour.kind)));
  const kind = (kinds.size === 1 && (['open-at-0', 'open-at-1'] as const).find((stuck) => kinds.has(stuck))) || 'open';
  const isExact = kind !== 'open' && parts.every(({ rate }) => rate === undefined);
  return {
    behaviour: { kind, site, branches },
    stem: parts[0].stem,
    logPrior: parts[0].logPrior,
    gain: sum(parts.map(({ gain }) => gain)),
    explains: Math.max(...parts.map(({ explains }) => explains)),
    ...(!isExact && { rate: mean(parts.map(({ rate = 0.5 }) => rate)) }),
  };
}

/**
 * If all the defects could lie on the branches of one net, they are one open there, since defects seldom meet by chance.
 * That does not hold for faults that come and go independently, so it is for evidence in which every failure repeats.
 * Exact faults that pull their branches in opposite directions stay as they are: no open does that.
 */
export function asOneOpen(circuit: Circuit, rankings: readonly (readonly Candidate[])[]): Candidate[] | undefined {
  const candidates = rankings.map((ranking) => branchCandidates(circuit, ranking));
  const common =
    rankings.length > 1 ? [...candidates[0].keys()].filter((net) => candidates.every((own) => own.has(net))) : [];
  const opens = common.flatMap((net) => {
    const parts = candidates.flatMap((own) => own.get(net) ?? []);
    const open = openOf(circuit, net, parts);
    return open.behaviour.kind === 'open' &&
      parts.every(({ rate, behaviour }) => rate === undefined && behaviour.kind in FaultBit)
      ? []
      : [open];
  });
  return opens.length > 0 ? opens.sort(byGain) : undefined;
}
