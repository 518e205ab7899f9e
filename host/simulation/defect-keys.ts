import { MAX_DEFECTS, type DefectKind } from '../../bist/faults/defect.js';
import { parseDefectKind } from '../../bist/faults/injection.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { parseProbability } from '../../bist/input/quantities.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween, yesOrNo } from '../files/yaml-values.js';
import type { DefectMix } from './random-defects.js';

const KIND_GROUPS = new Map<string, DefectKind[]>([
  ['stuck-at', ['stuck-at-0', 'stuck-at-1']],
  ['slow-edge', ['slow-to-rise', 'slow-to-fall']],
  ['wired', ['wired-and', 'wired-or']],
  ['opens', ['open-at-0', 'open-at-1', 'open-coupled']],
]);

/** One kind as `--inject` spells it, or the name of a group. Throws a RangeError on anything else. */
export const parseDefectKinds = (text: string): DefectKind[] =>
  KIND_GROUPS.get(findKeyword(text, [...KIND_GROUPS.keys()]) ?? '') ?? [parseDefectKind(text)];

/** A mix of random defects as campaigns spell it. */
export const defectKeys = mapping({
  kinds: oneOrMore(parsed(parseDefectKinds)),
  count: wholeBetween(0, MAX_DEFECTS).default(1),
  placement: choice(['uniform', 'cone']).default('uniform'),
  branches: yesOrNo.default(true),
  tables: choice(['common', 'any']).default('common'),
  activation: oneOrMore(parsed(parseProbability).refine((share) => share > 0, 'must be above 0')).default([1]),
  'visible-within': wholeBetween(1, 2 ** 24).optional(),
}).transform(({ kinds, activation, 'visible-within': visibleWithin, ...rest }): DefectMix => ({
  ...rest,
  ...(visibleWithin && { visibleWithin }),
  kinds: kinds.flat(),
  activations: activation,
}));
