import { makeCell } from './cell.js';
import { flipFlop, latch } from './family.js';

/** The registers that Verilog's `always` and BLIF's `.latch` stand for. Their pins are Q, C, D, R and S, in that order. */
export const FLIP_FLOP = makeCell('', flipFlop({ clock: 'C' }, 'Q=IQ'));
export const ASYNCHRONOUS_FLIP_FLOP = makeCell('', flipFlop({ clock: 'C', clear: 'R', preset: 'S' }, 'Q=IQ'));
export const LATCH = makeCell('', latch({ clock: 'C' }, 'Q=IQ'));
