/**
 * Runs a job of the library in a second process. That can be ended at any moment, even inside the kernel, and it has
 * room for WebAssembly under `ulimit -v`, where the program's own process has none for its guard pages.
 */
import { fork } from 'node:child_process';
import { guardPagesMayNotFit, NO_GUARD_PAGES } from '../../bist/address-space.js';
import { builtFile } from '../../bist/built-file.js';
import { InputError } from '../../bist/input/input-error.js';
import { FormatError } from '../../proto/container.js';
import { LinkError } from '../link/link-error.js';
import type { Caller, InputOf, JobName, OutputOf } from './jobs.js';
import type { JobReply, JobRequest } from './library-worker.js';
import { packed, unpacked } from './packing.js';

/** An error's class does not survive the way unless it is built in. */
const CLASSES: Partial<Record<string, { prototype: Error }>> = { InputError, FormatError, LinkError };

function restored({ error, fields }: Extract<JobReply, { error: Error }>): Error {
  const kind = CLASSES[fields.name];
  if (kind) Object.setPrototypeOf(error, kind.prototype);
  return Object.assign(error, fields);
}

/** The caller's signal kills the process, unless the job `endsItself` with what it has. */
export function runInOwnProcess<Name extends JobName>(
  name: Name,
  input: InputOf<Name>,
  { emit, signal }: Caller,
  endsItself = false,
): Promise<OutputOf<Name>> {
  return new Promise((resolve, reject) => {
    const execArgv = guardPagesMayNotFit() ? [NO_GUARD_PAGES] : [];
    const child = fork(builtFile('library-worker.js'), { execArgv, serialization: 'advanced' });
    const send = (request: JobRequest): unknown => child.send(request, () => undefined);
    function abort(): void {
      if (endsItself) return void send('end');
      child.removeAllListeners('message').kill('SIGKILL');
      reject(signal?.reason as Error);
    }
    signal?.addEventListener('abort', abort);
    child
      .on('message', (reply: JobReply) => {
        if ('events' in reply) reply.events.forEach((event) => signal?.aborted || emit?.(event));
        else if ('output' in reply) resolve(unpacked(reply.output) as OutputOf<Name>);
        else reject(restored(reply));
      })
      .on('error', reject)
      .on('close', (status, killer) => {
        signal?.removeEventListener('abort', abort);
        reject(new Error(`the library's second process ended with ${killer ?? `status ${status}`}`));
      });
    send({ name, input: packed(input), wantsEvents: emit !== undefined });
    if (signal?.aborted) abort();
  });
}
