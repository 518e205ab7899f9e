/** A scan chain that failed the flush test, in a dump and in flash. */
import { bisd as wire } from './generated/link.js';
import { lifeFromWire, lifeToWire } from './record-life.js';
import type { RecordLife } from './unit-memory.js';
import { Enumeration, fromUint64, toUint64, whole } from './wire-values.js';

/** In the order of their numbers. */
export const CHAIN_FAULTS = [
  'chain-stuck-at-0',
  'chain-stuck-at-1',
  'chain-slow',
  'chain-slow-to-rise',
  'chain-slow-to-fall',
  'chain-fast',
  'chain-fast-to-rise',
  'chain-fast-to-fall',
] as const;
type FaultName = (typeof CHAIN_FAULTS)[number];

const { Fault } = wire.ChainRecord;
const FAULT_NUMBERS: Record<FaultName, wire.ChainRecord.Fault> = {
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

/** Its `occurrences` are the slots in which the chain was found broken. */
export interface ChainRecord extends RecordLife {
  /** From the same count as the ids of fail records. */
  readonly id: number;
  readonly chain: number;
  /** Absent if the chain's answer fits no single kind. */
  readonly fault?: FaultName;
  readonly faultCount: number;
  /** Of the flushed bits that such a fault can change, those that it did. */
  readonly activationPercent: number;
  /** The latest wrong answer to the flush pattern. */
  readonly response: bigint;
}

export function encodeChainRecord(record: ChainRecord): Uint8Array {
  return wire.ChainRecord.encode({
    chain: whole(record.chain),
    fault: record.fault ? FAULTS.numberOf(record.fault) : Fault.MIXED,
    faultCount: whole(record.faultCount),
    activationPercent: whole(record.activationPercent),
    response: toUint64(record.response),
    ...lifeToWire(record),
  }).finish();
}

/** Throws if `body` is no chain record. */
export function decodeChainRecord(id: number, body: Uint8Array): ChainRecord {
  const record = wire.ChainRecord.decode(body);
  return {
    id,
    chain: record.chain,
    ...(record.fault !== Fault.MIXED && { fault: FAULTS.nameOf(record.fault) }),
    faultCount: whole(record.faultCount, 1, 64),
    activationPercent: whole(record.activationPercent, 1, 100),
    response: fromUint64(record.response),
    ...lifeFromWire(record),
  };
}
