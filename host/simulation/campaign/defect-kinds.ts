import type { DefectKind } from '../../../bist/faults/defect.js';
import { parseDefectKind } from '../../../bist/faults/injection.js';

const KIND_GROUPS = new Map<string, DefectKind[]>([
  ['stuck-at', ['stuck-at-0', 'stuck-at-1']],
  ['slow-edge', ['slow-to-rise', 'slow-to-fall']],
  ['wired', ['wired-and', 'wired-or']],
]);

/** One kind as `--inject` spells it, or the name of a group. Throws a RangeError on anything else. */
export const parseDefectKinds = (text: string): DefectKind[] =>
  KIND_GROUPS.get(text.trim().toLowerCase()) ?? [parseDefectKind(text)];
