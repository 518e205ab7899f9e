/** What a description of an LBIST must keep to, whether a user typed it or a plan stored it. */
import { quote } from '../input/input-error.js';
import { sourceCount, type Circuit } from '../netlist/circuit.js';
import { cellName } from '../scan/cells.js';
import { MISR_RESETS, type Lbist } from '../stumps/lbist.js';
import { SETTING_LIMITS, type PlanSettings } from '../stumps/settings.js';
import { FORMS, statesOf, type ShiftRegister } from '../stumps/shift-register.js';
import { cellCount } from '../stumps/stumps.js';

export const LBIST_LIMITS = {
  prpgWidth: [2, 1024],
  misrWidth: SETTING_LIMITS.misrWidth,
  shifts: [1, 2 ** 18],
  chains: SETTING_LIMITS.chains,
} as const;

/** Every chain is followed through every shift of a pattern. */
const MOST_CHAIN_SHIFTS = 2 ** 24;

/** Checks one part of a description. It gets the part's keys, so that a reader of files can name the line. */
export type PartCheck = (path: readonly (string | number)[], check: () => void) => void;

function demand(condition: boolean, reason: string): void {
  if (!condition) throw new RangeError(reason);
}

function checkRange(value: number, [least, most]: readonly [number, number], what: string): void {
  demand(value >= least && value <= most, `expected from ${least} to ${most} ${what}`);
}

function checkStages(stages: readonly number[], { width }: ShiftRegister, name: string): void {
  demand(stages.length > 0, `needs at least one stage of the ${name}`);
  const seen = new Set<number>();
  for (const stage of stages) {
    demand(stage < width, `the ${name} has no stage ${stage}. Its stages count from 0 to ${width - 1}.`);
    demand(seen.size < seen.add(stage).size, `stage ${stage} is listed twice, and would cancel itself`);
  }
}

function checkRegister(register: ShiftRegister, key: 'prpg' | 'misr', at: PartCheck): void {
  const { width, form, taps, xnor, seed } = register;
  at([key, 'width'], () => checkRange(width, LBIST_LIMITS[`${key}Width`], 'stages'));
  at([key, 'form'], () => demand(FORMS.includes(form), `expected ${FORMS.join(' or ')}`));
  at([key, 'taps'], () => checkStages(taps, register, key.toUpperCase()));
  at([key, 'xnor'], () => demand(!xnor || form === 'fibonacci', 'only the fibonacci form has an XNOR feedback'));
  at([key, 'seed'], () => demand(seed >> BigInt(width) === 0n, `has more bits than the ${width} stages`));
}

/** Every input and flip-flop gets its value from exactly one place. */
function checkCells({ chains, inputs }: Lbist, circuit: Circuit, at: PartCheck): void {
  const isFed = new Uint8Array(cellCount(circuit));
  const feed = (cell: number, limit: number): void => {
    demand(cell < limit, `the circuit has no cell ${cell}`);
    demand(isFed[cell]++ === 0, `${quote(cellName(circuit, cell))} is listed twice`);
  };
  chains.forEach(({ cells }, chain) =>
    cells.forEach((cell, place) => at(['chains', chain, 'cells', place], () => feed(cell, isFed.length))),
  );
  for (const { input } of inputs) at(['inputs', circuit.names[input]], () => feed(input, circuit.inputCount));
  const demandFed = (first: number, end: number, reason: string): void => {
    const left = circuit.names.slice(first, end).filter((_, index) => !isFed[first + index]);
    const others = left.length > 3 ? ` and ${left.length - 3} more` : '';
    demand(left.length === 0, `lacks ${left.slice(0, 3).map(quote).join(', ')}${others}. ${reason}`);
  };
  at(['chains'], () => demandFed(circuit.inputCount, sourceCount(circuit), 'Every flip-flop must be in a chain.'));
  at(['inputs'], () => demandFed(0, circuit.inputCount, 'Hold each input at 0 or 1, or give its PRPG stages.'));
}

/** Throws a RangeError, through `at`, for the first part that does not fit the others or the circuit. */
export function checkLbist(lbist: Lbist, circuit: Circuit, at: PartCheck = (_, check) => check()): void {
  const { prpg, misr, shifts, chains, inputs } = lbist;
  checkRegister(prpg, 'prpg', at);
  checkRegister(misr, 'misr', at);
  at(['misr', 'reset'], () => demand(MISR_RESETS.includes(misr.reset), `expected ${MISR_RESETS.join(' or ')}`));
  const [, stepped] = statesOf(prpg, prpg.seed, 2);
  const lockUp = 'the PRPG never leaves this state, as with all zeros under XOR feedback, or all ones under XNOR';
  at(['prpg', 'seed'], () => demand(stepped !== prpg.seed, lockUp));
  at(['chains'], () => checkRange(chains.length, LBIST_LIMITS.chains, 'chains'));
  at(['shifts'], () => {
    checkRange(shifts, [1, Math.min(LBIST_LIMITS.shifts[1], Math.floor(MOST_CHAIN_SHIFTS / chains.length))], 'shifts');
    const longest = Math.max(...chains.map(({ cells }) => cells.length));
    demand(shifts >= longest, `expected at least ${longest}, since the longest chain has so many cells`);
  });
  chains.forEach(({ cells, from, to }, chain) => {
    at(['chains', chain, 'cells'], () => demand(cells.length > 0, 'is empty'));
    at(['chains', chain, 'from'], () => checkStages(from, prpg, 'PRPG'));
    at(['chains', chain, 'to'], () => checkStages(to, misr, 'MISR'));
  });
  for (const { input, from } of inputs)
    if (typeof from !== 'number') at(['inputs', circuit.names[input]], () => checkStages(from, prpg, 'PRPG'));
  checkCells(lbist, circuit, at);
}

/** Throws a RangeError for a setting that would add to hardware that is already designed. */
export function checkLbistSettings({ reference, reconfigurable, sharedCompactor, cellTests }: PlanSettings): void {
  demand(
    reference.scheme === 'full' && !reconfigurable && !sharedCompactor && !cellTests,
    'a plan made with --lbist has full golden signatures, and no added scan hardware',
  );
}
