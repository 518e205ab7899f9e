// What a scenario knows of its blocks. `bisd run --json` prints it as it is, so its fields are a promise.
// Times are driving time since the scenario began.

export interface BlockTruth {
  readonly name: string;
  /** The gates that age, as `--inject` spells them, and their modules. */
  readonly slowGates: readonly string[];
  readonly slowModules: readonly string[];
  /** For each of the block's findings in the dump: the place of the first module that holds one of them; 0 if none does. */
  readonly ranks: readonly number[];
  /** When it first failed a test. */
  readonly foundAtMs?: number;
  /** When its work first missed the clock, and when it would have with no repair. Each is the start of that drive. */
  readonly failedAtMs?: number;
  readonly wouldFailAtMs?: number;
  /** From the finding until then. If the scenario ends first, this is the time to its end, and `wouldFailAtMs` is absent. */
  readonly warningMs?: number;
  /** The longest that urgent work had to wait for the block. */
  readonly longestWaitMs: number;
  /** Times that it was given back in another state than it was taken in. */
  readonly lostStates: number;
}

export interface BlockSample {
  readonly block: string;
  readonly keyCycle: number;
  readonly drivenMs: number;
  /** Since the sample before. */
  readonly missedIntervals: number;
  /** By how much the slowest work beats the clock, as the block is and as it would be with no repair. Only if it ages. */
  readonly slackPs?: number;
  readonly unrepairedSlackPs?: number;
}

/** What the blocks did round about one moment, in milliseconds from it. */
export interface ScheduleExcerpt {
  readonly moment: 'first round' | 'first finding' | 'first missed interval';
  readonly keyCycle: number;
  readonly spans: readonly { block: string; phase: string; fromMs: number; untilMs: number }[];
  readonly misses: readonly { block: string; atMs: number }[];
}

export interface BlockHistory {
  readonly samples: readonly BlockSample[];
  readonly schedules: readonly ScheduleExcerpt[];
}
