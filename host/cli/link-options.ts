import { Option, type Command } from 'commander';
import { parseMilliseconds } from '../../bist/input/quantities.js';
import { BAUD_LIMITS, DEFAULT_BAUD, DEFAULT_TIMEOUT_MS } from '../link/defaults.js';
import { LinkClient } from '../link/link-client.js';
import { parsePort, PORT_FORMS } from '../link/port-address.js';
import { formatMilliseconds } from '../numbers/format.js';
import { parsedBy, wholeNumber } from './options.js';

export interface PortFlags {
  readonly port: string;
  readonly baud: number;
}

export interface LinkFlags extends PortFlags {
  readonly timeout?: number;
  readonly deadline?: number;
  readonly json?: boolean;
}

const DAY_MS = 86_400_000;

/** A time that a timer can wait. */
export const waitingTime = parsedBy((text) => {
  const ms = parseMilliseconds(text);
  if (ms < 1 || ms > 7 * DAY_MS) throw new RangeError('expected a time from 1ms to 7d');
  return ms;
});

const portPath = parsedBy((text) => {
  const path = text.trim();
  parsePort(path);
  return path;
});

export function addPortOptions(command: Command, isRequired = true): Command {
  const port = new Option('--port <port>', PORT_FORMS).argParser(portPath);
  return command
    .addOption(port.makeOptionMandatory(isRequired))
    .option('--baud <rate>', 'speed of a serial device', wholeNumber(...BAUD_LIMITS), DEFAULT_BAUD);
}

export function addLinkOptions(command: Command, isRequired = true): Command {
  const timeout = `give up when the unit is silent this long (default: ${formatMilliseconds(DEFAULT_TIMEOUT_MS)})`;
  return addPortOptions(command, isRequired).option('--timeout <time>', timeout, waitingTime);
}

export const keyOption = (description = "the unit's key, if it has one"): Option =>
  new Option('--key <file>', description);

/** Talks to the unit that the flags name. The link is loaded only now, since some commands can do without. */
export async function withUnit<Result>(
  flags: LinkFlags,
  use: (client: LinkClient) => Promise<Result>,
): Promise<Result> {
  const [{ LinkClient }, { portAt }] = await Promise.all([
    import('../link/link-client.js'),
    import('../link/ports.js'),
  ]);
  const port = await portAt(flags.port, flags.baud);
  return LinkClient.using(port, { timeoutMs: flags.timeout, deadlineMs: flags.deadline }, use);
}
