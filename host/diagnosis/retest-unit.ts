import type { Plan } from '../../bist/plan/plan.js';
import { encodeRetest } from '../../proto/experiment-codec.js';
import type { Retest } from '../../proto/experiment.js';
import type { Dump } from '../../proto/unit-memory.js';
import type { GrowingDump } from '../files/dump-file.js';
import type { LinkClient } from '../link/link-client.js';
import type { LinkError } from '../link/link-error.js';
import { Workshop } from '../link/workshop.js';
import { DEFAULT_BUDGET } from './core/bench.js';
import { ConnectedUnit, type RetestLimits } from './core/connected-unit.js';
import type { Diagnosis } from './core/result.js';
import { diagnose, type DiagnoseOptions } from './diagnose.js';
import { DEFAULT_METHOD } from './methods.js';

export interface RetestOptions extends Omit<DiagnoseOptions, 'unit'>, Partial<Omit<RetestLimits, 'keep' | 'progress'>> {
  readonly key?: Uint8Array;
  /** Told of the retest whenever it has grown. Until its end it counts as interrupted. */
  readonly keep?: (retest: Retest) => void;
  readonly runProgress?: RetestLimits['progress'];
}

export interface RetestResult {
  readonly diagnosis: Diagnosis;
  readonly retest: Retest;
  /** Why the unit was lost, if it was. The diagnosis then rests on what had been seen. */
  readonly failure?: LinkError;
}

/** Diagnoses a connected unit. Throws a LinkError if it is not the dump's, or answers no experiment at all. */
export async function retestUnit(
  plan: Plan,
  dump: Dump,
  client: LinkClient,
  options: RetestOptions = {},
): Promise<RetestResult> {
  const { method = DEFAULT_METHOD, budget = DEFAULT_BUDGET, room, signal, keep } = options;
  const workshop = await Workshop.open(client, dump.identity, options.key);
  const unit = new ConnectedUnit(plan, workshop, {
    budget,
    room,
    signal,
    progress: options.runProgress,
    keep: (observations) => keep?.({ method, observations, ending: 'interrupted' }),
  });
  const diagnosis = await diagnose(plan, dump, { ...options, unit });
  const { observations, ending, failure } = unit;
  const retest = { method, observations, ending };
  if (observations.length > 0) keep?.(retest);
  if (!failure) await workshop.close();
  return { diagnosis, retest, failure };
}

/** The same, with each answer saved as it comes. */
export const retestIntoFile = (
  saved: GrowingDump,
  plan: Plan,
  dump: Dump,
  client: LinkClient,
  options: RetestOptions,
): Promise<RetestResult> =>
  retestUnit(plan, dump, client, { ...options, room: saved.room, keep: (retest) => saved.save(encodeRetest(retest)) });
