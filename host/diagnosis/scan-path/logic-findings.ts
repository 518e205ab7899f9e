/** The defects in the logic of a unit whose chains are broken. */
import { formatSite } from '../../../bist/faults/site.js';
import type { Finding } from '../findings.js';
import { onsetOf } from './account.js';
import type { Inquiry } from './inquiry.js';
import { faultsAt, type TypedLead } from './lead.js';
import { suspectOf } from './logic-suspects.js';
import { matching, wrongRecords } from './signatures.js';

/** The defect in the logic that the retest found, if any. */
function logicOnBench(inquiry: Inquiry, leads: readonly TypedLead[]): Finding[] {
  const { plan, evidence, logic } = inquiry;
  if (logic.length === 0) return [];
  const placed = faultsAt(leads);
  const without = new Set(matching(plan, placed, wrongRecords(evidence)));
  const records = matching(plan, placed, wrongRecords(evidence), logic[0]).flatMap((one) =>
    without.has(one) ? [] : (one.record ?? []),
  );
  return [
    { suspects: [suspectOf(plan.circuit, logic, records.length, inquiry.misfits([{ placed }])[0].runs)], records },
  ];
}

/** Those that the memory held before a chain broke. A fault that gives its signatures was there, whatever the flush said. */
function logicInField({ plan, bench, evidence, untyped }: Inquiry, leads: readonly TypedLead[]): readonly Finding[] {
  if (!bench.memory.chainRecords && matching(plan, faultsAt(leads), wrongRecords(evidence)).length > 0) return [];
  const onset = onsetOf(bench.memory, [...leads, ...untyped]);
  return bench.memory.records.some(({ firstKeyCycle }) => firstKeyCycle < onset) ? bench.fieldFindings().defects : [];
}

const sitesOf = ({ suspects }: Finding): string[] => suspects[0].sites.map(formatSite);

/** A defect that both saw is given as the retest saw it, with the records of both. */
function merged(onBench: readonly Finding[], inField: readonly Finding[]): Finding[] {
  const found = onBench.at(0);
  const twin = found && inField.find((other) => sitesOf(other).some((site) => sitesOf(found).includes(site)));
  if (!twin) return [...onBench, ...inField];
  const records = [...new Set([...found.records, ...twin.records])];
  const suspects = found.suspects.map((suspect) => ({ ...suspect, explains: records.length }));
  return [{ suspects, records }, ...inField.filter((other) => other !== twin)];
}

export const logicFindings = (inquiry: Inquiry, leads: readonly TypedLead[]): Finding[] =>
  merged(logicOnBench(inquiry, leads), logicInField(inquiry, leads));
