import { parentPort } from 'node:worker_threads';
import { isMachineFault } from './machine-fault.js';

/** What a thread of a pool sends back. */
export type Answer<Reply> = { readonly reply: Reply } | { readonly error: string; readonly isMachineFault: boolean };

/** Makes this worker thread one of a ThreadPool's. */
export function answerRequests<Reply>(replyTo: (request: never) => Promise<Reply>): void {
  const send = (answer: Answer<Reply>): void => parentPort?.postMessage(answer);
  parentPort?.on('message', (request: unknown) => {
    replyTo(request as never).then(
      (reply) => send({ reply }),
      (error: unknown) => send({ error: (error as Error).message, isMachineFault: isMachineFault(error) }),
    );
  });
}
