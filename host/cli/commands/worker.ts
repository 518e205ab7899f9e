import type { Command } from 'commander';
import { firstValueFrom } from 'rxjs';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { plural } from '../../numbers/format.js';
import { addExamples, jsonOption, threadsOption } from '../options.js';
import { printResult, warn } from '../output.js';
import { QUEUE_HELP, queueAddress } from '../queue-options.js';
import { keepHeapsFixed } from '../steady-heap.js';
import { stopSignal } from '../stop-signal.js';

interface Flags {
  readonly queue: string;
  readonly threads?: number;
  readonly json?: boolean;
}

async function run(flags: Flags): Promise<void> {
  const { threads = defaultThreads() } = flags;
  const address = queueAddress(flags.queue);
  keepHeapsFixed();
  const { serveQueue } = await import('../../fleet/queue/serve-queue.js');
  const server = await serveQueue(address, threads, warn);
  const stopped = firstValueFrom(stopSignal);
  printResult(flags, { queue: address.name, threads }, () => [
    `ready on ${address.name} with ${plural(threads, 'thread')}`,
  ]);
  await stopped;
  warn(`Stopped after ${plural(await server.stop(), 'job')}.`);
}

export function define(command: Command): void {
  command
    .description(
      'Diagnoses for `bisd fleet --queue` until it is stopped. Dumps and plans come through the queue, so it needs no files.',
    )
    .requiredOption('--queue <url>', QUEUE_HELP)
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd worker --queue redis://queue.example:6379');
}
