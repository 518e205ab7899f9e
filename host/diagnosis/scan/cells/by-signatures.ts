/** Narrows the faults that fit a cell record by the signatures of the logic test that they would spoil. */
import type { Plan } from '../../../../bist/plan/plan.js';
import { switchFault, type ShiftFaults } from '../../../../bist/scan/passage.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { beatsChance, matching } from '../chains/signatures.js';
import { atFullSpeed, isQuiet } from './behaviours.js';
import { keepPlaces, type Fit } from './fits.js';

/** The most cells, each with a fault, that are held against the signatures. */
const MOST_SIMULATED = 1024;

export interface Located {
  readonly fits: readonly Fit[];
  /** The fail records that they give. */
  readonly reproduced: readonly FailRecord[];
}

/** Splits a fit by what its faults do at full speed, and leaves out those that do nothing there. */
function loudParts({ variants, positions }: Fit): Fit[] {
  const loud = variants.filter((variant) => !isQuiet(variant));
  const behaviours = new Set(loud.map(({ cell }) => atFullSpeed(cell)));
  return [...behaviours].map((own) => ({ variants: loud.filter(({ cell }) => atFullSpeed(cell) === own), positions }));
}

/** Those of one block of patterns, which is simulated at once: that of the first which cannot be an upset's. */
function inOneBlock(wrong: readonly ObservedSignature[]): ObservedSignature[] {
  const blockOf = ({ ranges }: ObservedSignature): number => Math.floor(ranges[0].first / LANES);
  const block = blockOf(wrong.find(({ repeated }) => repeated) ?? wrong[0]);
  return wrong.filter((one) => blockOf(one) === block);
}

/** Keeps the faults and places that give most of the wrong signatures, unless chance would give as many. */
export function bySignatures(
  plan: Plan,
  chain: number,
  fits: readonly Fit[],
  wrong: readonly ObservedSignature[],
): Located {
  const unchanged = { fits, reproduced: [] };
  const loud = wrong.length > 0 ? fits.flatMap(loudParts) : [];
  const candidates = loud.flatMap(({ positions }) => positions).length;
  if (candidates === 0 || candidates > MOST_SIMULATED) return unchanged;

  const faultsOf = ({ variants: [{ cell }] }: Fit, position: number): ShiftFaults =>
    new Map([[chain, [switchFault(cell, position, 0)]]]);
  const tried = inOneBlock(wrong);
  const counts = new Map(
    loud.map((fit) => [fit, new Map(fit.positions.map((at) => [at, matching(plan, faultsOf(fit, at), tried).length]))]),
  );
  const most = Math.max(...[...counts.values()].flatMap((own) => [...own.values()]));
  if (!beatsChance(plan, most, tried.length, candidates)) return unchanged;
  const best = keepPlaces(loud, (position, fit) => counts.get(fit)?.get(position) === most);
  const reproduced = recordsOf(matching(plan, faultsOf(best[0], best[0].positions[0]), wrong));
  if (most >= tried.filter(({ repeated }) => repeated).length) return { fits: best, reproduced };
  // The rest may hang on D during shifts, which is not known. So the match tells the cell, but not the fault.
  const places = new Set(best.flatMap(({ positions }) => positions));
  return { fits: keepPlaces(fits, (position) => places.has(position)), reproduced };
}
