import { gatesInOrder, type Design } from '../design/design.js';
import { logicOfGate, not, simplified, type Logic } from '../logic.js';
import { treesOf } from './controls.js';

/** A wider gate is constant only if a tied input decides it. */
const MAX_SIMPLIFIED_INPUTS = 8;

/** The level of each net that never changes, and undefined for the others. */
export type Levels = readonly (boolean | undefined)[];

/** Carries ties, and the `assumed` levels, forward through the gates. A net that is found constant surely is. */
export function constantLevels(design: Design, assumed: ReadonlyMap<number, boolean> = new Map()): Levels {
  const { roots, inverted } = treesOf(design);
  const levels = design.names.map((_, net) => assumed.get(net));
  const signalOf = (net: number): Logic<number> => levels[net] ?? (inverted[net] ? not(roots[net]) : roots[net]);
  for (const [net, { gate, inputs }] of gatesInOrder(design)) {
    const isNarrow = inputs.length <= MAX_SIMPLIFIED_INPUTS;
    const mayDecide = (input: number, pin: number): boolean =>
      levels[input] !== undefined || (isNarrow && inputs.findIndex((other) => roots[other] === roots[input]) < pin);
    if (inputs.length > 0 && !inputs.some(mayDecide)) continue;
    const logic = logicOfGate(gate, inputs.map(signalOf));
    const value = isNarrow ? simplified(logic) : logic;
    if (typeof value === 'boolean') levels[net] ??= value;
  }
  return levels;
}
