import type { DefectMix } from '../../simulation/random-defects.js';

/** Throws a RangeError unless each chip gets one defect, inside a cell. */
export function checkOneCellDefect({ kinds, count }: DefectMix, allowed: readonly string[]): void {
  if (count !== 1 || kinds.some((kind) => !allowed.includes(kind)))
    throw new RangeError(`this study takes one defect a chip, of the kind ${allowed.join(' or ')}`);
}
