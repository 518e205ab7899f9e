import { take } from 'rxjs';
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { retestIntoFile, type RetestOptions } from '../diagnosis/retest-unit.js';
import { GrowingDump } from '../files/dump-file.js';
import { readKey } from '../files/key-file.js';
import type { Located } from '../workshop/check.js';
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

/** Retests the unit that the flags name, and saves each answer as it comes. A second Ctrl-C ends the process at once. */
export async function retestAndSave(
  file: string,
  plan: Plan,
  dump: Dump,
  flags: RetestFlags,
  options: RetestOptions,
): Promise<Located> {
  const key = flags.key === undefined ? undefined : readKey(flags.key);
  const saved = new GrowingDump(file, flags.output ?? file);
  const interruption = new AbortController();
  const listening = stopSignal.pipe(take(1)).subscribe(() => interruption.abort());
  try {
    const { diagnosis, retest, failure } = await withUnit(flags, (client) =>
      retestIntoFile(saved, plan, dump, client, {
        ...options,
        key,
        budget: { patterns: flags.maxPatterns, wireSeconds: flags.maxWireTime / 1000 },
        signal: interruption.signal,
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
