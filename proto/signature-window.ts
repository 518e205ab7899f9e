/** Signatures of single patterns, which a unit takes once it has confirmed a defect. */

/** One run of consecutive patterns: a session, or its first part. */
export interface WindowRange {
  readonly firstPattern: number;
  readonly keyCycle: number;
  /** What each pattern's response left in a MISR that started at zero, whatever the reference scheme. */
  readonly signatures: readonly bigint[];
}

export interface SignatureWindow {
  /** In the order in which they ran. A session that was run again has a range for each run. */
  readonly ranges: readonly WindowRange[];
}

export const signatureCount = ({ ranges }: SignatureWindow): number =>
  ranges.reduce((count, { signatures }) => count + signatures.length, 0);
