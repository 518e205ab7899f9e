import { statSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { firstValueFrom } from 'rxjs';
import { onFile } from '../../../bist/input/read-file.js';
import { defaultThreads } from '../../../bist/sim/threads.js';
import { readKey } from '../../files/key-file.js';
import { fingerprintOfFile } from '../../files/plan-file.js';
import { formatHostAndPort, parseHostAndPort, type TcpAddress } from '../../link/port-address.js';
import { serveWorkshop } from '../../workshop/server/serve-workshop.js';
import { PLANS_HELP, timeLimitOption } from '../diagnosis-options.js';
import { addLinkOptions, keyOption } from '../link-options.js';
import { addExamples, parsedBy, threadsOption } from '../options.js';
import { print, warn } from '../output.js';
import { stopSignal } from '../stop-signal.js';

interface Flags {
  readonly plan: string;
  readonly out: string;
  readonly listen: TcpAddress;
  readonly port?: string;
  readonly baud: number;
  readonly key?: string;
  readonly threads?: number;
  /** In milliseconds, as is the next. */
  readonly timeLimit: number;
  readonly timeout?: number;
}

const USUAL_ADDRESS: TcpAddress = { host: '127.0.0.1', port: 8130 };

function parseListen(text: string): TcpAddress {
  const address = parseHostAndPort(
    text
      .trim()
      .replace(/^http:\/\//i, '')
      .replace(/^\d+$/, ':$&'),
  );
  if (!address) throw new RangeError('expected HOST:PORT');
  return address;
}

async function run(flags: Flags): Promise<void> {
  const {
    plan: plans,
    out,
    port,
    baud,
    threads = defaultThreads(),
    timeLimit: timeLimitMs,
    timeout: timeoutMs,
  } = flags;
  // Plans are read when a unit needs them, but a wrong path should not wait until then.
  if (!onFile(plans, () => statSync(plans)).isDirectory()) fingerprintOfFile(plans);
  const key = flags.key === undefined ? undefined : readKey(flags.key);
  const server = await serveWorkshop(flags.listen, { plans, out, port, baud, key, threads, timeLimitMs, timeoutMs });
  const stopped = firstValueFrom(stopSignal);
  if (server.isPublic)
    warn('The page has no login. Whoever can reach this address can read its visits, and use its ports and keys.');
  print(`ready on ${server.url}`);
  await stopped;
  server.close();
}

export function define(command: Command): void {
  command
    .description(
      'Serves the workshop\'s page, which reads, tests and clears units. It prints a line that starts with "ready" and ' +
        'holds the address, and serves until Ctrl-C. --port names the port that the page offers first.',
    )
    .requiredOption('--plan <plan>', PLANS_HELP)
    .requiredOption('--out <dir>', 'the folder of visits')
    .addOption(
      new Option('--listen <host:port>', 'where to serve; port 0 takes a free one')
        .argParser(parsedBy(parseListen))
        .default(USUAL_ADDRESS, formatHostAndPort(USUAL_ADDRESS)),
    );
  addLinkOptions(command, false)
    .addOption(keyOption("the units' key; without it, the page asks when one is needed"))
    .addOption(timeLimitOption())
    .addOption(threadsOption())
    .action(run);
  addExamples(
    command,
    'bisd serve --plan plans --out visits',
    'bisd serve --plan plans --out visits --port /dev/ttyUSB0 --key workshop.key',
  );
}
