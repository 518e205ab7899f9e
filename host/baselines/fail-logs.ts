import type { Bench } from '../diagnosis/core/bench.js';
import type { Findings } from '../diagnosis/core/findings.js';
import { findInLog, gatherFailLog, whyNoFailingBits } from '../diagnosis/logic/fail-log/gather.js';
import { findingsOf, type FailLogMethod, type RawDefect, type RawSite } from '../diagnosis/logic/fail-log/method.js';
import type { Partitioning } from '../diagnosis/logic/partition/partitioning.js';

/** One defect whose sites are not ranked, or none. */
export const unranked = (sites: readonly RawSite[]): RawDefect[] =>
  sites.length > 0 ? [[{ sites, probability: 1 }]] : [];

/** Gathers a fail log with one capture, and applies one method to it. */
export async function locateInFailLog(bench: Bench, method: FailLogMethod, parts?: Partitioning): Promise<Findings> {
  const log = await gatherFailLog(bench, 1);
  const findings = findInLog(bench, method, [log], parts);
  return findings ?? { ...findingsOf([], [whyNoFailingBits(method, [log])]), hasFailed: log.hasFailed };
}
