import type { DefectKind } from '../../../bist/faults/defect.js';
import type { SiteName } from '../../../bist/faults/site.js';
import type { ChainKind } from '../../../bist/scan/chain-fault.js';
import type { InternalFault } from '../../../bist/scan/internal/faults.js';
import type { StepFailure } from '../../../bist/scan/internal/sequence.js';
import type { ControlKind } from '../../../bist/scan/reconfigurable/stuck-control.js';
import type { TreeKind } from '../../../bist/scan/trees/tree-fault.js';
import type { RetestEnding } from '../../../proto/experiment.js';
import type { BlockDiagnosis } from './block-result.js';

// The result of a diagnosis. `bisd diagnose --json` prints it as it is, so its fields are a promise.

export type Verdict = 'pass' | 'transient' | 'intermittent' | 'permanent' | 'incomplete';

/** The default is `likelihood`. The others are published methods to compare it with. */
export type Method =
  | 'likelihood'
  | 'published'
  | 'slat'
  | 'published-multiple'
  | 'adaptive'
  | 'derric'
  | 'dsie'
  | 'stuck-at-cover'
  | 'cell-internal'
  | `chain-${'sweep' | 'learning' | 'dictionary' | 'symbolic' | 'compound' | 'thermometer' | 'alignment' | 'tree'}`
  | `chain-${'probability' | 'pairwise'}${'' | '-published'}`;

/** A cell's input values, as rows (`01`) or as sequences of two rows (`11-01`). Those in neither list are not known. */
export interface CellConditions {
  readonly failing: readonly string[];
  readonly passing: readonly string[];
}

export interface SuspectSite extends SiteName {
  /** Given where it differs from the suspect's, as it does an inverter away. */
  readonly model?: DefectKind;
  /** For a defect inside a cell: when its output is wrong, and when it is right. */
  readonly conditions?: CellConditions;
  /** For an open: the readers of the net that are cut off, as far as the test can see them. */
  readonly readers?: readonly SiteName[];
  /** From DERRIC: every physical cause that the line's waveforms allow. */
  readonly causes?: readonly string[];
}

/**
 * Counts of bits over all patterns: σ fail in both the unit and the simulated fault (TFSF), ι only in the simulation
 * (TPSF), and τ only in the unit (TFSP).
 */
export interface EvidenceTuple {
  readonly sigma: number;
  readonly iota: number;
  readonly tau: number;
  /** The sum of the lesser of σ and ι in each pattern. */
  readonly gamma: number;
}

/** Sites that the evidence cannot tell apart, and what would be wrong there. */
export interface Suspect {
  /**
   * The fault model of the first site. `inverted` means wrong in both directions, under a condition that is not known.
   */
  readonly model: DefectKind;
  /**
   * The probability that the defect is at one of these sites. The published methods only rank, and give their share of
   * the evidence.
   */
  readonly probability: number;
  readonly sites: readonly SuspectSite[];
  /** How many of the recorded signatures it explains. */
  readonly explains: number;
  /** In how many failing patterns of a retest it has a part. */
  readonly failingPatterns?: number;
  /**
   * For the first suspect after a retest: how many of its collapsed faults are not proven equivalent to the best one.
   */
  readonly unprovenTies?: number;
  /** From the method `adaptive`. */
  readonly evidence?: EvidenceTuple;
  /** If the fault is active in only some of the patterns that would detect it: the estimated share of them. */
  readonly activation?: number;
  /** For a bridge or crosstalk: the nets that could be on the other side. */
  readonly aggressors?: readonly SiteName[];
  /** For a wrong gate: what it was seen to compute, as a gate's name or as a truth table with `-` for rows not seen. */
  readonly function?: string;
}

export interface DiagnosedDefect {
  /** Best first. */
  readonly suspects: readonly Suspect[];
  /** The ids of the fail records in which the first suspect has a part. */
  readonly records: readonly number[];
  /** The first key cycle among those records. Absent if only the overflow signatures show the defect. */
  readonly firstKeyCycle?: number;
}

export interface RetestStep {
  readonly purpose: string;
  readonly patterns: number;
  readonly wireSeconds: number;
  /** What was learnt, in a few words. */
  readonly outcome: string;
  /** How many suspects were still tied for the lead afterwards, over all defects. */
  readonly suspects?: number;
  /** For the scan path: how many hypotheses it simulated. */
  readonly simulations?: number;
}

export interface RetestSummary extends Effort {
  readonly ending: RetestEnding;
  readonly steps: readonly RetestStep[];
}

/** A scan cell. On a logic site `cell` is the library cell, so it is `chain` that tells the two apart. */
export interface ScanSite {
  readonly cell: string;
  readonly chain: number;
  /** Counts from 0 at scan-in. */
  readonly position: number;
}

export interface ScanSuspect extends Pick<Suspect, 'probability' | 'explains' | 'activation'> {
  /** `chain-mixed` fails the flush as no single kind of fault does. `scan-cell` is a fault inside the cell. */
  readonly model: ChainKind | 'chain-mixed' | 'scan-cell' | ControlKind;
  readonly sites: readonly ScanSite[];
}

export interface CellTestEvidence {
  readonly failedSteps: readonly StepFailure[];
  /**
   * The faults inside a cell of the first suspect that would fail those steps. Some do only if a contention between two
   * drivers goes one way.
   */
  readonly faults: readonly (InternalFault & { readonly needsAnalogue: boolean })[];
}

/** One faulty cell of a scan chain. */
export interface ScanPathDefect extends Omit<DiagnosedDefect, 'suspects'> {
  readonly suspects: readonly ScanSuspect[];
  readonly scanPath: {
    readonly chain: number;
    /** The number of cells in the chain. */
    readonly length: number;
    /** The positions between which the suspects lie. */
    readonly first: number;
    readonly last: number;
    /** The stage that last narrowed them. */
    readonly stage: string;
    /** Whether only a diagnosis with the unit connected can say more. */
    readonly needsRetest: boolean;
    /** If the chain has failed the cell tests. */
    readonly cellTests?: CellTestEvidence;
    /** From reconfigurable paths: further cells, of this chain or its partition, that are not cleared and may be faulty too. */
    readonly uncleared?: readonly ScanSite[];
    /** Faults in a tree that are indistinguishable from the first suspect. Each has its `model`. */
    readonly lookalikes?: readonly TreeSite[];
  };
}

/** A node of the scan-enable tree or the clock tree. */
export interface TreeSite {
  readonly node: string;
  /** The buffer or gate that drives it, if the netlist names one. */
  readonly instance?: string;
  /** The scan cells below it. */
  readonly cells: number;
  /** Given where it differs from the suspect's. */
  readonly model?: TreeKind;
}

export interface TreeSuspect extends Pick<Suspect, 'probability' | 'explains'> {
  readonly model: TreeKind;
  /** The smallest branch first. */
  readonly sites: readonly TreeSite[];
}

/** One faulty node, which corrupts all the scan cells below it. */
export interface TreeDefect extends Omit<DiagnosedDefect, 'suspects'> {
  readonly suspects: readonly TreeSuspect[];
  readonly tree: Pick<ScanPathDefect['scanPath'], 'stage' | 'needsRetest'> & {
    /** The chains that have a cell below a suspect. */
    readonly chains: readonly number[];
  };
}

export type AnyDefect = DiagnosedDefect | ScanPathDefect | TreeDefect;

export const isScanPath = (defect: AnyDefect): defect is ScanPathDefect => 'scanPath' in defect;
export const isTree = (defect: AnyDefect): defect is TreeDefect => 'tree' in defect;

export const logicDefects = ({ defects }: Pick<Diagnosis, 'defects'>): DiagnosedDefect[] =>
  defects.filter((defect): defect is DiagnosedDefect => !isScanPath(defect) && !isTree(defect));

/** What an imported log shows. A reading is a session, or a number of patterns, for which it has a signature. */
export interface LogSummary {
  readonly by: 'session' | 'patterns';
  readonly readings: number;
  /** The readings that show an error beyond any that the MISR has carried in. */
  readonly failing: number;
  /** The patterns that the readings cover. */
  readonly patterns: number;
  /** The first error lies in one of the patterns that ran after `rightUpTo` of them, and up to `wrongAt`. */
  readonly firstWrong?: { readonly rightUpTo: number; readonly wrongAt: number };
  /** The numbers of patterns after which to read the MISR next, if the log leaves too many between two readings. */
  readonly nextReadings?: readonly number[];
  /** Present if the log disagrees with the plan, and nothing shows that the chip is to blame. */
  readonly inDoubt?: true;
  /** A mistake in the description or the log that would account for it. */
  readonly slip?: string;
}

export interface Diagnosis {
  readonly verdict: Verdict;
  readonly method: Method;
  readonly unit: string;
  /** Fail records. Each is explained, or put down to a transient upset, or unexplained. */
  readonly signatures: {
    readonly recorded: number;
    readonly explained: number;
    readonly transient: number;
    readonly unexplained: number;
  };
  /** One entry a physical defect, most certain first. */
  readonly defects: readonly AnyDefect[];
  /** The ids of the records that came from no transient upset, and that no listed defect explains. */
  readonly unexplainedRecords: readonly number[];
  /** What the reader should know about the limits of this result, in plain sentences. */
  readonly notes: readonly string[];
  /** What the dump says that the firmware could not have written. Absent for a consistent dump. `notes` repeats them. */
  readonly contradictions?: readonly string[];
  /** Present if the search reached its time limit, so that this is only the best answer so far. */
  readonly cutShort?: true;
  /** If the dump was imported from a log. */
  readonly log?: LogSummary;
  /** If the unit was questioned on the bench. */
  readonly retest?: RetestSummary;
  /** Absent unless the unit has tested blocks while driving. */
  readonly casp?: BlockDiagnosis;
}

export interface Effort {
  /** The number of runs, whatever their kind. */
  readonly patterns: number;
  /** It is modelled from the bytes of every frame at the line's rate, and from the unit's scan clocks. */
  readonly wireSeconds: number;
}
