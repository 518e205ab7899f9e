/** A plan's settings as scenarios and campaigns spell them. */
import { z } from 'zod';
import {
  DEFAULT_DISTINGUISHING_SEEDS,
  DISTINGUISHING_SEED_LIMITS,
  TOP_UP_LIMITS,
  type TopUpChoices,
} from '../../bist/atpg/choices.js';
import { parseBudget, parseHertz } from '../../bist/input/quantities.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { makePlan, type Plan, type WorkOptions } from '../../bist/plan/plan.js';
import { CELL_TESTS, HARDWARE_LIMITS } from '../../bist/stumps/scan-hardware.js';
import { parseReference, POLICIES, RULES, SETTING_LIMITS, type PlanSettings } from '../../bist/stumps/settings.js';
import { parseTestPointAmount, TEST_POINT_LIMITS, type TestPointChoices } from '../../bist/testability/choices.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween, yesOrNo } from '../files/yaml-values.js';

export const setting = (name: keyof typeof SETTING_LIMITS, description: string): z.ZodOptional<z.ZodType<number>> =>
  wholeBetween(SETTING_LIMITS[name][0], SETTING_LIMITS[name][1]).optional().describe(description);

const topUpSettings = mapping({
  transitions: yesOrNo.optional().describe('Aim at transition faults too.'),
  'max-seeds': wholeBetween(...TOP_UP_LIMITS.maxSeeds)
    .optional()
    .describe('Default: as many as it takes.'),
  'lfsr-width': wholeBetween(0, Number.MAX_SAFE_INTEGER)
    .optional()
    .describe('Bits in a seed. Default: the narrowest LFSR that holds every test.'),
  'conflict-limit': wholeBetween(...TOP_UP_LIMITS.conflictLimit)
    .optional()
    .describe('For the search for one test.'),
});

const pointAmount = parsed(parseTestPointAmount);

const testPointSettings = mapping({
  amount: pointAmount.describe('A share of the gates, such as 1%, or a number of points.'),
  'keep-off': oneOrMore(parsed(String))
    .optional()
    .describe('Nets, cells and modules that get no point. A * is any text.'),
  'points-per-cell': wholeBetween(...TEST_POINT_LIMITS.pointsACell)
    .optional()
    .describe('Control points that one added scan cell drives, and observe points that it captures.'),
});

export const planSettings = mapping({
  patterns: setting('patterns', 'Pseudo-random patterns.'),
  'session-length': setting('sessionLength', 'Patterns a signature.'),
  attempts: setting('attempts', 'Runs of a failing session, the first included.'),
  'fail-memory': setting('failMemory', 'Entries in the fail memory.'),
  'overflow-signatures': setting('overflowSignatures', 'Signatures that sum up what a full memory cannot hold.'),
  window: setting('windowPatterns', 'Signatures of single patterns, taken once a defect is confirmed. 0 for none.'),
  chains: setting('chains', 'Scan chains.'),
  'misr-width': setting('misrWidth', 'Bits in a signature.'),
  reference: parsed(parseReference).optional().describe('full, parity:L or shadow:L.'),
  clock: parsed(parseHertz).optional().describe('The scan clock, such as 20MHz.'),
  policy: choice(POLICIES).optional().describe('After a failure, fill the fail memory or stop.'),
  rule: choice(RULES).optional().describe('What is permanent: a repeated signature, or failing all attempts.'),
  'key-on-budget': parsed(parseBudget).optional().describe('Test time at key-on: a time, unlimited or none.'),
  'key-off-budget': parsed(parseBudget).optional().describe('Test time at key-off: a time, unlimited or none.'),
  'ageing-cycles': setting('ageingCycles', 'Clean key cycles after which a record is forgotten.'),
  seed: setting('seed', 'Seeds the pattern generator and the wiring.'),
  reconfigurable: wholeBetween(...HARDWARE_LIMITS.reconfigurable)
    .optional()
    .describe('Chains among which multiplexers let a flush cross over.'),
  'shared-compactor': wholeBetween(...HARDWARE_LIMITS.sharedCompactor)
    .optional()
    .describe('Chains that share one masked XOR output in the workshop.'),
  'cell-tests': choice(CELL_TESTS).optional().describe('The flushes that find faults inside scan cells.'),
  'test-points': z
    .union(
      [pointAmount, testPointSettings],
      'expected a share of the gates such as 1%, a number, or settings with an amount',
    )
    .optional()
    .describe('Add control and observe points.'),
  'top-up': z
    .union([yesOrNo, topUpSettings], 'expected true, false, or settings such as max-seeds')
    .optional()
    .describe('Add stored seeds for the faults that the pseudo-random patterns miss.'),
  distinguish: z
    .union([yesOrNo, wholeBetween(...DISTINGUISHING_SEED_LIMITS)], 'expected true, false, or the most seeds to add')
    .optional()
    .describe('Add stored seeds that tell apart faults with the same responses: true, or at most so many.'),
});

export type PlanKeys = z.output<typeof planSettings>;

const choicesOf = (keys: PlanKeys): Partial<PlanSettings> => ({
  patterns: keys.patterns,
  sessionLength: keys['session-length'],
  attempts: keys.attempts,
  failMemory: keys['fail-memory'],
  overflowSignatures: keys['overflow-signatures'],
  windowPatterns: keys.window,
  chains: keys.chains,
  misrWidth: keys['misr-width'],
  reference: keys.reference,
  clockHz: keys.clock,
  policy: keys.policy,
  rule: keys.rule,
  keyOnBudgetMs: keys['key-on-budget'],
  keyOffBudgetMs: keys['key-off-budget'],
  ageingCycles: keys['ageing-cycles'],
  seed: keys.seed,
  reconfigurable: keys.reconfigurable,
  sharedCompactor: keys['shared-compactor'],
  cellTests: keys['cell-tests'],
});

function topUpOf({ 'top-up': keys }: PlanKeys): TopUpChoices | undefined {
  if (typeof keys !== 'object') return keys ? {} : undefined;
  const { transitions, 'max-seeds': maxSeeds, 'lfsr-width': lfsrWidth, 'conflict-limit': conflictLimit } = keys;
  return { transitions, maxSeeds, lfsrWidth, conflictLimit };
}

function testPointsOf({ 'test-points': keys }: PlanKeys): TestPointChoices | undefined {
  if (!keys || !('amount' in keys)) return keys && { amount: keys };
  return { amount: keys.amount, keepOff: keys['keep-off'], pointsACell: keys['points-per-cell'] };
}

/** Loads what the keys need, and returns the step that makes the plan. That throws a RangeError if they do not fit. */
export async function planMaker(keys: PlanKeys, options: WorkOptions): Promise<(circuit: Circuit) => Plan> {
  const [testPoints, topUp] = [testPointsOf(keys), topUpOf(keys)];
  const distinguish = keys.distinguish === true ? DEFAULT_DISTINGUISHING_SEEDS : keys.distinguish || undefined;
  if (!testPoints && !topUp && !distinguish) return (circuit) => makePlan(circuit, choicesOf(keys), options);
  const { designPlan } = await import('../../bist/plan/design-plan.js');
  return (circuit) => designPlan(circuit, choicesOf(keys), { testPoints, topUp, distinguish }, options).plan;
}
