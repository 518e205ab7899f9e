// The debounce thresholds of the signature rule. The firmware applies them, and the tuning model predicts their cost.

/** Runs that a session may have beyond its attempts, while a signature that has repeated waits to be confirmed. */
export const CONFIRMATION_RUNS = 8;

/** Occurrences, with no pass among them, that make a signature permanent. */
export const PROOF = {
  usual: 6,
  /** Sessions are never repeated, so each occurrence takes a test. */
  withOneAttempt: 3,
  /** The chip has permanent records already, and either no others or a carried MISR. */
  corroborated: 2,
  /** The session has passed since the signature was first seen. */
  afterAPass: 16,
};
