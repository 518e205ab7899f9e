// Evidence is what was applied to a unit, and what was seen: a signature, an unload or a flush. It reads the same
// whatever its source.
import { sessionPatterns, type PlanSettings } from '../../../bist/stumps/settings.js';
import type { FailRecord } from '../../../proto/unit-memory.js';

export type EvidenceSource = 'fail-memory' | 'connected-unit' | 'stored-retest' | 'imported-log';

/** Consecutive patterns of the plan. Their own signature, times `factor`, is their share of a larger signature. */
export interface PatternRange {
  readonly first: number;
  readonly count: number;
  readonly factor: bigint;
}

/** A signature over any ranges of patterns, compared with the golden one. */
export interface ObservedSignature {
  readonly source: EvidenceSource;
  /**
   * A `record` is one wrong signature, and a `sum` is a wrong signature that several sessions have added up to. Of a
   * `failure` it is only known that the signature was wrong.
   */
  readonly kind: 'record' | 'sum' | 'pass' | 'failure';
  readonly ranges: readonly PatternRange[];
  /** The signature that was seen, XOR the golden one. It is zero for a pass or a failure. */
  readonly syndrome: bigint;
  /** Whether the same wrong signature came again, which upsets almost never cause. */
  readonly repeated: boolean;
  /** The independent runs that gave this result, counted up to two. */
  readonly runs: number;
  /**
   * Whether it was kept only because it failed, while the passes of its time have been overwritten (survivorship bias).
   */
  readonly survivor: boolean;
  /** The number of bits that were compared. */
  readonly bits: number;
  readonly record?: FailRecord;
  /** For a pattern of the signature window: the record of its session, if the window takes that record's place. */
  readonly partOf?: FailRecord;
  /** Whether the runs of its session did not all end alike. */
  readonly varies?: boolean;
}

/** The signature of a single pattern that was run on the bench. */
export interface PatternSignature extends ObservedSignature {
  readonly pattern: number;
  readonly captures: number;
  readonly value: bigint;
}

/** Bits that were shifted into the chains. proto/experiment.ts gives the order of these bits, and of an unload's. */
export interface Stream {
  readonly shifts: number;
  readonly bits: Uint8Array;
}

/** What the scan cells held after one or more captures. */
export interface Unload {
  readonly source: EvidenceSource;
  /** One of the plan's patterns, by its number, or a stream. */
  readonly applied: number | Stream;
  readonly captures: number;
  /** If the bits left through a shared compactor: the chains that reached it. */
  readonly mask?: Uint8Array;
  readonly bits: Uint8Array;
}

/** What came out of the chains when a stream was shifted through them, without a capture. */
export interface Flush {
  readonly source: EvidenceSource;
  readonly applied: Stream;
  readonly bits: Uint8Array;
}

/** A flush of the reconfigurable paths under one setting of their controls, with a verdict for each path. */
export interface PathFlush {
  readonly source: EvidenceSource;
  readonly setting: number;
  readonly verdicts: Uint8Array;
}

/** What a unit has answered on the bench, oldest first. */
export interface BenchEvidence {
  readonly signatures: readonly PatternSignature[];
  readonly unloads: readonly Unload[];
  readonly flushes: readonly Flush[];
  readonly pathFlushes: readonly PathFlush[];
}

export const rangeOfSession = (settings: PlanSettings, session: number, factor = 1n): PatternRange => ({
  ...sessionPatterns(settings, session),
  factor,
});

/** One run of some patterns that gave the golden signature in so many bits. */
export const passOf = (source: EvidenceSource, range: PatternRange, bits: number): ObservedSignature => ({
  source,
  kind: 'pass',
  ranges: [range],
  syndrome: 0n,
  repeated: false,
  runs: 1,
  survivor: false,
  bits,
});

export const patternCountOf = ({ ranges }: ObservedSignature): number =>
  ranges.reduce((patterns, { count }) => patterns + count, 0);

export const recordsOf = (observations: readonly ObservedSignature[]): FailRecord[] => [
  ...new Set(observations.flatMap(({ record, partOf }) => record ?? partOf ?? [])),
];
