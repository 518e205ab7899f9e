import type { RAW_METHOD_NAMES } from '../diagnosis/core/result.js';
import { cellFromBits } from '../diagnosis/logic/cells/from-bits.js';
import type { RawMethod } from '../diagnosis/logic/fail-log/raw-method.js';
import { derric } from './derric.js';
import { dsie } from './dsie.js';
import { stuckAtCover } from './stuck-at-cover.js';

export type RawMethodName = (typeof RAW_METHOD_NAMES)[number];

export const RAW_METHODS: Record<RawMethodName, RawMethod> = {
  derric,
  dsie,
  'stuck-at-cover': stuckAtCover,
  'cell-internal': cellFromBits,
};
