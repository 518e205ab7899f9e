/**
 * Node surrounds each WebAssembly memory with 10 GiB of guard pages, which spare it the bounds checks. They take no real
 * memory, but count against `ulimit -v`. Only a flag at Node's start turns them off.
 */
import { readFileSync } from 'node:fs';

export const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

/** A thread otherwise reserves 512 MiB for its compiled code, and the whole process aborts if it cannot. */
export const THREAD_LIMITS = { codeRangeSizeMb: 64 };

function isAddressSpaceLimited(): boolean {
  try {
    return process.platform === 'linux' && /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

/** Whether the work is better done by a process that is started with `NO_GUARD_PAGES`. */
export const guardPagesMayNotFit = (): boolean =>
  ![...process.execArgv, process.env.NODE_OPTIONS].join(' ').includes(NO_GUARD_PAGES) && isAddressSpaceLimited();
