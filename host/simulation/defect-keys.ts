import type { z } from 'zod';
import { parseChainKind, type ChipDefect } from '../../bist/chip/chip-defect.js';
import { MAX_DEFECTS, type DefectKind } from '../../bist/faults/defect.js';
import { parseDefectKind } from '../../bist/faults/injection.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { parseProbability } from '../../bist/input/quantities.js';
import { CHAIN_KINDS, isStuck, type ChainKind } from '../../bist/scan/chain-fault.js';
import { INTERNAL_KINDS } from '../../bist/scan/internal/faults.js';
import { CONTROL_KINDS } from '../../bist/scan/reconfigurable/stuck-control.js';
import { TREE_KINDS } from '../../bist/scan/trees/tree-fault.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween, yesOrNo } from '../files/yaml-values.js';
import type { DefectMix } from './random-defects.js';

const KIND_GROUPS = new Map<string, DefectKind[]>([
  ['stuck-at', ['stuck-at-0', 'stuck-at-1']],
  ['slow-edge', ['slow-to-rise', 'slow-to-fall']],
  ['wired', ['wired-and', 'wired-or']],
  ['opens', ['open-at-0', 'open-at-1', 'open-coupled']],
]);

const CHAIN_GROUPS = new Map<string, ChainKind[]>([
  ['chain-stuck-at', CHAIN_KINDS.filter(isStuck)],
  ['chain-any', [...CHAIN_KINDS]],
]);

const groupIn = <Kind>(groups: ReadonlyMap<string, Kind[]>, text: string): Kind[] | undefined =>
  groups.get(findKeyword(text, [...groups.keys()]) ?? '');

/** One kind as `--inject` spells it, or the name of a group. Throws a RangeError on anything else. */
export const parseDefectKinds = (text: string): DefectKind[] => groupIn(KIND_GROUPS, text) ?? [parseDefectKind(text)];

export const parseChainKinds = (text: string): ChainKind[] => groupIn(CHAIN_GROUPS, text) ?? [parseChainKind(text)];

function parseChipKinds(text: string): ChipDefect['kind'][] {
  const inScanPath = findKeyword(text, [...TREE_KINDS, ...CONTROL_KINDS, ...INTERNAL_KINDS]);
  if (inScanPath) return [inScanPath];
  return /^chain/i.test(text) ? parseChainKinds(text) : parseDefectKinds(text);
}

const mixKeys = <Kind extends string>(parseKinds: (text: string) => Kind[]): z.ZodType<DefectMix<Kind>> =>
  mapping({
    kinds: oneOrMore(parsed(parseKinds)),
    count: wholeBetween(0, MAX_DEFECTS).default(1),
    placement: choice(['uniform', 'cone']).default('uniform'),
    branches: yesOrNo.default(true),
    tables: choice(['common', 'any']).default('common'),
    activation: oneOrMore(parsed(parseProbability).refine((share) => share > 0, 'must be above 0')).default([1]),
    'visible-within': wholeBetween(1, 2 ** 24).optional(),
  }).transform(({ kinds, activation, 'visible-within': visibleWithin, ...rest }) => ({
    ...rest,
    ...(visibleWithin && { visibleWithin }),
    kinds: kinds.flat(),
    activations: activation,
  }));

/** A mix of random defects in the logic, as campaigns spell it. */
export const defectKeys = mixKeys(parseDefectKinds);

/** The same for scenarios, which can also draw the kinds of the scan path. */
export const chipDefectKeys = mixKeys(parseChipKinds);
