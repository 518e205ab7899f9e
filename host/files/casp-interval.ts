import { shortestIntervalMs } from '../../bist/casp/cost.js';
import type { BlockProgram, CaspProgram } from '../../bist/casp/program.js';
import { formatMilliseconds, formatPercent } from '../numbers/format.js';

/** Why the availability budget cannot afford the block's interval at this clock, if it cannot. */
export function intervalObjection(program: CaspProgram, block: BlockProgram, clockHz: number): string | undefined {
  const least = shortestIntervalMs(program, block, clockHz);
  if (block.intervalMs >= least) return undefined;
  const need = `${formatMilliseconds(least)} to leave the block ${formatPercent(program.availability)} available`;
  return `is too short for a round of tests: it must be above ${need}`;
}
