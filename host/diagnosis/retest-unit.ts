import type { Plan } from '../../bist/plan/plan.js';
import type { Retest } from '../../proto/experiment.js';
import type { Dump } from '../../proto/unit-memory.js';
import type { LinkClient } from '../link/link-client.js';
import type { LinkError } from '../link/link-error.js';
import { Workshop } from '../link/workshop.js';
import { LiveSource, type LiveOptions } from './core/connected-unit.js';
import { RecordedSource } from './core/recorded-source.js';
import type { Diagnosis } from './core/result.js';
import { DEFAULT_BUDGET } from './core/tester-session.js';
import { diagnoseOnBench, type RetestOptions } from './methods.js';

export interface SittingOptions extends RetestOptions, Partial<Omit<LiveOptions, 'keep' | 'progress'>> {
  readonly key?: Uint8Array;
  /** Told of the retest whenever it has grown. Until its end it counts as interrupted. */
  readonly keep?: (retest: Retest) => void;
  readonly runProgress?: LiveOptions['progress'];
}

export interface Sitting {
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
  options: SittingOptions = {},
): Promise<Sitting> {
  const { method = 'likelihood', budget = DEFAULT_BUDGET, room, signal, keep } = options;
  const workshop = await Workshop.open(client, dump.identity, options.key);
  const source = new LiveSource(plan, workshop, {
    budget,
    room,
    signal,
    progress: options.runProgress,
    keep: (observations) => keep?.({ method, observations, ending: 'interrupted' }),
  });
  const diagnosis = await diagnoseOnBench(plan, dump, source, options);
  const { observations, ending, failure } = source;
  const retest = { method, observations, ending };
  if (observations.length > 0) keep?.(retest);
  if (!failure) await workshop.close();
  return { diagnosis, retest, failure };
}

/** Diagnoses again without the unit: from the latest retest that the method made, or else from the latest of all. */
export function repeatRetest(
  plan: Plan,
  dump: Dump,
  retests: readonly Retest[],
  options: RetestOptions = {},
): Promise<Diagnosis> {
  const own = retests.findLast(({ method }) => method === (options.method ?? 'likelihood'));
  return diagnoseOnBench(plan, dump, new RecordedSource(own ?? retests[retests.length - 1]), options);
}
