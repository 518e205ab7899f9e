import { take } from 'rxjs';
import type { Plan } from '../../bist/plan/plan.js';
import { encodeRetest } from '../../proto/experiment-codec.js';
import type { Dump } from '../../proto/unit-memory.js';
import type { Diagnosis } from '../diagnosis/core/result.js';
import { retestUnit, type RetestOptions } from '../diagnosis/retest-unit.js';
import { GrowingDump } from '../files/dump-file.js';
import { readKey } from '../files/key-file.js';
import { withUnit, type LinkFlags } from './link-options.js';
import { warn } from './output.js';
import { hideProgress, progressBar } from './progress.js';
import { stopSignal } from './stop-signal.js';

export interface RetestFlags extends LinkFlags {
  readonly key?: string;
  readonly output?: string;
  readonly maxPatterns: number;
  /** In milliseconds. */
  readonly maxWireTime: number;
}

export interface Result {
  readonly diagnosis: Diagnosis;
  /** Why the diagnosis rests on less than was asked for. */
  readonly failure?: Error;
}

/** Retests the unit that the flags name, and saves each answer as it comes. A second Ctrl-C ends the process at once. */
export async function retestAndSave(
  file: string,
  plan: Plan,
  dump: Dump,
  flags: RetestFlags,
  options: RetestOptions,
): Promise<Result> {
  const key = flags.key === undefined ? undefined : readKey(flags.key);
  const saved = new GrowingDump(file, flags.output ?? file);
  const interruption = new AbortController();
  const listening = stopSignal.pipe(take(1)).subscribe(() => interruption.abort());
  try {
    const { diagnosis, retest, failure } = await withUnit(flags, (client) =>
      retestUnit(plan, dump, client, {
        ...options,
        key,
        budget: { patterns: flags.maxPatterns, wireSeconds: flags.maxWireTime / 1000 },
        room: saved.room,
        signal: interruption.signal,
        keep: (retest) => saved.save(encodeRetest(retest)),
        runProgress: progressBar('patterns applied'),
      }),
    );
    hideProgress();
    if (retest.observations.length > 0) warn(`Saved the retest in ${saved.file}`);
    const interrupted = retest.ending === 'interrupted' ? new Error('The retest was interrupted.') : undefined;
    return { diagnosis, failure: failure ?? interrupted };
  } finally {
    listening.unsubscribe();
  }
}
