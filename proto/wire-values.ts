/** Values that both the link's messages and the dump hold. */
import { bisd as wire } from './generated/link.js';
import type { Classification, TestResult, TestSlot, TestSummary, UnitIdentity } from './unit-memory.js';

/** Bytes that passed their checksum and still make no sense. */
export class MalformedError extends Error {}

/** For the parts that a reader can do without. */
export function orNothing<Value>(decode: () => Value): Value | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}

/** Maps the names that the program uses to the values of a protobuf enum, and back. */
export class Enumeration<Name extends string, Value extends number> {
  private readonly names: ReadonlyMap<Value, Name>;

  constructor(
    private readonly title: string,
    private readonly values: Record<Name, Value>,
  ) {
    this.names = new Map((Object.keys(values) as Name[]).map((name) => [values[name], name]));
  }

  numberOf(name: Name): Value {
    return this.values[name];
  }

  nameOf(value: Value): Name {
    const name = this.names.get(value);
    if (name === undefined) throw new MalformedError(`there is no ${this.title} ${value}`);
    return name;
  }
}

export const CLASSIFICATIONS = new Enumeration<Classification, wire.Classification>('classification', {
  permanent: wire.Classification.CLASSIFICATION_PERMANENT,
  intermittent: wire.Classification.CLASSIFICATION_INTERMITTENT,
  transient: wire.Classification.CLASSIFICATION_TRANSIENT,
});

export const SLOTS = new Enumeration<TestSlot, wire.Slot>('test slot', {
  'key-on': wire.Slot.SLOT_KEY_ON,
  'key-off': wire.Slot.SLOT_KEY_OFF,
  'on-demand': wire.Slot.SLOT_ON_DEMAND,
});

export const RESULTS = new Enumeration<TestResult, wire.Result>('test result', {
  incomplete: wire.Result.RESULT_INCOMPLETE,
  passed: wire.Result.RESULT_PASSED,
  failed: wire.Result.RESULT_FAILED,
});

/** protobufjs would silently wrap or truncate a number that does not fit. */
export function whole(value: number, least = 0, most = 2 ** 32 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${value} cannot be stored: expected a whole number from ${least} to ${most}`);
}

type Uint64 = wire.FailRecord['signature'];

/** `encode` would silently write a bigint as zero, but `fromObject` converts it exactly. */
export const toUint64 = (value: bigint): Uint64 => wire.OverflowSignature.fromObject({ signature: value }).signature;

export const fromUint64 = (value: Uint64): bigint =>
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
  const { keyCycle, slot, firstSession, sessionCount, retried, failed, result } = new wire.TestSummary(decoded);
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
