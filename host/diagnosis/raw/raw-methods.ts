import { derric } from '../backtracing/derric.js';
import { dsie } from '../backtracing/dsie.js';
import { cellFromBits } from '../cells/from-bits.js';
import type { RAW_METHOD_NAMES } from '../diagnosis.js';
import type { RawMethod } from './raw-method.js';
import { stuckAtCover } from './stuck-at-cover.js';

export type RawMethodName = (typeof RAW_METHOD_NAMES)[number];

export const RAW_METHODS: Record<RawMethodName, RawMethod> = {
  derric,
  dsie,
  'stuck-at-cover': stuckAtCover,
  'cell-internal': cellFromBits,
};
