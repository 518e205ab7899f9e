import { Gate } from '../circuit.js';
import { graphOf, settleGates, type Design, type Register } from '../design/design.js';
import { findLoop } from '../ordering.js';
import { Fingerprints } from './fingerprints.js';

/** Each round searches the whole design, so after this many, the remaining latches all become scan cells. */
const LOOP_ROUNDS = 20;

function withBuffers(design: Design, latches: ReadonlySet<Register>): Design {
  const drivers = [...design.drivers];
  for (const { state, next, origin, dataPin } of latches) {
    drivers[state] = {
      origin,
      pin: drivers[state]?.pin ?? '',
      gate: { kind: Gate.Buffer, inputs: [dataPin] },
      inputs: [next],
    };
  }
  return { ...design, drivers, registers: design.registers.filter((register) => !latches.has(register)) };
}

/**
 * Replaces with a buffer each latch that is open while the clocks rest at 0: those of clock gates, lock-up latches, and
 * the first half of a master-slave pair. A latch that would close a loop stays a register.
 */
export function openLatches(design: Design, clockPorts: readonly number[]): Design {
  if (design.registers.every(({ kind }) => kind === 'flip-flop')) return design;
  const { values, ones } = new Fingerprints(design);
  for (const net of clockPorts) values[net] = 0n;
  settleGates(design, values, ones);
  const open = new Set(
    design.registers.filter(({ kind, clock }) => kind === 'clock gate' || (kind === 'latch' && values[clock] === ones)),
  );
  for (let round = 0; round < LOOP_ROUNDS; round++) {
    const opened = withBuffers(design, open);
    const loop = new Set(findLoop(graphOf(opened)));
    const culprit = [...open].find(({ state }) => loop.has(state));
    if (!culprit) return opened;
    open.delete(culprit);
  }
  return withBuffers(design, new Set([...open].filter(({ kind }) => kind === 'clock gate')));
}
