import type { Misr } from './misr.js';
import { parityOf, successiveStates } from './polynomial.js';
import { sessionCount, sessionPatterns, type PlanSettings } from './settings.js';

export type ReferenceSettings = Pick<PlanSettings, 'reference' | 'patterns' | 'sessionLength' | 'misrWidth'>;

/** The bits compared after a session. A carried MISR ends on the whole test's signature, which is compared in full. */
export function referenceBits(settings: ReferenceSettings, session: number): number {
  const { reference, misrWidth } = settings;
  if (reference.scheme === 'full') return misrWidth;
  return reference.scheme === 'parity' && session === sessionCount(settings) - 1 ? misrWidth : reference.bits;
}

/** What the comparator makes of a session's signature, to compare with the stored golden signature. */
export function digest(settings: ReferenceSettings, misr: Misr, session: number, signature: bigint): bigint {
  const { reference } = settings;
  if (reference.scheme === 'shadow') return BigInt.asUintN(reference.bits, misr.fold(signature, new BigUint64Array(1)));
  if (reference.scheme === 'full' || session === sessionCount(settings) - 1) return signature;
  const window = successiveStates(signature, reference.bits, misr.polynomial);
  return window.reduce((parities, state) => (parities << 1n) | BigInt(parityOf(state)), 0n);
}

/** Clocks that the comparison adds to each session. A shadow MISR runs beside the next pattern, and so costs none. */
export const compareCycles = ({ reference }: ReferenceSettings): number =>
  reference.scheme === 'parity' ? reference.bits : 0;

/** The MISR at the start of the session after one that ended on `signature`. */
export function nextStart(settings: ReferenceSettings, misr: Misr, signature: bigint): bigint {
  return settings.reference.scheme === 'parity' ? misr.clock(signature, compareCycles(settings)) : 0n;
}

/** What is left of a session's start state when the session ends. */
export function carryThrough(settings: ReferenceSettings, misr: Misr, session: number, start: bigint): bigint {
  return start === 0n ? 0n : misr.multiply(start, misr.factorAfter(sessionPatterns(settings, session).count));
}

/**
 * The golden signatures as the chip stores them, from the signature that each session leaves in a MISR that starts at
 * zero.
 */
export function storedGoldenSignatures(
  settings: ReferenceSettings,
  misr: Misr,
  signatures: BigUint64Array,
): BigUint64Array {
  let start = 0n;
  return signatures.map((own, session) => {
    const signature = own ^ carryThrough(settings, misr, session, start);
    start = nextStart(settings, misr, signature);
    return digest(settings, misr, session, signature);
  });
}
