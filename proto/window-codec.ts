/** The ranges of a signature window, which the dump and the flash journal lay out alike. */
import { bisd as wire } from './generated/link.js';
import type { WindowRange } from './signature-window.js';
import { fromUint64, toUint64, whole } from './wire-values.js';

export const rangeToWire = ({ firstPattern, keyCycle, signatures }: WindowRange): wire.WindowRange.$Properties => ({
  firstPattern: whole(firstPattern),
  keyCycle: whole(keyCycle),
  signatures: signatures.map(toUint64),
});

export function rangeFromWire(decoded: wire.WindowRange.$Properties): WindowRange {
  const { firstPattern, keyCycle, signatures } = new wire.WindowRange(decoded);
  return { firstPattern, keyCycle, signatures: signatures.map(fromUint64) };
}
