/** Signatures that were read from a chip by other means than the link, and imported into a dump. */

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
