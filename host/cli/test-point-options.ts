import type { Command } from 'commander';
import {
  DEFAULT_POINTS_A_CELL,
  parseTestPointAmount,
  TEST_POINT_LIMITS,
  type TestPointAmount,
  type TestPointChoices,
} from '../../bist/testability/choices.js';
import { parsedBy, repeated, UsageError, wholeNumber } from './options.js';

export interface PointRuleOptions {
  keepPointsOff?: string[];
  pointsPerCell?: number;
}

export interface TestPointOptions extends PointRuleOptions {
  testPoints?: TestPointAmount;
}

export const pointRulesOf = (options: PointRuleOptions): Omit<TestPointChoices, 'amount'> => ({
  keepOff: options.keepPointsOff,
  pointsACell: options.pointsPerCell,
});

/** Undefined if the plan gets no test points. */
export function testPointChoicesOf(options: TestPointOptions): TestPointChoices | undefined {
  if (options.testPoints) return { amount: options.testPoints, ...pointRulesOf(options) };
  if (options.keepPointsOff) throw new UsageError('--keep-points-off needs --test-points');
  if (options.pointsPerCell !== undefined) throw new UsageError('--points-per-cell needs --test-points');
  return undefined;
}

export function addPointRuleOptions(command: Command): void {
  command
    .option(
      '--keep-points-off <name>',
      'a net, cell or module that gets no test point, with * for any text; repeatable',
      repeated,
    )
    .option(
      '--points-per-cell <n>',
      `control points that one added scan cell drives, and observe points that it captures (default: ${DEFAULT_POINTS_A_CELL})`,
      wholeNumber(...TEST_POINT_LIMITS.pointsACell),
    );
}

export function addTestPointOptions(command: Command): void {
  command.option(
    '--test-points <amount>',
    'add control and observe points: on a share of the gates, such as 1%, or a number of them',
    parsedBy(parseTestPointAmount),
  );
  addPointRuleOptions(command);
}
