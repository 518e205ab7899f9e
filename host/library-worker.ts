// The process that `diagnoseInOwnProcess` starts. It answers one request, and ends.
import type { Dump } from '../proto/unit-memory.js';
import type { Diagnosis } from './diagnosis/core/result.js';
import { diagnose } from './diagnosis/diagnose.js';
import { planFromBytes } from './files/plan-file.js';
import type { DiagnoseOptions } from './library.js';

export type LibraryRequest = readonly [plan: Buffer, dump: Dump, options: DiagnoseOptions];
/** An error's class does not survive the way unless it is built in, so its name goes along. */
export type LibraryReply = { readonly diagnosis: Diagnosis } | { readonly error: Error; readonly name: string };

const send = (reply: LibraryReply): unknown => process.send?.(reply, () => process.exit());

process.once('message', ([plan, dump, options]: LibraryRequest) => {
  diagnose(planFromBytes('the plan', plan), dump, options).then(
    (diagnosis) => send({ diagnosis }),
    (error: unknown) => send({ error: error as Error, name: (error as Error).name }),
  );
});
