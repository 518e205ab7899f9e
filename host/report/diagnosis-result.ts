import { coverageGapsOf, type CoverageGap } from '../../bist/netlist/coverage-gaps.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Diagnosis } from '../diagnosis/core/result.js';

/** A diagnosis as `bisd diagnose --json` and the library give it. */
export interface DiagnosisResult extends Diagnosis {
  /** The parts of the design that the verdict says nothing about. Absent if there are none. */
  readonly coverageGaps?: readonly CoverageGap[];
}

export function withCoverageGaps(diagnosis: Diagnosis, { circuit }: Plan): DiagnosisResult {
  const coverageGaps = coverageGapsOf(circuit);
  return coverageGaps.length > 0 ? { ...diagnosis, coverageGaps } : diagnosis;
}
