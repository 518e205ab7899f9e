import type { CaspPlan } from '../../../bist/casp/block.js';
import { parseDefect } from '../../../bist/faults/injection.js';
import { quote } from '../../../bist/input/input-error.js';
import { didYouMean } from '../../../bist/input/nearest.js';
import { Gate, netCount, sourceCount, type Circuit } from '../../../bist/netlist/circuit.js';
import type { Slowdown, TransitionFault } from '../../../ecu/hardware/casp/timed-logic.js';

/** About one gate's delay. */
const STEP_PS = 100;

export function blockNamed({ blocks }: CaspPlan, name: string): number {
  const names = blocks.map((block) => block.name);
  if (names.includes(name)) return names.indexOf(name);
  const hint = didYouMean(name, names) || ` Its blocks are ${names.join(', ')}.`;
  throw new RangeError(`the plan has no block ${quote(name)}.${hint}`);
}

export const formatSlowEdge = (circuit: Circuit, { gate, rising }: TransitionFault): string =>
  `${rising ? 'slow-to-rise' : 'slow-to-fall'}:${circuit.names[gate]}`;

/** Reads `slow-to-rise:NET`, `slow-to-fall:NET`, or `slow:NET` for both. Throws a RangeError on anything else. */
export function parseTransitionFaults(circuit: Circuit, text: string): TransitionFault[] {
  const { kind, site: gate, activation } = parseDefect(circuit, text);
  if (!kind.startsWith('slow') || activation < 1)
    throw new RangeError('expected slow-to-rise:NET, slow-to-fall:NET or slow:NET');
  if (gate < sourceCount(circuit) || gate >= netCount(circuit) || circuit.kinds[gate] === Gate.Capture)
    throw new RangeError(`${quote(text)} does not name the output of a gate`);
  return (kind === 'slow' ? [false, true] : [kind === 'slow-to-rise']).map((rising) => ({ gate, rising }));
}

/** Slows a gate step by step until `fails`. Beyond a whole period no further delay changes anything. */
export function leastFailing(
  edge: TransitionFault,
  periodPs: number,
  fails: (slowdown: Slowdown) => boolean,
): Slowdown | undefined {
  for (let extraPs = STEP_PS; extraPs <= periodPs + STEP_PS; extraPs += STEP_PS) {
    if (fails({ ...edge, extraPs })) return { ...edge, extraPs };
  }
  return undefined;
}
