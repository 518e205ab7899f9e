import { CELL_RECORD_KIND, decodeCellRecord, encodeCellRecord, type CellRecord } from './cell-record.js';
import { CHAIN_RECORD_KIND, decodeChainRecord, encodeChainRecord, type ChainRecord } from './chain-record.js';
import { bisd as wire } from './generated/link.js';
import { decodePathRecord, encodePathRecord, PATH_RECORD_KIND, type PathRecord } from './path-record.js';
import { lifeFromWire, lifeToWire } from './record-life.js';
import type { FailRecord, UnknownRecord } from './unit-memory.js';
import { fromUint64, orNothing, toUint64, whole } from './wire-values.js';

const FAIL_RECORD_KIND = 0;

type KnownRecord = FailRecord | ChainRecord | PathRecord | CellRecord;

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

export function recordToWire(record: KnownRecord | UnknownRecord): wire.Record.$Properties {
  const id = whole(record.id);
  if ('failedSteps' in record) return { id, kind: CELL_RECORD_KIND, body: encodeCellRecord(record) };
  if ('chain' in record) return { id, kind: CHAIN_RECORD_KIND, body: encodeChainRecord(record) };
  if ('firstChain' in record) return { id, kind: PATH_RECORD_KIND, body: encodePathRecord(record) };
  return 'kind' in record
    ? { id, kind: whole(record.kind), body: record.bytes }
    : { id, kind: FAIL_RECORD_KIND, body: encodeFailRecord(record) };
}

const DECODERS = new Map<number, (id: number, body: Uint8Array) => KnownRecord>([
  [FAIL_RECORD_KIND, decodeFailRecord],
  [CHAIN_RECORD_KIND, decodeChainRecord],
  [PATH_RECORD_KIND, decodePathRecord],
  [CELL_RECORD_KIND, decodeCellRecord],
]);

/** One record that cannot be read must not cost the readout of the others, so it is kept as it came. */
export function recordFromWire(decoded: wire.Record.$Properties): KnownRecord | UnknownRecord {
  const { id, kind, body } = new wire.Record(decoded);
  const known = orNothing(() => DECODERS.get(kind)?.(id, body));
  return known ?? { id, kind, bytes: Uint8Array.from(body) };
}
