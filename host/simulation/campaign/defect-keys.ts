import { z } from 'zod';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween } from '../../files/yaml-values.js';
import { parseProbability } from '../../quantities.js';
import { parseDefectKinds } from './defect-kinds.js';
import type { DefectMix } from './random-defects.js';

/** A mix of random defects as campaigns spell it. */
export const defectKeys = mapping({
  kinds: oneOrMore(parsed(parseDefectKinds)),
  count: wholeBetween(0, MAX_DEFECTS).default(1),
  placement: choice(['uniform', 'cone']).default('uniform'),
  branches: z.boolean().default(true),
  tables: choice(['common', 'any']).default('common'),
  activation: oneOrMore(parsed(parseProbability).refine((share) => share > 0, 'must be above 0')).default([1]),
}).transform(({ kinds, activation, ...rest }): DefectMix => ({
  ...rest,
  kinds: kinds.flat(),
  activations: activation,
}));
