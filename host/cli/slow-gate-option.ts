import type { CaspPlan } from '../../bist/casp/block.js';
import { quote } from '../../bist/input/input-error.js';
import { parsePicoseconds } from '../../bist/input/quantities.js';
import type { Ageing } from '../../ecu/hardware/casp/ageing-logic.js';
import { blockNamed, parseTransitionFaults } from '../simulation/casp/slow-gates.js';
import { buildCasp, type SimulatedCasp } from '../simulation/casp/subsystem.js';
import { UsageError } from './options.js';

function parseSlowGate(plan: CaspPlan, text: string): { block: number; ageing: Ageing[] } {
  const parts = /^([^:]*):(.*)=([^=]*)$/.exec(text);
  if (!parts) throw new RangeError('expected BLOCK:KIND:NET=DELAY, such as brake:slow-to-rise:n41=2ns');
  const block = blockNamed(plan, parts[1].trim());
  const constant = { byPs: parsePicoseconds(parts[3]), afterMs: 1, exponent: 0 };
  const edges = parseTransitionFaults(plan.blocks[block].circuit, parts[2]);
  return { block, ageing: edges.map((edge) => ({ ...edge, ...constant })) };
}

/** The plan's blocks, with the gates that `--slow-gate` names. */
export function caspWithSlowGates(
  plan: CaspPlan,
  clockHz: number,
  texts: readonly string[],
  seed: number,
): SimulatedCasp {
  const ageing = plan.blocks.map((): Ageing[] => []);
  for (const text of texts) {
    try {
      const slow = parseSlowGate(plan, text);
      ageing[slow.block].push(...slow.ageing);
    } catch (error) {
      throw error instanceof RangeError ? new UsageError(`--slow-gate ${quote(text)}: ${error.message}`) : error;
    }
  }
  return buildCasp(plan, clockHz, ageing, seed);
}
