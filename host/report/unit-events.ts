import type { Sighting } from '../link/watch.js';
import { plural } from '../numbers/format.js';

export function describeSighting(sighting: Sighting): string {
  if (sighting.kind === 'lost') return `(${plural(sighting.count, 'event')} lost on the line)`;
  const { kind, keyCycle, timeMs, slot, session, attempt, signature, classification, result, chain } = sighting;
  const details = [
    slot,
    sighting.block !== undefined && `block ${sighting.block}`,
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
