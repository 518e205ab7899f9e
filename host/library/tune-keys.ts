/** The budgets of `tune`, as the flags of `bisd tune NETLIST` spell them. */
import type { z } from 'zod';
import { parseBudget, parseBytes, parseHertz, parseProbability, parseRate } from '../../bist/input/quantities.js';
import { checkedValue } from '../files/yaml-file.js';
import { mapping, parsed, wholeBetween } from '../files/yaml-values.js';
import { parseDefectKinds } from '../simulation/defect-keys.js';
import type { DesignTestOptions } from '../simulation/design-test.js';
import { withDefaultBudgets, type Budgets } from '../tuning/design/budgets.js';
import type { TuneBudgets } from './types.js';

const [share, size, time] = [parseProbability, parseBytes, parseBudget].map((parse) => parsed(parse).optional());

const tuneKeys = mapping({
  'upset-rate': parsed(parseRate),
  coverage: share,
  'key-on-budget': time,
  'key-off-budget': time,
  'max-key-cycles': wholeBetween(1, 1e6).optional(),
  'max-rom': size,
  'max-fail-memory': size,
  'max-memory': size,
  'max-area': share,
  'max-false-reject': share,
  clock: parsed(parseHertz).optional(),
  defects: wholeBetween(0, 100_000).default(100),
} satisfies Record<keyof TuneBudgets, z.ZodType>);

/** Throws a RangeError on a bad one. */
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
  const sample = { defects: keys.defects, kinds: parseDefectKinds('stuck-at'), activation: 1, seed: 1 };
  return { budgets, options: { space: { fixed: { clockHz: keys.clock } }, sample } };
}
