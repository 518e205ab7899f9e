/** Values that both the link's messages and the dump hold. */
import Long from 'long';
import type { bisd as wire } from './generated/dump.js';
import type { Classification, TestResult, TestSlot, TestSummary, UnitIdentity } from './unit-memory.js';

/** Bytes that passed their checksum and still make no sense. */
export class MalformedError extends Error {}

/** Maps the names of a protobuf enum, listed in the order of their numbers. */
export class Enumeration<Name extends string> {
  constructor(
    private readonly title: string,
    private readonly names: readonly Name[],
  ) {}

  numberOf(name: Name): number {
    return this.names.indexOf(name);
  }

  nameOf(number: number): Name {
    if (!(number in this.names)) throw new MalformedError(`there is no ${this.title} ${number}`);
    return this.names[number];
  }
}

export const CLASSIFICATIONS = new Enumeration<Classification>('classification', [
  'permanent',
  'intermittent',
  'transient',
]);
export const SLOTS = new Enumeration<TestSlot>('test slot', ['key-on', 'key-off', 'on-demand']);
export const RESULTS = new Enumeration<TestResult>('test result', ['incomplete', 'passed', 'failed']);

/** protobufjs would silently wrap or truncate a number that does not fit. */
export function whole(value: number, least = 0, most = 2 ** 32 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${value} cannot be stored: expected a whole number from ${least} to ${most}`);
}

/** protobufjs would silently write a bigint as zero. */
export const toUint64 = (value: bigint): Long => Long.fromBigInt(value, true);

export const fromUint64 = (value: Long | number): bigint =>
  typeof value === 'number' ? BigInt(value) : (BigInt(value.high >>> 0) << 32n) | BigInt(value.low >>> 0);

export function identityFromWire(identity: wire.Identity.$Properties | null | undefined): UnitIdentity {
  return {
    unit: identity?.unit ?? '',
    firmware: identity?.firmware ?? '',
    planFingerprint: identity?.planFingerprint ?? '',
  };
}

export function summaryToWire(summary: TestSummary): wire.TestSummary.$Properties {
  return {
    keyCycle: whole(summary.keyCycle),
    slot: SLOTS.numberOf(summary.slot),
    firstSession: whole(summary.firstSession),
    sessionCount: whole(summary.sessionCount),
    retried: whole(summary.retried),
    failed: whole(summary.failed),
    result: RESULTS.numberOf(summary.result),
  };
}

export function summaryFromWire(decoded: wire.TestSummary.$Properties): TestSummary {
  const { keyCycle, slot, firstSession, sessionCount, retried, failed, result } = decoded as wire.TestSummary;
  return {
    keyCycle,
    slot: SLOTS.nameOf(slot),
    firstSession,
    sessionCount,
    retried,
    failed,
    result: RESULTS.nameOf(result),
  };
}
