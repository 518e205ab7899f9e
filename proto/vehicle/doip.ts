/** Diagnostics over IP: messages with an eight-byte header, on TCP and on UDP. */
import { bytesOf, MAX_UDS_BYTES, unsigned } from './uds.js';

/** The logical address of a simulated unit. */
export const UNIT_ADDRESS = 0x1000;
export const TESTER_ADDRESSES = { first: 0x0e00, last: 0x0fff } as const;

/** That of 2012, which every tester knows. */
export const DOIP_VERSION = 0x02;
const NEWEST_VERSION = 0x03;
/** For a tester that does not know yet whom it is asking. */
const ANY_VERSION = 0xff;

const HEADER_BYTES = 8;
/** The source and the target of a diagnostic message. */
export const ADDRESS_BYTES = 4;
export const MAX_PAYLOAD_BYTES = ADDRESS_BYTES + MAX_UDS_BYTES;

export const PayloadType = {
  headerNack: 0x0000,
  identify: 0x0001,
  identifyByEid: 0x0002,
  identifyByVin: 0x0003,
  identity: 0x0004,
  activateRouting: 0x0005,
  routingResult: 0x0006,
  aliveCheck: 0x0007,
  alive: 0x0008,
  askStatus: 0x4001,
  status: 0x4002,
  askPowerMode: 0x4003,
  powerMode: 0x4004,
  diagnostic: 0x8001,
  diagnosticAck: 0x8002,
  diagnosticNack: 0x8003,
} as const;

export const HeaderNack = {
  incorrectPattern: 0x00,
  unknownPayloadType: 0x01,
  messageTooLarge: 0x02,
  outOfMemory: 0x03,
  invalidPayloadLength: 0x04,
} as const;

export const RoutingResult = {
  unknownTester: 0x00,
  noFreeSocket: 0x01,
  socketHasAnotherTester: 0x02,
  testerActiveElsewhere: 0x03,
  unknownActivationType: 0x06,
  activated: 0x10,
} as const;

export const DiagnosticNack = { invalidSource: 0x02, unknownTarget: 0x03 } as const;

export interface DoipMessage {
  readonly version: number;
  readonly type: number;
  readonly payload: Buffer;
}

/** A header that cannot be honoured, with the code that refuses it. */
export interface BadHeader {
  readonly version: number;
  readonly nack: number;
}

export function encodeDoip(version: number, type: number, ...parts: readonly (number | Uint8Array)[]): Buffer {
  const payload = bytesOf(...parts);
  return bytesOf(version, version ^ 0xff, unsigned(type, 2), unsigned(payload.length, 4), payload);
}

/** The version in which to answer this header, or nothing if it is no header at all. */
function versionOf(header: Buffer): number | undefined {
  const [version, complement] = header;
  const type = header.readUInt16BE(2);
  if ((version ^ complement) !== 0xff) return undefined;
  if (version === ANY_VERSION && type >= PayloadType.identify && type <= PayloadType.identifyByVin) return DOIP_VERSION;
  return version >= 1 && version <= NEWEST_VERSION ? version : undefined;
}

/**
 * Finds the messages in a stream of bytes, however it is cut into chunks. It skips an oversize one without holding it.
 * After a wrong pattern there is no telling where the next message starts, so it gives nothing more.
 */
export class DoipDecoder {
  private unread: Buffer = Buffer.alloc(0);
  private bytesToSkip = 0;

  push(chunk: Uint8Array): (DoipMessage | BadHeader)[] {
    const found: (DoipMessage | BadHeader)[] = [];
    this.unread = Buffer.concat([this.unread, chunk]);
    for (let next = this.next(); next; next = this.next()) found.push(next);
    return found;
  }

  private next(): DoipMessage | BadHeader | undefined {
    this.bytesToSkip -= this.take(this.bytesToSkip).length;
    if (this.unread.length < HEADER_BYTES) return undefined;
    const version = versionOf(this.unread);
    if (version === undefined) {
      this.bytesToSkip = Infinity;
      return { version: DOIP_VERSION, nack: HeaderNack.incorrectPattern };
    }
    const [type, length] = [this.unread.readUInt16BE(2), this.unread.readUInt32BE(4)];
    if (length > MAX_PAYLOAD_BYTES) {
      this.bytesToSkip = HEADER_BYTES + length;
      return { version, nack: HeaderNack.messageTooLarge };
    }
    if (this.unread.length < HEADER_BYTES + length) return undefined;
    return { version, type, payload: this.take(HEADER_BYTES + length).subarray(HEADER_BYTES) };
  }

  private take(most: number): Buffer {
    const taken = this.unread.subarray(0, most);
    this.unread = this.unread.subarray(taken.length);
    return taken;
  }
}
