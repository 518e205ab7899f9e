import { decodeFinding, encodeFinding } from './casp-codec.js';
import { decodeCellRecord, encodeCellRecord } from './cell-record.js';
import { decodeChainRecord, encodeChainRecord } from './chain-record.js';
import { bisd as wire } from './generated/link.js';
import { decodePathRecord, encodePathRecord } from './path-record.js';
import { KIND_NUMBERS, kindOfNumber, type RecordKind, type RecordOfKind, type TaggedRecord } from './record-kinds.js';
import { lifeFromWire, lifeToWire } from './record-life.js';
import type { FailRecord, UnknownRecord } from './unit-memory.js';
import { fromUint64, orNothing, toUint64, whole } from './wire-values.js';

/** A fail record without its id, which travels beside it. */
function encodeFailRecord(record: FailRecord): Uint8Array {
  return wire.FailRecord.encode({
    session: whole(record.session),
    signature: toUint64(record.signature),
    startSignature: toUint64(record.startSignature),
    ...lifeToWire(record),
  }).finish();
}

/** Throws if `body` is no fail record. */
function decodeFailRecord(id: number, body: Uint8Array): FailRecord {
  const record = wire.FailRecord.decode(body);
  return {
    id,
    session: record.session,
    signature: fromUint64(record.signature),
    startSignature: fromUint64(record.startSignature),
    ...lifeFromWire(record),
  };
}

interface Codec<Kept> {
  readonly encode: (record: Kept) => Uint8Array;
  /** Throws if `body` is no such record. */
  readonly decode: (id: number, body: Uint8Array) => Kept;
}

export const CODECS: { [Kind in RecordKind]: Codec<RecordOfKind[Kind]> } = {
  fail: { encode: encodeFailRecord, decode: decodeFailRecord },
  block: { encode: encodeFinding, decode: decodeFinding },
  chain: { encode: encodeChainRecord, decode: decodeChainRecord },
  path: { encode: encodePathRecord, decode: decodePathRecord },
  cell: { encode: encodeCellRecord, decode: decodeCellRecord },
};

/** A record as it travels: its id, the number of its kind, and its encoded body. */
export const encodeRecord = <Kind extends RecordKind>({ kind, record }: TaggedRecord<Kind>): UnknownRecord => ({
  id: record.id,
  kind: KIND_NUMBERS[kind],
  bytes: CODECS[kind].encode(record),
});

const decodeAs = <Kind extends RecordKind>(kind: Kind, { id, bytes }: UnknownRecord): TaggedRecord<Kind> => ({
  kind,
  record: CODECS[kind].decode(id, bytes),
});

/** Undefined if the kind is not known, or the body is no record of that kind. */
export function decodeRecord(encoded: UnknownRecord): TaggedRecord | undefined {
  const kind = kindOfNumber(encoded.kind);
  return kind && orNothing(() => decodeAs(kind, encoded));
}

export const recordToWire = ({ id, kind, bytes }: UnknownRecord): wire.Record.$Properties => ({
  id: whole(id),
  kind: whole(kind),
  body: bytes,
});

export function recordFromWire(decoded: wire.Record.$Properties): UnknownRecord {
  const { id, kind, body } = new wire.Record(decoded);
  return { id, kind, bytes: Uint8Array.from(body) };
}
