import type { Diagnosis } from '../diagnosis/core/result.js';

/** One piece of evidence, which may stand for many units. */
export interface Job {
  /** A hash of `dump`. That holds the plan's fingerprint, so the key covers all that the result depends on. */
  readonly key: string;
  readonly fingerprint: string;
  readonly dump: Uint8Array;
}

export type Outcome = { readonly diagnosis: Diagnosis } | { readonly failure: string };

/** The bytes of the plan file that has this fingerprint. */
export type PlanSource = (fingerprint: string) => Uint8Array | Promise<Uint8Array>;

/** Threads on this machine, or workers behind a queue. */
export interface Diagnoser {
  /** A dump that cannot be diagnosed has an outcome too. A rejection says nothing about the dump. */
  diagnose(job: Job): Promise<Outcome>;
  close(): Promise<unknown>;
}
