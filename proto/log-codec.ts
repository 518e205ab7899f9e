/** An imported log of signatures, as a dump stores it. */
import type { bisd as wire } from './generated/link.js';
import { MAX_LOG_ROWS, type SignatureLog } from './signature-log.js';
import { MalformedError } from './wire-values.js';

const ROW_BYTES = 12;

export function logToWire({ by, rows }: SignatureLog): wire.SignatureLog.$Properties {
  const bytes = Buffer.alloc(ROW_BYTES * rows.length);
  rows.forEach(({ at, signature }, row) => bytes.writeBigUInt64LE(signature, bytes.writeUInt32LE(at, ROW_BYTES * row)));
  return { byPatterns: by === 'patterns', rows: bytes };
}

export function logFromWire(stored: wire.SignatureLog.$Properties): SignatureLog {
  const bytes = Buffer.from(stored.rows ?? []);
  const length = bytes.length / ROW_BYTES;
  if (!Number.isInteger(length) || length < 1 || length > MAX_LOG_ROWS)
    throw new MalformedError(`its log does not hold from 1 to ${MAX_LOG_ROWS} whole rows`);
  const rows = Array.from({ length }, (_, row) => ({
    at: bytes.readUInt32LE(ROW_BYTES * row),
    signature: bytes.readBigUInt64LE(ROW_BYTES * row + 4),
  }));
  return { by: stored.byPatterns ? 'patterns' : 'session', rows };
}
