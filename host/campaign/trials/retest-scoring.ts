import { representative } from '../../../bist/faults/collapse.js';
import type { Defect } from '../../../bist/faults/defect.js';
import { netsByName, type Circuit } from '../../../bist/netlist/circuit.js';
import { logicDefects, type Diagnosis, type Suspect } from '../../diagnosis/core/result.js';
import { tiesIn } from '../../diagnosis/logic/suspects.js';
import { scoreDefect, siteIn, type DefectScore } from '../../simulation/scoring.js';

export interface Beside {
  readonly nets: number;
  /** Those that are not just one of the two, before or after buffers and inverters without a branch. */
  readonly strangers: number;
}

export interface RetestScore extends Pick<DefectScore, 'first' | 'named'> {
  /** Collapsed faults in the first suspect that holds it, and the same with those proven equivalent as one. */
  readonly ties?: number;
  readonly unproven?: number;
  /** For a lone defect. One that is not listed ranks behind all that is. */
  readonly rank?: number;
  /** For a bridge: what its first suspect names beside its two nets, or null if it does not name both. */
  readonly beside?: Beside | null;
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
function besideBridge(circuit: Circuit, suspect: Suspect | undefined, pair: readonly number[]): Beside | null {
  if (!suspect?.aggressors) return null;
  const nets = new Set(
    [...suspect.sites, ...suspect.aggressors].flatMap(({ net }) => netsByName(circuit).get(net) ?? []),
  );
  if (!pair.every((net) => nets.has(net))) return null;
  const lineOf = (site: number): number => representative(circuit, { site, kind: 'slow-to-rise' }).site;
  const lines = pair.map(lineOf);
  return { nets: nets.size - 2, strangers: [...nets].filter((net) => !lines.includes(lineOf(net))).length };
}

export function scoreRetest(circuit: Circuit, diagnosis: Diagnosis, defect: Defect, isOnlyOne: boolean): RetestScore {
  const { first, named } = scoreDefect(circuit, diagnosis, defect, isOnlyOne);
  const firsts = logicDefects(diagnosis).map(({ suspects }) => suspects[0]);
  const suspect = first ? firsts.find((one) => siteIn(circuit, one, defect)) : undefined;
  if ('other' in defect) return { first, named, beside: besideBridge(circuit, suspect, [defect.site, defect.other]) };
  return {
    first,
    named,
    ties: suspect && tiesIn(circuit, suspect).size,
    unproven: suspect?.unprovenTies === undefined ? undefined : 1 + suspect.unprovenTies,
    rank: isOnlyOne ? rankOf(circuit, logicDefects(diagnosis).at(0)?.suspects ?? [], defect) : undefined,
  };
}
