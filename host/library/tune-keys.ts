/** What `tune` and `tunePlan` take, as the flags of `bisd tune` spell it. Each reader throws a RangeError on a bad value. */
import type { z } from 'zod';
import {
  parseBudget,
  parseBytes,
  parseHertz,
  parseMilliseconds,
  parseProbability,
  parseRate,
} from '../../bist/input/quantities.js';
import { MAX_SESSIONS, parseReference, SETTING_LIMITS } from '../../bist/stumps/settings.js';
import { checkedValue } from '../files/yaml-file.js';
import { mapping, oneOrMore, parsed, wholeBetween } from '../files/yaml-values.js';
import { parseDefectKinds } from '../simulation/defect-keys.js';
import type { DesignTestOptions } from '../simulation/design-test.js';
import type { DefectSample } from '../simulation/tuning-resolution.js';
import { withDefaultBudgets, type Budgets } from '../tuning/design/budgets.js';
import type { Limits } from '../tuning/recommend.js';
import type { Axes } from '../tuning/subject.js';
import type { PlanSweep, TuneBudgets } from './types.js';

const [share, size, budget, time] = [parseProbability, parseBytes, parseBudget, parseMilliseconds].map((parse) =>
  parsed(parse).optional(),
);
const keyCycles = wholeBetween(1, 1e6).optional();
const defects = wholeBetween(0, 100_000);

const tuneKeys = mapping({
  'upset-rate': parsed(parseRate),
  coverage: share,
  'key-on-budget': budget,
  'key-off-budget': budget,
  'max-key-cycles': keyCycles,
  'max-rom': size,
  'max-fail-memory': size,
  'max-memory': size,
  'max-area': share,
  'max-false-reject': share,
  clock: parsed(parseHertz).optional(),
  defects: defects.default(100),
} satisfies Record<keyof TuneBudgets, z.ZodType>);

const sweepKeys = mapping({
  'upset-rate': parsed(parseRate),
  sessions: oneOrMore(wholeBetween(1, MAX_SESSIONS)).optional(),
  attempts: oneOrMore(wholeBetween(1, SETTING_LIMITS.attempts[1])).optional(),
  reference: oneOrMore(parsed(parseReference)).optional(),
  'max-time': time,
  'max-expected-time': time,
  'max-key-cycles': keyCycles,
  'max-memory': size,
  'max-false-reject': share,
  'max-false-permanent': share,
  'min-resolution': share,
  defects: defects.default(40),
} satisfies Record<keyof PlanSweep, z.ZodType>);

const sampleOf = (count: number): DefectSample => ({
  defects: count,
  kinds: parseDefectKinds('stuck-at'),
  activation: 1,
  seed: 1,
});

export function readTuneKeys(given: TuneBudgets): { budgets: Budgets; options: DesignTestOptions } {
  const keys = checkedValue(tuneKeys, given);
  const budgets = withDefaultBudgets({
    coverage: keys.coverage,
    keyOnMs: keys['key-on-budget'],
    keyOffMs: keys['key-off-budget'],
    keyCycles: keys['max-key-cycles'],
    romBytes: keys['max-rom'],
    failMemoryBytes: keys['max-fail-memory'],
    totalBytes: keys['max-memory'],
    area: keys['max-area'],
    upsetRate: keys['upset-rate'],
    falseRejectRate: keys['max-false-reject'],
  });
  return { budgets, options: { space: { fixed: { clockHz: keys.clock } }, sample: sampleOf(keys.defects) } };
}

export function readSweepKeys(given: PlanSweep): {
  upsetRate: number;
  axes: Partial<Axes>;
  limits: Limits;
  sample: DefectSample;
} {
  const keys = checkedValue(sweepKeys, given);
  if (keys['min-resolution'] !== undefined && keys.defects === 0)
    throw new RangeError('min-resolution needs defects to diagnose: give defects above 0');
  const limits: Limits = {
    maxTime: keys['max-time'],
    maxExpectedTime: keys['max-expected-time'],
    maxKeyCycles: keys['max-key-cycles'],
    maxMemory: keys['max-memory'],
    maxFalseReject: keys['max-false-reject'],
    maxFalsePermanent: keys['max-false-permanent'],
    minResolution: keys['min-resolution'],
  };
  const axes = { sessions: keys.sessions, attempts: keys.attempts, references: keys.reference };
  return { upsetRate: keys['upset-rate'], axes, limits, sample: sampleOf(keys.defects) };
}
