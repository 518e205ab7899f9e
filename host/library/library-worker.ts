// The process that `runInOwnProcess` starts. It does one job, and ends.
import type { UnitEvent } from '../../proto/unit-memory.js';
import { runHere, type InputOf, type JobName } from './jobs.js';
import { packed, unpacked, type Parcel } from './packing.js';

export type JobRequest = 'end' | { readonly name: JobName; readonly input: Parcel; readonly wantsEvents: boolean };

export type JobReply =
  | { readonly events: readonly UnitEvent[] }
  | { readonly output: Parcel }
  | { readonly error: Error; readonly fields: { readonly name: string } };

const EVENTS_A_MESSAGE = 256;

const ending = new AbortController();
const events: UnitEvent[] = [];

const send = (reply: JobReply): Promise<unknown> => new Promise((resolve) => process.send?.(reply, resolve));

async function drain(): Promise<void> {
  // A message that cannot be sent shows that the program has gone.
  if (events.length >= EVENTS_A_MESSAGE && (await send({ events: events.splice(0) }))) process.exit();
}

async function answer({ name, input, wantsEvents }: Exclude<JobRequest, 'end'>): Promise<void> {
  const emit = wantsEvents ? (event: UnitEvent) => events.push(event) : undefined;
  const reply = await runHere(name, unpacked(input) as InputOf<JobName>, { emit, drain, signal: ending.signal }).then(
    (output): JobReply => ({ output: packed(output) }),
    (error: unknown): JobReply => ({
      error: error as Error,
      fields: { ...(error as object), name: (error as Error).name },
    }),
  );
  await send({ events });
  await send(reply);
  process.exit();
}

process.on('message', (request: JobRequest) => (request === 'end' ? ending.abort() : void answer(request)));
process.on('disconnect', () => process.exit());
