import { makeCell } from './cell.js';
import { flipFlop, latch } from './family.js';

/** The registers that Verilog's `always` and BLIF's `.latch` stand for. Their pins are Q, C, D, R and S, in that order. */
export const FLIP_FLOP = makeCell('', flipFlop({ clock: 'C' }, 'Q=IQ'));
export const ASYNCHRONOUS_FLIP_FLOP = makeCell('', flipFlop({ clock: 'C', clear: 'R', preset: 'S' }, 'Q=IQ'));
export const LATCH = makeCell('', latch({ clock: 'C' }, 'Q=IQ'));

/** A flip-flop on the one global clock, which the netlist does not show. Its pin C is not read. */
export const GLOBAL_CLOCK_FLIP_FLOP = makeCell('', flipFlop({ clock: '0' }, 'Q=IQ'), FLIP_FLOP.pins);
