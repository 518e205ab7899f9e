/** Encodes and decodes the fields that fail records and chain records have in common. */
import type { bisd as wire } from './generated/link.js';
import type { RecordLife } from './unit-memory.js';
import { CLASSIFICATIONS, fromUint64, whole } from './wire-values.js';

type Shared = Exclude<keyof RecordLife, 'conditions'>;
type WireLife = Pick<wire.FailRecord, Shared | 'timeMs' | 'temperatureC' | 'supplyMv'>;

export function lifeToWire(record: RecordLife): WireLife {
  const { timeMs, temperatureC, supplyMv } = record.conditions;
  return {
    classification: CLASSIFICATIONS.numberOf(record.classification),
    status: whole(record.status, 0, 255),
    occurrences: whole(record.occurrences),
    firstKeyCycle: whole(record.firstKeyCycle),
    lastKeyCycle: whole(record.lastKeyCycle),
    timeMs: whole(timeMs, 0, Number.MAX_SAFE_INTEGER),
    temperatureC: whole(temperatureC, -(2 ** 31), 2 ** 31 - 1),
    supplyMv: whole(supplyMv),
  };
}

export function lifeFromWire(record: WireLife): RecordLife {
  const { occurrences, firstKeyCycle, lastKeyCycle, temperatureC, supplyMv } = record;
  return {
    classification: CLASSIFICATIONS.nameOf(record.classification),
    status: whole(record.status, 0, 255),
    occurrences,
    firstKeyCycle,
    lastKeyCycle,
    conditions: {
      timeMs: whole(Number(fromUint64(record.timeMs)), 0, Number.MAX_SAFE_INTEGER),
      temperatureC,
      supplyMv,
    },
  };
}
