import { sum } from '../../numbers/statistics.js';
import type { Check, VisitResult } from '../../report/scenario-result.js';
import type { Expectations } from './schema.js';

type Value = string | number | boolean;

function observed({
  memory,
  diagnosis,
  truth,
  blocks = [],
}: Omit<VisitResult, 'checks'>): Record<keyof Expectations, Value> {
  const { transient, intermittent, permanent } = memory.records;
  const records = diagnosis.casp?.blocks ?? [];
  const ranks = blocks.flatMap((block) => block.ranks);
  return {
    verdict: diagnosis.verdict,
    located: truth.defects.length > 0 && truth.defects.every(({ located }) => located),
    defects: diagnosis.defects.length,
    'last-test': memory.lastTest,
    'completed-tests': memory.completedTests,
    records: transient + intermittent + permanent,
    'transient-records': transient,
    'intermittent-records': intermittent,
    'permanent-records': permanent,
    overflow: memory.overflowCount,
    'block-findings': ranks.length,
    'spares-in-use': sum(records.map(({ sparesInUse }) => sparesInUse.length)),
    'degraded-blocks': records.filter(({ health }) => health !== 'sound').length,
    'module-located': ranks.length > 0 && ranks.every((rank) => rank === 1),
    'functional-failures': blocks.filter(({ failedAtMs }) => failedAtMs !== undefined).length,
    preemptions: sum(records.map(({ preemptions }) => preemptions)),
    'missed-intervals': sum(records.map(({ missedIntervals }) => missedIntervals)),
  };
}

export function compare(key: string, expected: Value | { min?: number; max?: number }, actual: Value): Check {
  if (typeof expected !== 'object')
    return { key, expected: String(expected), actual: String(actual), met: expected === actual };
  const { min = 0, max = Infinity } = expected;
  const range = max === Infinity ? `at least ${min}` : min === 0 ? `at most ${max}` : `from ${min} to ${max}`;
  return { key, expected: range, actual: String(actual), met: Number(actual) >= min && Number(actual) <= max };
}

export function checkExpectations(expectations: Expectations, visit: Omit<VisitResult, 'checks'>): Check[] {
  return Object.entries(observed(visit)).flatMap(([key, actual]) => {
    const expected = expectations[key as keyof Expectations];
    return expected === undefined ? [] : compare(key, expected, actual);
  });
}
