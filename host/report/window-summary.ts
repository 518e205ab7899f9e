import { signatureCount, type SignatureWindow } from '../../proto/signature-window.js';
import { formatCount, plural } from '../numbers/format.js';
import { hex, titledTable } from './record-tables.js';

const SIGNATURES_A_ROW = 8;

export function describeWindow(window: SignatureWindow): string {
  const [first, last] = [window.ranges[0].keyCycle, window.ranges[window.ranges.length - 1].keyCycle];
  const cycles =
    first === last ? `key cycle ${formatCount(first)}` : `key cycles ${formatCount(first)} to ${formatCount(last)}`;
  return `${plural(signatureCount(window), 'signature')} of single patterns, from ${cycles}`;
}

/** A long range takes several rows. */
export function windowTable({ ranges }: SignatureWindow = { ranges: [] }): string[] {
  const rows = ranges.flatMap(({ firstPattern, keyCycle, signatures }) =>
    Array.from({ length: Math.ceil(signatures.length / SIGNATURES_A_ROW) }, (_, row) => {
      const part = signatures.slice(row * SIGNATURES_A_ROW, (row + 1) * SIGNATURES_A_ROW);
      const first = firstPattern + row * SIGNATURES_A_ROW;
      return [
        String(keyCycle),
        `${first}-${first + part.length - 1}`,
        part.map((signature) => hex(signature)).join(' '),
      ];
    }),
  );
  return titledTable('Signature window', ['key cycle', 'patterns', 'signatures'], 'rrl', rows);
}
