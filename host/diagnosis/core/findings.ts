import { canonicalSite } from '../../../bist/faults/collapse.js';
import type { DefectKind } from '../../../bist/faults/defect.js';
import { nameSite, type Site } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../proto/unit-memory.js';
import type { LogSummary, ScanPathDefect, Suspect, SuspectSite, TreeDefect, Verdict } from './result.js';

export interface Finding {
  readonly suspects: readonly Suspect[];
  /** The records in which it has a part. */
  readonly records: readonly FailRecord[];
  /** Whether patterns in which it has a part were seen to end otherwise in another run. */
  readonly varies?: boolean;
  /** Whether it gives none of the signatures, and only says where to look. */
  readonly isUnexplained?: boolean;
}

/** What a method makes of the evidence. The verdict and the report follow from this alike for all methods. */
export interface Findings {
  readonly defects: readonly Finding[];
  /** Defects in the chains and trees, which are listed before those in the logic. */
  readonly scanPath?: readonly (ScanPathDefect | TreeDefect)[];
  readonly explained: ReadonlySet<FailRecord>;
  readonly notes: readonly string[];
  /** It is set if a retest tells more than the fail memory can, and then overrides the memory's verdict. */
  readonly verdict?: Verdict;
  /** The unit gave wrong answers on the bench, so it is defective even if no suspect fits and its fail memory is clean. */
  readonly hasFailed?: boolean;
  readonly log?: LogSummary;
}

export const NO_FINDINGS: Findings = { defects: [], explained: new Set(), notes: [] };

/** The advice that ends a note on what the fail memory leaves open. */
export const RETEST = 'Retest with the unit connected (bisd diagnose --port)';

export const ENDED_EARLY = 'The retest ended early, so further patterns might still narrow the suspects.';

/** The earliest key cycle among some records, or Infinity if there is none. */
export const firstKeyCycleOf = (records: readonly { firstKeyCycle: number }[]): number =>
  records.reduce((first, { firstKeyCycle }) => Math.min(first, firstKeyCycle), Infinity);

/** A net with one reader is the same site as that branch, so a suspect lists both. */
export function listSite(circuit: Circuit, site: Site, model: DefectKind, usual: DefectKind): SuspectSite[] {
  const twins = new Set([site, canonicalSite(circuit, site)]);
  return [...twins].map((twin) => ({ ...nameSite(circuit, twin), ...(model === usual ? {} : { model }) }));
}

export const withNote = (findings: Findings, note: string): Findings => ({
  ...findings,
  notes: [...findings.notes, note],
});

/** The notes whose conditions hold. */
export const notesThatApply = (notes: Record<string, boolean>): string[] =>
  Object.keys(notes).filter((note) => notes[note]);
