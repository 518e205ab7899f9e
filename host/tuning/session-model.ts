import { CONFIRMATION_RUNS, PROOF } from '../../bist/stumps/confirmation.js';
import { sessionCycles, type ScanTiming } from '../../bist/stumps/cost.js';
import { referenceBits } from '../../bist/stumps/golden-signatures.js';
import { sessionPatterns, type PlanSettings } from '../../bist/stumps/settings.js';
import { sum } from '../numbers/statistics.js';

export interface UpsetExposure extends ScanTiming {
  /** Upsets a millisecond that reach the signature. Those that the logic masks do not count. */
  readonly upsetRate: number;
  /**
   * The chance that two of those, each alone in a run of one session, leave the same signature. By default all upsets
   * are taken to strike the MISR, where they are least varied: it is then about one in the session's cycles.
   */
  readonly coincidence?: number;
}

/** How one session of a fault-free chip ends, retries included. The first three chances add up to 1. */
export interface SessionOdds {
  /** It passes with the right signature. */
  readonly right: number;
  /** It passes with a wrong one, because too few bits are compared (aliasing). */
  readonly slipped: number;
  /** Every run fails. */
  readonly failed: number;
  /** Every run fails, and the plan's rule takes that for a permanent defect. */
  readonly condemned: number;
  /** One signature comes often enough to be confirmed. */
  readonly proven: number;
  /** On average, once a signature has been confirmed. */
  readonly cycles: number;
  /** What it takes beyond that until then, while a repeated signature needs more proof. */
  readonly confirmationCycles: number;
}

/** A session that starts from the right MISR state, and one that inherits an error from a carried MISR. */
export interface SessionModel {
  readonly clean: SessionOdds;
  readonly tainted: SessionOdds;
  /** The chance that two runs which upsets have failed give the same signature. */
  readonly alike: number;
}

/** Runs that a session may have beyond its attempts. */
export const extraRuns = ({ rule, attempts }: PlanSettings): number =>
  rule === 'signature' && attempts > 1 ? CONFIRMATION_RUNS : 0;

/** The chances that a run fails with the session's own wrong signature, or with a new one. Otherwise it passes. */
interface RunOdds {
  readonly same: number;
  readonly other: number;
}

/**
 * Follows the controller through a session, up to `proof` runs with the same signature. Summing run by run avoids the
 * published (1 - p^W) / (1 - p), which divides by zero at p = 1.
 */
function retry(
  settings: PlanSettings,
  { same, other }: RunOdds,
  proof: number,
): Record<'runs' | 'failed' | 'repeated' | 'proven', number> {
  const result = { runs: 0, failed: 0, proven: 0 };
  // The chance of running again, by how often the same signature has come.
  let going = Array.from({ length: proof }, (_, seen) => Number(seen === 0));
  for (let run = 1; run <= settings.attempts + extraRuns(settings); run++) {
    result.runs += sum(going);
    result.proven += going[proof - 1] * same;
    going = going.map((chance, seen, before) => chance * other + (seen > 0 ? before[seen - 1] * same : 0));
    if (run < settings.attempts) continue;
    // Its attempts are spent, so only a signature that has repeated keeps the session going.
    result.failed += sum(going.slice(0, 2));
    going.fill(0, 0, 2);
  }
  const repeated = result.proven + sum(going);
  return { ...result, repeated, failed: result.failed + repeated };
}

function combinations(items: number, chosen: number): number {
  return chosen === 0 ? 1 : (combinations(items - 1, chosen - 1) * items) / chosen;
}

/** The chance that upsets give `runs` runs the same wrong signature, if a lone one can leave so many `signatures`. */
function alikeChance(runs: number, upsets: number, signatures: number, misrWidth: number): number {
  let chance = (-Math.expm1(-upsets)) ** runs * 2 ** (-misrWidth * (runs - 1));
  for (let count = 1, exactly = Math.exp(-upsets), variety = 1; count <= 4; count++) {
    exactly *= upsets / count;
    variety *= Math.max(1, signatures / count);
    chance += exactly ** runs / variety ** (runs - 1);
  }
  return chance;
}

/** An estimate on the high side. Either a signature is confirmed, or it comes twice and every further run is hit too. */
function repeatedByChance(settings: PlanSettings, upsets: number, signatures: number): number {
  const runs = settings.attempts + extraRuns(settings);
  const alike = (count: number, among: number): number =>
    combinations(among, count) * alikeChance(count, upsets, signatures, settings.misrWidth);
  return alike(PROOF.usual, runs) + alike(2, settings.attempts) * (-Math.expm1(-upsets)) ** (runs - 2);
}

export function modelSession(settings: PlanSettings, conditions: UpsetExposure, session: number): SessionModel {
  const { shifts, upsetRate, coincidence } = conditions;
  const length = sessionCycles(settings, conditions, session);
  const exposed = sessionPatterns(settings, session).count * (shifts + 1);
  const upsets = (upsetRate * 1000 * exposed) / settings.clockHz;
  const [quiet, hit] = [Math.exp(-upsets), -Math.expm1(-upsets)];
  const signatures = coincidence === undefined ? length : 1 / coincidence;
  const alias = 2 ** -referenceBits(settings, session);
  const caught = hit * (1 - alias);
  // With one attempt nothing can repeat, and either rule takes any failure for a defect.
  const needsRepeat = extraRuns(settings) > 0;
  // Each retry first loads the session's first pattern again.
  const cyclesOf = (runs: number): number => runs * (length + shifts) - shifts;

  const { runs, failed } = retry(settings, { same: 0, other: caught }, PROOF.usual);
  const clean = {
    right: runs * quiet,
    slipped: runs * hit * alias,
    failed,
    condemned: needsRepeat ? Math.min(failed, repeatedByChance(settings, upsets, signatures)) : failed,
    proven: 0,
    cycles: cyclesOf(runs),
    confirmationCycles: 0,
  };

  // An inherited error is the same in every quiet run: either the comparison misses it, or no retry helps.
  const inherited = needsRepeat ? { same: quiet, other: caught } : { same: 0, other: quiet + caught };
  const [first, later] = [PROOF.usual, PROOF.corroborated].map((proof) => retry(settings, inherited, proof));
  const mixed = (missed: number, noticed: number): number => alias * missed + (1 - alias) * noticed;
  const tainted = {
    right: 0,
    slipped: Math.max(0, 1 - mixed(failed, first.failed)),
    failed: mixed(failed, first.failed),
    condemned: mixed(clean.condemned, needsRepeat ? first.repeated : first.failed),
    proven: mixed(0, first.proven),
    cycles: cyclesOf(mixed(runs, later.runs)),
    confirmationCycles: mixed(0, cyclesOf(first.runs) - cyclesOf(later.runs)),
  };
  const alike = hit > 0 ? alikeChance(2, upsets, signatures, settings.misrWidth) / hit ** 2 : 0;
  return { clean, tainted, alike };
}
