import type { Circuit } from '../netlist/circuit.js';
import type { Modules } from './modules.js';
import type { BlockProgram, CaspProgram } from './program.js';

/** A block with its test: all that is needed to flash it, and later to diagnose it. */
export interface Block extends BlockProgram {
  readonly circuit: Circuit;
  readonly modules: Modules;
}

export type CaspPlan = CaspProgram<Block>;

/** Nets times pairs. The timed simulation keeps a waveform for each. */
export const MOST_WAVEFORMS = 2 ** 26;
