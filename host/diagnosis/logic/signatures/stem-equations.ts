import { addLane, countBits, hasLane } from '../../../../bist/sim/lanes.js';
import { ENTRY } from '../../../../bist/sim/stem-errors.js';
import { isShort, slotMask, type Slot } from '../../core/lane-map.js';
import { LinearSystem } from '../../core/linear-system.js';
import type { ResidualSyndrome, SimulatedFaults } from './activation.js';
import type { StemView } from './stem-view.js';

/** With more dependent columns than this, an equation's solutions are too many to list. */
const MOST_FREEDOM = 4;

const NO_COLUMNS = new Int32Array(0);
const system = new LinearSystem();

/** An unexplained observation that flips of one stem could explain. Its unknowns are the lanes in which it flipped. */
export interface Equation {
  /** The slot, and its place in the map. */
  readonly slot: Slot;
  readonly index: number;
  readonly residual: ResidualSyndrome;
  /** Every solution, as a mask within the slot's word, if the slot is short and they are few. */
  readonly solutions?: readonly number[];
  /** Otherwise, the stem's syndromes in the slot's lanes: lane, low word, high word. */
  readonly columns: Int32Array;
}

function equationOf(
  slot: Slot,
  index: number,
  residual: ResidualSyndrome,
  syndromes: Int32Array,
  start: number,
  end: number,
): Equation | undefined {
  if (slot.observation.kind === 'failure') return { slot, index, residual, columns: NO_COLUMNS };
  system.reset().addUntagged(residual.freeColumns);
  const zeroSums: number[] = [];
  for (let at = start; at < end && (isShort(slot) || system.rank < slot.observation.bits); at += ENTRY) {
    if (!system.add(syndromes[at + 1], syndromes[at + 2], 1 << syndromes[at])) zeroSums.push(system.tags);
  }
  if (!system.solve(residual.low, residual.high)) return undefined;
  if (!isShort(slot) || zeroSums.length > MOST_FREEDOM)
    return { slot, index, residual, columns: syndromes.subarray(start, end) };
  const solutions = zeroSums.reduce((all, zero) => [...all, ...all.map((solution) => solution ^ zero)], [system.tags]);
  return { slot, index, residual, columns: NO_COLUMNS, solutions };
}

/** The equations that have a solution at the stem. No site in its region can solve any other. */
export function equationsOf({ map, residuals }: SimulatedFaults, { syndromes }: StemView): Equation[] {
  const equations: Equation[] = [];
  for (let start = 0, end = 0; start < syndromes.length; start = end) {
    const index = map.slotOf[syndromes[start]];
    while (end < syndromes.length && map.slotOf[syndromes[end]] === index) end += ENTRY;
    const residual = residuals[index];
    const equation = residual && equationOf(map.slots[index], index, residual, syndromes, start, end);
    if (equation) equations.push(equation);
  }
  return equations;
}

/** Whether flipping the stem in exactly the lanes of `flips` explains the observation. */
export function isSolvedBy({ slot, residual, solutions, columns }: Equation, flips: Int32Array): boolean {
  if (solutions) return solutions.includes(flips[slot.first >> 5] & slotMask(slot));
  let { low, high } = residual;
  for (let at = 0; at < columns.length; at += ENTRY) {
    if (!hasLane(flips, columns[at])) continue;
    low ^= columns[at + 1];
    high ^= columns[at + 2];
  }
  return system.reset().addUntagged(residual.freeColumns).solve(low, high);
}

export const NO_SOLUTION = -1;
export const MANY_SOLUTIONS = -2;

/** Solves with flips only in the lanes of `excited`. Returns how many flips that takes, and sets them in `taken`. */
export function solveWithin(equation: Equation, excited: Int32Array, taken?: Int32Array): number {
  const { slot, residual, solutions, columns } = equation;
  if (solutions) {
    const allowed = excited[slot.first >> 5];
    let [found, count] = [0, 0];
    for (const solution of solutions) if ((solution & ~allowed) === 0 && ++count === 1) found = solution;
    if (count !== 1) return count === 0 ? NO_SOLUTION : MANY_SOLUTIONS;
    if (taken) taken[slot.first >> 5] |= found;
    return countBits(found);
  }
  const lanes: number[] = [];
  let isUnique = true;
  system.reset().addUntagged(residual.freeColumns);
  for (let at = 0; at < columns.length; at += ENTRY) {
    if (!hasLane(excited, columns[at])) continue;
    if (system.rank === slot.observation.bits) return MANY_SOLUTIONS;
    isUnique &&= lanes.length < 32;
    if (!system.add(columns[at + 1], columns[at + 2], 1 << (lanes.push(columns[at]) - 1))) isUnique = false;
  }
  if (!system.solve(residual.low, residual.high)) return NO_SOLUTION;
  if (!isUnique) return MANY_SOLUTIONS;
  const flipped = lanes.filter((_, column) => (system.tags >>> column) & 1);
  if (taken) for (const lane of flipped) addLane(taken, lane);
  return flipped.length;
}
