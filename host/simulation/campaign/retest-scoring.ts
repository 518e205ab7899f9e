import type { Defect } from '../../../bist/faults/defect.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { Diagnosis, Suspect } from '../../diagnosis/diagnosis.js';
import { tiesIn } from '../../diagnosis/retest/logic/ties.js';
import { scoreDefect, siteIn, type DefectScore } from './scoring.js';

export interface RetestScore extends Pick<DefectScore, 'first' | 'named'> {
  /** Collapsed faults in the first suspect that holds it, and the same with those proven equivalent as one. */
  readonly ties?: number;
  readonly unproven?: number;
  /** For a lone defect. One that is not listed ranks behind all that is. */
  readonly rank?: number;
  /** For a bridge: the nets that its first suspect names beside its two, or null if it does not name both. */
  readonly otherNets?: number | null;
}

/** As in Holst and Wunderlich: the middle of its tie. */
function rankOf(circuit: Circuit, suspects: readonly Suspect[], defect: Defect): number {
  let ahead = 0;
  for (const suspect of suspects) {
    const { size } = tiesIn(circuit, suspect);
    if (siteIn(circuit, suspect, defect)) return ahead + (size + 1) / 2;
    ahead += size;
  }
  return Math.max(ahead, 1) + 1;
}

/** Two nets count only if the suspect says that there is a bridge, and not if they are just rivals for one fault. */
function otherNetsIn(suspect: Suspect | undefined, pair: readonly string[]): number | null {
  if (!suspect || !(suspect.aggressors || suspect.model.startsWith('wired'))) return null;
  const nets = new Set([...suspect.sites, ...(suspect.aggressors ?? [])].map(({ net }) => net));
  return pair.every((net) => nets.has(net)) ? nets.size - 2 : null;
}

export function scoreRetest(circuit: Circuit, diagnosis: Diagnosis, defect: Defect, isOnlyOne: boolean): RetestScore {
  const { first, named } = scoreDefect(circuit, diagnosis, defect, isOnlyOne);
  const firsts = diagnosis.defects.map(({ suspects }) => suspects[0]);
  const suspect = first ? firsts.find((one) => siteIn(circuit, one, defect)) : undefined;
  if ('other' in defect)
    return { first, named, otherNets: otherNetsIn(suspect, [circuit.names[defect.site], circuit.names[defect.other]]) };
  return {
    first,
    named,
    ties: suspect && tiesIn(circuit, suspect).size,
    unproven: suspect?.unprovenTies === undefined ? undefined : 1 + suspect.unprovenTies,
    rank: isOnlyOne ? rankOf(circuit, diagnosis.defects.at(0)?.suspects ?? [], defect) : undefined,
  };
}
