import { compactorCost } from '../../bist/scan/compactor.js';
import type { HardwareCost } from '../../bist/scan/hardware.js';
import { reconfigurableCost } from '../../bist/scan/reconfigurable/cost.js';
import { cellTestCost } from '../../bist/scan/internal/cost.js';
import type { Plan } from '../../bist/stumps/plan.js';
import { formatBytes, formatMilliseconds, plural } from '../quantities.js';
import { indent, table } from './terminal.js';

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
