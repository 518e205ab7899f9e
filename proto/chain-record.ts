/** A scan chain that failed the flush test, in a dump and in flash. */
import { bisd as wire } from './generated/link.js';
import type { Classification, Conditions } from './unit-memory.js';
import { CLASSIFICATIONS, Enumeration, fromUint64, toUint64, whole } from './wire-values.js';

export const CHAIN_RECORD_KIND = 3;

const { Fault } = wire.ChainRecord;
const FAULT_NUMBERS = {
  'chain-stuck-at-0': Fault.STUCK_AT_0,
  'chain-stuck-at-1': Fault.STUCK_AT_1,
  'chain-slow': Fault.SLOW,
  'chain-slow-to-rise': Fault.SLOW_TO_RISE,
  'chain-slow-to-fall': Fault.SLOW_TO_FALL,
  'chain-fast': Fault.FAST,
  'chain-fast-to-rise': Fault.FAST_TO_RISE,
  'chain-fast-to-fall': Fault.FAST_TO_FALL,
};
const FAULTS = new Enumeration('chain fault', FAULT_NUMBERS);

export interface ChainRecord {
  /** From the same count as the ids of fail records. */
  readonly id: number;
  readonly chain: number;
  /** Absent if the chain's answer fits no single kind. */
  readonly fault?: keyof typeof FAULT_NUMBERS;
  readonly faultCount: number;
  /** Of the flushed bits that such a fault can change, those that it did. */
  readonly activationPercent: number;
  /** The latest wrong answer to the flush pattern. */
  readonly response: bigint;
  readonly classification: Classification;
  readonly status: number;
  /** The slots in which the chain was found broken. */
  readonly occurrences: number;
  readonly firstKeyCycle: number;
  readonly lastKeyCycle: number;
  readonly conditions: Conditions;
}

/** As the firmware keeps it. The status is worked out when it is read. */
export interface ChainEntry extends Omit<ChainRecord, 'status'> {
  /** Whether the chain has not passed since. */
  readonly isActive: boolean;
  readonly lastTestedCycle: number;
}

export function encodeChainRecord(record: ChainRecord): Uint8Array {
  const { timeMs, temperatureC, supplyMv } = record.conditions;
  return wire.ChainRecord.encode({
    chain: whole(record.chain),
    fault: record.fault ? FAULTS.numberOf(record.fault) : Fault.MIXED,
    faultCount: whole(record.faultCount),
    activationPercent: whole(record.activationPercent),
    response: toUint64(record.response),
    classification: CLASSIFICATIONS.numberOf(record.classification),
    status: whole(record.status, 0, 255),
    occurrences: whole(record.occurrences),
    firstKeyCycle: whole(record.firstKeyCycle),
    lastKeyCycle: whole(record.lastKeyCycle),
    timeMs: whole(timeMs, 0, Number.MAX_SAFE_INTEGER),
    temperatureC: whole(temperatureC, -(2 ** 31), 2 ** 31 - 1),
    supplyMv: whole(supplyMv),
  }).finish();
}

/** Throws if `body` is no chain record. */
export function decodeChainRecord(id: number, body: Uint8Array): ChainRecord {
  const record = wire.ChainRecord.decode(body);
  const { chain, occurrences, firstKeyCycle, lastKeyCycle, temperatureC, supplyMv } = record;
  return {
    ...{ id, chain, occurrences, firstKeyCycle, lastKeyCycle },
    ...(record.fault !== Fault.MIXED && { fault: FAULTS.nameOf(record.fault) }),
    faultCount: whole(record.faultCount, 1, 64),
    activationPercent: whole(record.activationPercent, 1, 100),
    response: fromUint64(record.response),
    classification: CLASSIFICATIONS.nameOf(record.classification),
    status: whole(record.status, 0, 255),
    conditions: {
      timeMs: whole(Number(fromUint64(record.timeMs)), 0, Number.MAX_SAFE_INTEGER),
      temperatureC,
      supplyMv,
    },
  };
}
