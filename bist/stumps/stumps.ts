import { derived } from '../derived.js';
import { outputCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { Random } from '../random.js';
import type { Lbist } from './lbist.js';
import { maskOf, primitivePolynomial, successiveStates } from './polynomial.js';
import { SETTING_LIMITS, type PlanSettings } from './settings.js';

/** LFSR stages that the phase shifter adds up for each chain. */
export const PHASE_TAPS = 5;
/** MISR stages that the XOR network feeds from each chain. An odd number, so that a lone error changes the parity. */
export const MISR_TAPS = 5;
/** The first is the usual width. The others make room for the care bits of deterministic patterns. */
export const LFSR_WIDTHS: readonly number[] = [64, 128, 256, 512, 1024];
/** The widest that a stored plan may have. */
export const MAX_LFSR_WIDTH = 1280;
const USUAL_CHAIN_LENGTH = 64;
const WIRING_TRIES = 20;

/**
 * The logic BIST hardware, in the STUMPS architecture: PRPG (an LFSR) → phase shifter → scan chains → XOR network → MISR.
 *
 * Scan cells are numbered inputs first, then flip-flops, then outputs. An input's wrapper cell drives the logic and
 * captures 0; an output's only captures.
 *
 * This is the normal form of its description (lbist.ts). Stage i of the LFSR holds the bit that leaves it i shifts later,
 * and the MISR is in Galois form.
 */
export interface Stumps {
  readonly lfsrPolynomial: bigint;
  readonly lfsrSeed: bigint;
  /** The LFSR stages that feed each chain. */
  readonly phaseTaps: readonly (readonly number[])[];
  /** The cells of each chain, from scan-in to scan-out. */
  readonly chains: readonly Uint32Array[];
  /** The MISR stages that each chain feeds, as a bit mask. */
  readonly misrTaps: readonly bigint[];
  readonly misrPolynomial: bigint;
  readonly reseeding?: Reseeding;
  /** The inputs that have no wrapper cell. */
  readonly inputs?: readonly InputDrive[];
  /** What the fields above follow from, if somebody else designed the hardware. */
  readonly described?: Lbist;
}

export interface InputDrive {
  readonly input: number;
  /** The level at which it is held, or the PRPG stages whose XOR it follows. */
  readonly from: 0 | 1 | readonly number[];
}

/** Deterministic patterns that follow the pseudo-random ones. Before each, the LFSR is loaded from memory. */
export interface Reseeding {
  readonly firstPattern: number;
  /** One after another, each starting on a new word. */
  readonly seeds: Int32Array;
}

export const cellCount = (circuit: Circuit): number => sourceCount(circuit) + outputCount(circuit);

/** The design's own scan chains, and new ones for the other cells: no longer than usual, or than its own. */
export const naturalChains = derived((circuit: Circuit): Uint32Array[] => {
  const own = (circuit.annotations?.scanChains ?? []).map((chain) => chain.map((flop) => circuit.inputCount + flop));
  const isChained = new Uint8Array(cellCount(circuit));
  for (const chain of own) for (const cell of chain) isChained[cell] = 1;
  const others = Uint32Array.from(isChained.keys()).filter((cell) => !isChained[cell]);
  const length = own.reduce((longest, chain) => Math.max(longest, chain.length), USUAL_CHAIN_LENGTH);
  return [...own, ...cut(others, Math.ceil(others.length / length))];
});

export const defaultChainCount = (circuit: Circuit): number =>
  Math.min(SETTING_LIMITS.chains[1], naturalChains(circuit).length);

/**
 * Shifts a pattern. bisd takes one more than the longest chain. The last shift launches the transitions, and with the
 * extra one no cell then holds a bit of the previous response, so that a pattern's result depends on nothing but its seed.
 */
export const shiftCount = derived(
  ({ chains, described }: Pick<Stumps, 'chains' | 'described'>): number =>
    described?.shifts ?? chains.reduce((longest, chain) => Math.max(longest, chain.length + 1), 0),
);

/** The same as `cellCount`, but from the chains instead of the circuit. It stops at the last cell that is in a chain. */
export const cellsIn = derived(({ chains }: Pick<Stumps, 'chains'>): number =>
  chains.reduce((cells, chain) => chain.reduce((most, cell) => Math.max(most, cell + 1), cells), 0),
);

/** For each scan cell, the signature that a lone 1 in it leaves by the end of its pattern's unload. */
export const cellWeights = derived((stumps: Stumps): BigUint64Array => {
  const weights = new BigUint64Array(cellsIn(stumps));
  stumps.chains.forEach((chain, index) => {
    const states = successiveStates(stumps.misrTaps[index], shiftCount(stumps), stumps.misrPolynomial);
    chain.forEach((cell, depth) => (weights[cell] = states[states.length - chain.length + depth]));
  });
  return weights;
});

/** Cuts the cells, in order, into chains whose lengths differ by at most one. */
export function cut(cells: Uint32Array, chains: number): Uint32Array[] {
  const boundary = (chain: number): number => Math.floor((chain * cells.length) / chains);
  return Array.from({ length: chains }, (_, chain) => cells.subarray(boundary(chain), boundary(chain + 1)));
}

/** For any other number of chains than the natural one, those are joined end to end and cut anew. */
function stitch(circuit: Circuit, chains: number): Uint32Array[] {
  const natural = naturalChains(circuit);
  return natural.length === chains ? natural : cut(Uint32Array.from(natural.flatMap((chain) => [...chain])), chains);
}

function pickStages(random: Random, count: number, width: number): number[] {
  const stages = new Set<number>();
  while (stages.size < count) stages.add(random.below(width));
  return [...stages].sort((a, b) => a - b);
}

/**
 * Wires each chain to stages of a register, trying again while its `traces` collide with those of an earlier chain.
 * A narrow register may have too few states for that, and then the last try stands.
 */
function wire(chains: number, pick: () => number[], traces: (stages: number[]) => (bigint | string)[]): number[][] {
  const taken = new Set<bigint | string>();
  return Array.from({ length: chains }, () => {
    for (let tries = 1; ; tries++) {
      const stages = pick();
      const own = traces(stages);
      if (tries < WIRING_TRIES && own.some((trace) => taken.has(trace))) continue;
      for (const trace of own) taken.add(trace);
      return stages;
    }
  });
}

export function designStumps(
  circuit: Circuit,
  settings: Pick<PlanSettings, 'chains' | 'misrWidth' | 'seed'>,
  lfsrWidth: number = LFSR_WIDTHS[0],
): Stumps {
  const cells = cellCount(circuit);
  const chains = stitch(circuit, Math.min(settings.chains, cells));
  const random = new Random(settings.seed, 'stumps');
  const misrPolynomial = primitivePolynomial(settings.misrWidth);
  // Taps with equal gaps would give two chains the same bits a few shifts apart.
  const phaseTaps = wire(
    chains.length,
    () => pickStages(random, PHASE_TAPS, lfsrWidth),
    (stages) => [stages.map((stage) => stage - stages[0]).join()],
  );
  // Cells with equal weights could not be told apart, and their errors would cancel.
  const misrTaps = wire(
    chains.length,
    () => pickStages(random, MISR_TAPS, settings.misrWidth),
    (stages) => successiveStates(maskOf(stages), shiftCount({ chains }), misrPolynomial),
  ).map(maskOf);
  const lfsrSeed = random.bits(lfsrWidth) | 1n;
  return { lfsrPolynomial: primitivePolynomial(lfsrWidth), lfsrSeed, phaseTaps, chains, misrTaps, misrPolynomial };
}
