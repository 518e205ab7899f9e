import type { CoverageGap, GapKind } from '../../../bist/netlist/coverage-gaps.js';
import { describeNote } from './test-notes.js';

const GAP_WORDS: Record<GapKind, readonly [subject: string, meaning: string]> = {
  'black-box': ['black box', 'no function is known, so the logic inside is not in the fault list'],
  'missing-include': ['included file', 'not found, so any logic in it is not in the fault list'],
  'dead-register': ['dead register', 'held in reset or never clocked, but counted as working'],
  'untraced-scan-cell': [
    'untraced scan cell',
    'on no chain that could be traced, so scan enable is taken for an ordinary signal',
  ],
  'untested-cell': ['cell', 'not in the fault list, as serving only clocks, resets or scan paths, or nothing'],
};

/** A label and a line for each gap, to stand next to a coverage figure. Every design with a clock tree has untested cells. */
export const gapRows = (gaps: readonly CoverageGap[]): [string, string][] =>
  gaps.map(({ kind, names }) => {
    const [subject, action] = GAP_WORDS[kind];
    return [kind === 'untested-cell' ? 'left out' : 'warning', describeNote({ subject, action, names })];
  });

/** The same as sentences. */
export const describeGaps = (gaps: readonly CoverageGap[]): string[] =>
  gapRows(gaps).map(([label, text]) => `${label[0].toUpperCase()}${label.slice(1)}: ${text}.`);
