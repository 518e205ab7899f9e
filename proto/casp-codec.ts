import type { BlockFinding, BlockStatus, Health, Remedy } from './casp-memory.js';
import { bisd as wire } from './generated/link.js';
import { Enumeration, fromUint64, MalformedError, whole } from './wire-values.js';

const MOST_VERDICT_BYTES = 2 ** 13;

const HEALTHS = new Enumeration<Health, wire.BlockStatus.Health>('health', {
  sound: wire.BlockStatus.Health.SOUND,
  degraded: wire.BlockStatus.Health.DEGRADED,
  retired: wire.BlockStatus.Health.RETIRED,
});

const REMEDIES = new Enumeration<Remedy, wire.BlockFinding.Remedy>('remedy', {
  open: wire.BlockFinding.Remedy.OPEN,
  repaired: wire.BlockFinding.Remedy.REPAIRED,
  degraded: wire.BlockFinding.Remedy.DEGRADED,
  retired: wire.BlockFinding.Remedy.RETIRED,
});

export const statusToWire = (status: BlockStatus): wire.BlockStatus.$Properties => ({
  ...status,
  health: HEALTHS.numberOf(status.health),
});

export function statusFromWire(decoded: wire.BlockStatus.$Properties): BlockStatus {
  const status = new wire.BlockStatus(decoded);
  const { name, sparesInUse, rounds, preemptions, missedIntervals, lastMissKeyCycle } = status;
  const { drivenMs, isolatedMs, longestGapMs } = status;
  if (![drivenMs, isolatedMs, longestGapMs].every((ms) => ms >= 0 && ms < Infinity))
    throw new MalformedError('a block has an impossible time');
  const counts = { rounds, preemptions, missedIntervals, lastMissKeyCycle };
  return { name, health: HEALTHS.nameOf(status.health), sparesInUse, ...counts, drivenMs, isolatedMs, longestGapMs };
}

export function encodeFinding({ failedTests, conditions, counts, remedy, ...rest }: BlockFinding): Uint8Array {
  const verdicts = new Uint8Array(1 + (failedTests[failedTests.length - 1] >> 3));
  for (const test of failedTests) verdicts[test >> 3] |= 1 << (test & 7);
  const body = { ...rest, ...conditions, verdicts, counts: [...counts], remedy: REMEDIES.numberOf(remedy) };
  return wire.BlockFinding.encode(body).finish();
}

/** Throws if `body` is no finding. */
export function decodeFinding(id: number, body: Uint8Array): BlockFinding {
  const finding = wire.BlockFinding.decode(body);
  const { block, keyCycle, temperatureC, supplyMv, verdicts, counts, diagnosisCycles, triedSpares } = finding;
  const tests = Array.from({ length: 8 * whole(verdicts.length, 1, MOST_VERDICT_BYTES) }, (_, test) => test);
  const failedTests = tests.filter((test) => (verdicts[test >> 3] >> (test & 7)) & 1);
  if (failedTests.length === 0) throw new MalformedError('a finding has no failed test');
  const timeMs = whole(Number(fromUint64(finding.timeMs)), 0, Number.MAX_SAFE_INTEGER);
  const [conditions, remedy] = [{ timeMs, temperatureC, supplyMv }, REMEDIES.nameOf(finding.remedy)];
  return { id, block, keyCycle, conditions, failedTests, counts, diagnosisCycles, remedy, triedSpares };
}
