/** Signatures that were read from a chip by other means than the link, and imported into a dump. */
import type { bisd as wire } from './generated/link.js';
import { MalformedError } from './wire-values.js';

export const MAX_LOG_ROWS = 500_000;

export interface LogRow {
  /** The session, counted from 0, or the number of patterns in a run from the start. */
  readonly at: number;
  /** As the chip gave it: bit i is stage i of the MISR. */
  readonly signature: bigint;
}

export interface SignatureLog {
  readonly by: 'session' | 'patterns';
  /** In the order of the log, so the rows of one session are its attempts. */
  readonly rows: readonly LogRow[];
}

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
