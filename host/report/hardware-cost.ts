import type { HardwareCost } from '../../bist/plan/hardware-cost.js';
import { formatBytes, formatMilliseconds, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';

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
