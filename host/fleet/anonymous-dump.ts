import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import type { Diagnosis } from '../diagnosis/core/result.js';
import { contradictionsOf } from '../files/contradictions.js';

/** A dump without what sets its unit apart from others that failed alike, and the way back. */
export interface AnonymousDump {
  readonly dump: Dump;
  /** Turns the diagnosis of the anonymous dump into that of the unit's own. */
  readonly restore: (diagnosis: Diagnosis) => Diagnosis;
}

/** The fields that hold no key cycle and no record id, or whose key cycles and ids are renumbered here. */
const UNDERSTOOD = {
  dump: ['identity', 'memory'],
  memory: [
    ...['keyCycle', 'completedTests', 'capacity', 'overflowCount'],
    ...['records', 'sessions', 'overflowSignatures', 'window', 'history'],
  ],
  record: [
    ...['id', 'session', 'signature', 'startSignature', 'classification', 'status', 'occurrences'],
    ...['firstKeyCycle', 'lastKeyCycle', 'conditions'],
  ],
  range: ['firstPattern', 'keyCycle', 'signatures'],
  test: ['keyCycle', 'slot', 'firstSession', 'sessionCount', 'retried', 'failed', 'result'],
};

const NO_CONDITIONS = { timeMs: 0, temperatureC: 0, supplyMv: 0 };

const isBlank = (value: unknown): boolean => value === undefined || (Array.isArray(value) && value.length === 0);

const holdsOnly = (fields: readonly string[], part: object): boolean =>
  Object.entries(part).every(([field, value]) => fields.includes(field) || isBlank(value));

const isUnderstood = (dump: Dump): boolean =>
  holdsOnly(UNDERSTOOD.dump, dump) &&
  holdsOnly(UNDERSTOOD.memory, dump.memory) &&
  dump.memory.records.every((record) => holdsOnly(UNDERSTOOD.record, record)) &&
  (dump.memory.window?.ranges ?? []).every((range) => holdsOnly(UNDERSTOOD.range, range)) &&
  dump.memory.history.every((test) => holdsOnly(UNDERSTOOD.test, test));

/** Replaces numbers by their ranks, which keeps their order. Zero stays zero. */
class Ranks {
  private readonly values: number[];
  private readonly ranks: Map<number, number>;

  constructor(values: readonly number[]) {
    this.values = [...new Set([0, ...values])].sort((a, b) => a - b);
    this.ranks = new Map(this.values.map((value, rank) => [value, rank]));
  }

  readonly of = (value: number): number => this.ranks.get(value) as number;
  readonly back = (rank: number): number => this.values[rank];
}

function renumbered(memory: UnitMemory, cycles: Ranks, ids: Ranks): UnitMemory {
  return {
    ...memory,
    keyCycle: cycles.of(memory.keyCycle),
    completedTests: Math.min(memory.completedTests, 1),
    records: memory.records.map((record) => ({
      ...record,
      id: ids.of(record.id),
      firstKeyCycle: cycles.of(record.firstKeyCycle),
      lastKeyCycle: cycles.of(record.lastKeyCycle),
      conditions: NO_CONDITIONS,
    })),
    ...(memory.window && {
      window: { ranges: memory.window.ranges.map((range) => ({ ...range, keyCycle: cycles.of(range.keyCycle) })) },
    }),
    history: memory.history.map((test) => ({ ...test, keyCycle: cycles.of(test.keyCycle) })),
  };
}

function numberedBack(diagnosis: Diagnosis, cycles: Ranks, ids: Ranks): Diagnosis {
  return {
    ...diagnosis,
    defects: diagnosis.defects.map((defect) => ({
      ...defect,
      records: defect.records.map(ids.back),
      ...(defect.firstKeyCycle !== undefined && { firstKeyCycle: cycles.back(defect.firstKeyCycle) }),
    })),
    unexplainedRecords: diagnosis.unexplainedRecords.map(ids.back),
  };
}

/**
 * The diagnoser asks only in which order key cycles and record ids come, and whether any test was completed. It does not
 * look at a record's conditions. A dump with any further field loses nothing but its name, since that field may refer to
 * a key cycle or a record.
 */
export function anonymise(original: Dump): AnonymousDump {
  const { identity, memory } = original;
  const { unit } = identity;
  const nameless = { ...original, identity: { ...identity, unit: '' } };
  const onlyNameless: AnonymousDump = { dump: nameless, restore: (diagnosis) => ({ ...diagnosis, unit }) };
  if (!isUnderstood(original) || contradictionsOf(original).length > 0) return onlyNameless;

  const ids = new Ranks(memory.records.map(({ id }) => id));
  const cycles = new Ranks([
    memory.keyCycle,
    ...memory.records.flatMap((record) => [record.firstKeyCycle, record.lastKeyCycle]),
    ...(memory.window?.ranges ?? []).map((range) => range.keyCycle),
    ...memory.history.map((test) => test.keyCycle),
  ]);
  const dump = { ...nameless, memory: renumbered(memory, cycles, ids) };
  // Only the true key cycles can show that a missing record has aged out.
  return contradictionsOf(dump).length > 0 ? onlyNameless : { dump, restore: restorer(unit, cycles, ids) };
}

/** A function of its own, so that a waiting unit does not keep its whole dump alive. */
function restorer(unit: string, cycles: Ranks, ids: Ranks): AnonymousDump['restore'] {
  return (diagnosis) => ({ ...numberedBack(diagnosis, cycles, ids), unit });
}
