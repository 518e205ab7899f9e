import { findKeyword } from '../../bist/input/kinds.js';
import { parseWholeNumber } from '../../bist/input/numbers.js';
import { TESTER_ADDRESSES } from '../../proto/vehicle/doip.js';
import { BITRATES, MAX_CAN_ID, USUAL_CAN, type CanSettings } from '../../proto/vehicle/slcan.js';

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
}

/** Logical addresses. What is not given is found out. */
export interface DoipSettings {
  readonly unit?: number;
  readonly tester?: number;
}

/** What a port's name says: the protocol, and the serial device or the TCP address that carries it. */
export type PortAddress =
  | { readonly protocol: 'link'; readonly carrier: string | TcpAddress }
  | ({ readonly protocol: 'doip'; readonly carrier: TcpAddress } & DoipSettings)
  | ({ readonly protocol: 'slcan'; readonly carrier: string | TcpAddress } & CanSettings);

export const PORT_FORMS = 'a serial device, tcp://HOST:PORT, doip://HOST:PORT or slcan:DEVICE';

const USUAL_DOIP_PORT = 13_400;

function malformed(): never {
  throw new RangeError(`expected ${PORT_FORMS}`);
}

/** Reads `HOST:PORT`. A missing host is this computer. Gives nothing for any other text. */
export function parseHostAndPort(text: string, usualPort = NaN): TcpAddress | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?\/?$/i.exec(text);
  const port = match?.[3] ? Number(match[3]) : usualPort;
  return match && port <= 65_535 ? { host: match[1] || match[2] || '127.0.0.1', port } : undefined;
}

export const formatHostAndPort = ({ host, port }: TcpAddress): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;

function parseCarrier(text: string): string | TcpAddress {
  if (text === '') return malformed();
  if (!/^\w+:\/\/|^(?:tcp|doip):/i.test(text)) return text;
  return (/^tcp:\/\//i.test(text) ? parseHostAndPort(text.slice('tcp://'.length)) : undefined) ?? malformed();
}

/** Reads `KEY=VALUE` pairs between commas or ampersands. Each key has its range. */
function parseSettings<Key extends string>(
  text: string,
  ranges: Record<Key, readonly [least: number, most: number]>,
): Partial<Record<Key, number>> {
  const keys = Object.keys(ranges) as Key[];
  const settings: Partial<Record<Key, number>> = {};
  for (const pair of text.split(/&|,(?=\s*[a-z])/i).filter(Boolean)) {
    const [, name = '', value = ''] = /^([^=]*)=(.*)$/.exec(pair) ?? [];
    const key = findKeyword(name.trim(), keys);
    if (key === undefined)
      throw new RangeError(`expected only ${keys.map((own) => `${own}=N`).join(', ')} after the "?"`);
    const [least, most] = ranges[key];
    try {
      settings[key] = parseWholeNumber(value, least, most);
    } catch (error) {
      throw new RangeError(`${key}: ${(error as Error).message}`, { cause: error });
    }
  }
  return settings;
}

function parseCanSettings(text: string): CanSettings {
  const ids = [0, MAX_CAN_ID] as const;
  const {
    bitrate = USUAL_CAN.bitrate,
    request: requestId = USUAL_CAN.requestId,
    response: responseId = USUAL_CAN.responseId,
  } = parseSettings(text, { bitrate: [0, Math.max(...BITRATES)], request: ids, response: ids });
  if (!BITRATES.includes(bitrate))
    throw new RangeError(`expected one of the bit rates ${BITRATES.map((rate) => `${rate / 1000}k`).join(', ')}`);
  if (requestId === responseId) throw new RangeError('expected different identifiers for request and response');
  return { bitrate, requestId, responseId };
}

/** Throws a RangeError that says what is expected. */
export function parsePort(path: string): PortAddress {
  const [, scheme, place, settings = ''] = /^(doip:\/\/|slcan:)([^?]*)(?:\?(.*))?$/i.exec(path) ?? [];
  if (!scheme) return { protocol: 'link', carrier: parseCarrier(path) };
  if (/^slcan/i.test(scheme)) return { protocol: 'slcan', carrier: parseCarrier(place), ...parseCanSettings(settings) };
  return {
    protocol: 'doip',
    carrier: (place === '' ? undefined : parseHostAndPort(place, USUAL_DOIP_PORT)) ?? malformed(),
    ...parseSettings(settings, { unit: [1, 0xffff], tester: [TESTER_ADDRESSES.first, TESTER_ADDRESSES.last] }),
  };
}

/** The name of a TCP port once it is listened on, with the real number in place of 0. */
export const withBoundAddress = (path: string, bound: TcpAddress): string =>
  path.replace(/^(.*?:\/\/)[^?]*/, (_, scheme: string) => scheme.toLowerCase() + formatHostAndPort(bound));
