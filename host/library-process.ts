import { fork } from 'node:child_process';
import { NO_GUARD_PAGES } from '../bist/address-space.js';
import { builtFile } from '../bist/built-file.js';
import type { Plan } from '../bist/plan/plan.js';
import { FormatError } from '../proto/container.js';
import type { Dump } from '../proto/unit-memory.js';
import type { Diagnosis } from './diagnosis/core/result.js';
import { planToBytes } from './files/plan-file.js';
import type { DiagnoseOptions } from './library.js';
import type { LibraryReply, LibraryRequest } from './library-worker.js';

function restored(error: Error, name: string): Error {
  if (name === 'FormatError') Object.setPrototypeOf(error, FormatError.prototype);
  return Object.assign(error, { name });
}

/** For a program under `ulimit -v`, whose own process has no room for WebAssembly's guard pages. */
export function diagnoseInOwnProcess(plan: Plan, dump: Dump, options: DiagnoseOptions): Promise<Diagnosis> {
  return new Promise((resolve, reject) => {
    fork(builtFile('library-worker.js'), { execArgv: [NO_GUARD_PAGES], serialization: 'advanced' })
      .on('message', (reply: LibraryReply) =>
        'diagnosis' in reply ? resolve(reply.diagnosis) : reject(restored(reply.error, reply.name)),
      )
      .on('error', reject)
      .on('close', (status, signal) =>
        reject(new Error(`the diagnosing process ended with ${signal ?? `status ${status}`}`)),
      )
      .send([planToBytes(plan), dump, options] satisfies LibraryRequest);
  });
}
