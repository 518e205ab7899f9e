import { bisd as wire } from './generated/link.js';
import type { UnitEvent } from './unit-memory.js';
import { CLASSIFICATIONS, Enumeration, fromUint64, orNothing, RESULTS, SLOTS, toUint64 } from './wire-values.js';

/** Rises only with a change that an older host would misread. New requests and fields leave it as it is. */
export const PROTOCOL_VERSION = 1;
/** The most image bytes in one reply. */
export const MAX_PAGE_BYTES = 240;
/** The most bytes of an experiment in one request. */
export const MAX_WRITE_BYTES = 224;
/** The last sequence number that fits two bytes. */
export const MAX_SEQUENCE = 16_383;
/** A unit sends events for this long after each `watch` request. */
export const WATCH_LEASE_MS = 5000;

/** The most bytes of a device id. */
export const DEVICE_ID_BYTES = 16;

/** The bytes that dump.options allows each name. A snapshot carries the names whole. */
const MAX_NAME_BYTES = 64;

/** A name as a `hello` gives it. */
export const clippedName = (name: string): string =>
  name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(MAX_NAME_BYTES)).read);

export type Request = wire.Request;
export type Reply = wire.Reply;
export type WireEvent = wire.Event.$Properties;
export type RequestBody = Omit<wire.Request.$Properties, 'sequence'>;
export type ReplyBody = Omit<wire.Reply.$Properties, 'sequence'>;

export interface Snapshot {
  readonly revision: number;
  readonly size: number;
  readonly checksum: number;
}

export const Reason = wire.Refusal.Reason;
export type Reason = wire.Refusal.Reason;

export const encodeRequest = (sequence: number, body: RequestBody): Uint8Array =>
  wire.Request.encode({ sequence, ...body }).finish();

export const encodeReply = (sequence: number, body: ReplyBody): Uint8Array =>
  wire.Reply.encode({ sequence, ...body }).finish();

/** A message that cannot be read counts as lost, like a damaged frame. */
export const decodeRequest = (message: Uint8Array): Request | undefined =>
  orNothing(() => wire.Request.decode(message));

export const decodeReply = (message: Uint8Array): Reply | undefined => orNothing(() => wire.Reply.decode(message));

const { Kind } = wire.Event;
const EVENT_KINDS = new Enumeration<UnitEvent['kind'], wire.Event.Kind>('event', {
  'key-on': Kind.KEY_ON,
  'key-off': Kind.KEY_OFF,
  'test-started': Kind.TEST_STARTED,
  mismatch: Kind.MISMATCH,
  recorded: Kind.RECORDED,
  overflow: Kind.OVERFLOWED,
  'test-ended': Kind.TEST_ENDED,
  cleared: Kind.CLEARED,
  'block-failed': Kind.BLOCK_FAILED,
  'block-repaired': Kind.BLOCK_REPAIRED,
  'block-degraded': Kind.BLOCK_DEGRADED,
  'block-retired': Kind.BLOCK_RETIRED,
  'interval-missed': Kind.INTERVAL_MISSED,
  'chain-failed': Kind.CHAIN_FAILED,
});

export function eventToWire(number: number, event: UnitEvent): WireEvent {
  const { slot, signature, classification, result } = event;
  return {
    number,
    kind: EVENT_KINDS.numberOf(event.kind),
    keyCycle: event.keyCycle,
    timeMs: Math.round(event.timeMs),
    slot: slot && SLOTS.numberOf(slot),
    session: event.session,
    attempt: event.attempt,
    block: event.block,
    chain: event.chain,
    signature: signature === undefined ? undefined : toUint64(signature),
    classification: classification && CLASSIFICATIONS.numberOf(classification),
    result: result && RESULTS.numberOf(result),
  };
}

/** Gives nothing for an event that only a newer host knows. */
export function eventFromWire(decoded: WireEvent): UnitEvent | undefined {
  const { kind, keyCycle, timeMs, slot, session, attempt, signature, classification, result, chain } = new wire.Event(
    decoded,
  );
  return orNothing(() => ({
    kind: EVENT_KINDS.nameOf(kind),
    keyCycle,
    timeMs: Number(fromUint64(timeMs)),
    ...(slot != null && { slot: SLOTS.nameOf(slot) }),
    ...(session != null && { session }),
    ...(attempt != null && { attempt }),
    ...(decoded.block != null && { block: decoded.block }),
    ...(chain != null && { chain }),
    ...(signature != null && { signature: fromUint64(signature) }),
    ...(classification != null && { classification: CLASSIFICATIONS.nameOf(classification) }),
    ...(result != null && { result: RESULTS.nameOf(result) }),
  }));
}
