import type { Health, Remedy } from '../../../proto/casp-memory.js';

// The part of a diagnosis that is about blocks. `bisd diagnose --json` prints it as it is, so its fields are a promise.

export interface SuspectModule {
  readonly name: string;
  /**
   * The probability that it holds a slow gate. It rests on the test verdicts alone, and not on the trials of spares.
   */
  readonly probability: number;
  /** The on-chip diagnoser's count, and that as a share of the module's rows in the collapsed dictionary. */
  readonly count: number;
  readonly normalisedCount: number;
  /** Its few likeliest gates. */
  readonly gates: readonly {
    readonly net: string;
    readonly model: SlowModel;
    readonly probability: number;
  }[];
}

export interface DiagnosedFinding {
  readonly id: number;
  readonly block: string;
  readonly keyCycle: number;
  readonly temperatureC: number;
  readonly tests: number;
  readonly failedTests: number;
  readonly diagnosisCycles: number;
  readonly remedy: Remedy;
  /** In the order in which they were tried. After a repair, the last is the one that helped. */
  readonly triedSpares: readonly string[];
  /** How many modules the block has, how many have a count above 0, and how many have a probability of at least 1%. */
  readonly resolution: { readonly modules: number; readonly onChip: number; readonly likelihood: number };
  /** The probability that more than one gate is slow. */
  readonly severalGates: number;
  /** Likeliest first. A module that has neither a count nor a suspect gate is left out. */
  readonly modules: readonly SuspectModule[];
}

/** What a block has been through since the fail memory was last cleared. */
export interface BlockRecord {
  readonly name: string;
  readonly health: Health;
  readonly sparesInUse: readonly string[];
  readonly intervalMs: number;
  readonly rounds: number;
  readonly preemptions: number;
  readonly missedIntervals: number;
  readonly lastMissKeyCycle?: number;
  readonly longestGapMs: number;
  /** The share of driving time in which it was not isolated. */
  readonly availability: number;
}

export interface BlockDiagnosis {
  readonly blocks: readonly BlockRecord[];
  /** Oldest first. */
  readonly findings: readonly DiagnosedFinding[];
  readonly lostFindings: number;
}

export type SlowModel = 'slow-to-rise' | 'slow-to-fall' | 'slow';
