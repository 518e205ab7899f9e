import type { TestSummary } from '../../proto/unit-memory.js';
import type { WatchedEvent } from '../link/watch.js';
import { formatCount, plural } from '../numbers/format.js';

export const describeTest = ({ result, sessionCount, failed, retried }: TestSummary): string =>
  `${result.toUpperCase()}: ${plural(sessionCount, 'session')} ran, ${formatCount(failed)} failed, ${formatCount(retried)} passed on a retry.`;

export function describeEvent(event: WatchedEvent): string {
  if (event.kind === 'lost') return `(${plural(event.count, 'event')} lost on the line)`;
  const { kind, keyCycle, timeMs, slot, session, attempt, signature, classification, result, chain } = event;
  const details = [
    slot,
    event.block !== undefined && `block ${event.block}`,
    chain !== undefined && `chain ${chain}`,
    // At the end of a test the session is only where the next would begin.
    session !== undefined && kind !== 'test-ended' && `session ${session}`,
    attempt !== undefined && `attempt ${attempt}`,
    signature !== undefined && `signature 0x${signature.toString(16).padStart(8, '0')}`,
    classification,
    result,
  ];
  const time = `${(timeMs / 1000).toFixed(3)} s`.padStart(12);
  return `${time}  key cycle ${keyCycle}  ${kind.padEnd(12)}  ${details.filter(Boolean).join(', ')}`.trimEnd();
}
