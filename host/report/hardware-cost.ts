import { cellTestCost } from '../../bist/plan/cell-test-cost.js';
import type { Plan } from '../../bist/plan/plan.js';
import { reconfigurableCost } from '../../bist/plan/reconfigurable-cost.js';
import { compactorCost } from '../../bist/scan/compactor.js';
import type { HardwareCost } from '../../bist/stumps/scan-hardware.js';
import { formatBytes, formatMilliseconds, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';

/** One for each option. It gives nothing for a plan without that option. */
const COSTS: readonly ((plan: Plan) => HardwareCost | undefined)[] = [reconfigurableCost, compactorCost, cellTestCost];

export const hardwareCosts = (plan: Plan): HardwareCost[] => COSTS.flatMap((costOf) => costOf(plan) ?? []);

function describeTime({ timeMs, longestTimeMs }: HardwareCost): string {
  const usual = timeMs > 0 ? `${formatMilliseconds(timeMs)} more in each slot` : 'no more time';
  return longestTimeMs > timeMs ? `${usual}, or up to ${formatMilliseconds(longestTimeMs)} after a wrong bit` : usual;
}

export function describeHardware(costs: readonly HardwareCost[]): string[] {
  const rows = costs.map((cost) => [
    cost.option,
    `${plural(cost.gates, 'gate')}, ${formatBytes(cost.memoryBytes)}, ${describeTime(cost)}`,
  ]);
  return rows.length > 0 ? ['Added scan hardware', ...indent(table(rows, 'll'))] : [];
}
