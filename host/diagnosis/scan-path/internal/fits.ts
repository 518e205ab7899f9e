/** Holds every fault inside a cell, at every place in a chain, against the chain's record of the cell tests. */
import { isDeepStrictEqual } from 'node:util';
import { ChainUnderTest } from '../../../../bist/scan/internal/chain-response.js';
import { EXTREME_DATA, switchFault } from '../../../../bist/scan/internal/passage.js';
import { CELL_STEPS, sequenceOf, type CellTests, type StepFailure } from '../../../../bist/scan/internal/sequence.js';
import type { Plan } from '../../../../bist/stumps/plan.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import { behavioursUnder, type Behaviour, type Variant } from './behaviours.js';

/** The patterns repeat after so many bits. */
const PHASES = 4;
/** In a longer chain, the places to try are worked out from when the first wrong bit came. */
const MOST_SWEPT_CELLS = 128;

export interface Fit {
  readonly variants: readonly Variant[];
  readonly positions: readonly number[];
}

const firstStepOf = (failures: readonly StepFailure[]): number =>
  failures.length > 0 ? CELL_STEPS.indexOf(failures[0].step) : CELL_STEPS.length;

/** Whether the failures of a cell near scan-in could be those of a later one, whose wrong bits may come out a step sooner. */
function resembles(early: readonly StepFailure[], later: readonly StepFailure[]): boolean {
  const [one, other] = [early, later].map((own) =>
    own.reduce((mask, { step }) => mask | (1 << CELL_STEPS.indexOf(step)), 0),
  );
  const isWithin = (some: number, all: number): boolean => (some & ~(all | (all << 1) | (all >> 1))) === 0;
  return isWithin(one, other) && isWithin(other, one);
}

const failuresOf = (chain: ChainUnderTest, { variants }: Behaviour, position: number, data: number): StepFailure[] =>
  chain.failuresIn(chain.scanOut([switchFault(variants[0].cell, position, data)]));

class Fitter {
  /** Under the first few steps, then more, and last all of them. Most guesses are refuted early. */
  private readonly stages: readonly { readonly chain: ChainUnderTest; readonly seen: readonly StepFailure[] }[];
  private readonly whole: ChainUnderTest;
  private readonly everywhere: number[];

  constructor(
    { stumps }: Plan,
    tests: CellTests,
    chain: number,
    private readonly seen: readonly StepFailure[],
  ) {
    const { length } = stumps.chains[chain];
    const first = firstStepOf(seen);
    this.stages = [first + 1, Math.max(first + 2, CELL_STEPS.indexOf('hold-low')), CELL_STEPS.length].map((count) => {
      const steps = CELL_STEPS.slice(0, count);
      const own = new ChainUnderTest(sequenceOf(tests, shiftCount(stumps), steps), length);
      return { chain: own, seen: seen.filter(({ step }) => steps.includes(step)) };
    });
    this.whole = this.stages[2].chain;
    this.everywhere = [...stumps.chains[chain].keys()];
  }

  /** The places at which it gives just what was recorded. */
  exactly(behaviour: Behaviour): number[] {
    const standIns = behaviour.followsData === 'shifts' ? EXTREME_DATA : [0];
    const positions = new Set(standIns.flatMap((data) => this.placesOf(behaviour, data)));
    return this.everywhere.filter((position) => positions.has(position));
  }

  /** D is not known, and its extremes only bound the step in which such a fault first shows. */
  loosely(behaviour: Behaviour): number[] {
    const standIns = behaviour.followsData === 'shifts' ? EXTREME_DATA : [];
    const firsts = standIns.flatMap((data) => this.samples(behaviour, data).map(firstStepOf));
    const first = firstStepOf(this.seen);
    return first >= Math.min(...firsts) && first <= Math.max(...firsts) ? this.everywhere : [];
  }

  private samples(behaviour: Behaviour, data: number): StepFailure[][] {
    return this.everywhere.slice(0, PHASES).map((position) => failuresOf(this.whole, behaviour, position, data));
  }

  private fits(behaviour: Behaviour, position: number, data: number): boolean {
    const compared = (failures: readonly StepFailure[]): readonly StepFailure[] =>
      behaviour.followsData === 'never' ? failures : failures.filter(({ step }) => step !== 'enable');
    const isAlike = this.stages.every(({ chain, seen }) =>
      isDeepStrictEqual(compared(failuresOf(chain, behaviour, position, data)), compared(seen)),
    );
    return isAlike && (compared(this.seen).length > 0 || this.isInTime(behaviour, position));
  }

  /** Where only the step that hangs on D has failed, the extremes of D still tell about when it must have begun to. */
  private isInTime(behaviour: Behaviour, position: number): boolean {
    const times = EXTREME_DATA.flatMap((data) => failuresOf(this.whole, behaviour, position, data));
    return times.some(({ firstWrong }) => Math.abs(firstWrong - this.seen[0].firstWrong) < PHASES);
  }

  private placesOf(behaviour: Behaviour, data: number): number[] {
    const { seen, everywhere } = this;
    const samples = this.samples(behaviour, data);
    if (!samples.some((sample) => resembles(sample, seen))) return [];
    const fits = (position: number): boolean => this.fits(behaviour, position, data);
    if (everywhere.length <= MOST_SWEPT_CELLS) return everywhere.filter(fits);

    // What the clock sets off comes out sooner from a later cell. What a pattern sets off comes out at one time from all.
    const leads = samples.flatMap((sample, position) =>
      sample.flatMap(({ step, firstWrong }) =>
        seen.filter((own) => own.step === step).map((own) => position + firstWrong - own.firstWrong),
      ),
    );
    const found = everywhere.filter((at) => leads.some((lead) => Math.abs(at - lead) <= 2 * PHASES)).filter(fits);
    // A fault that fits both near scan-in and at scan-out is taken to fit between them too.
    return fits(0) && fits(everywhere.length - 1) ? everywhere : found;
  }
}

/** The behaviours that give just the record. Only if there are none, those that might with the right values at D. */
export function fitsOf(plan: Plan, tests: CellTests, { chain, failedSteps }: CellRecord): Fit[] {
  const fitter = new Fitter(plan, tests, chain, failedSteps);
  const fitting = (way: 'exactly' | 'loosely'): Fit[] =>
    behavioursUnder(tests)
      .map((behaviour) => ({ variants: behaviour.variants, positions: fitter[way](behaviour) }))
      .filter(({ positions }) => positions.length > 0);
  const exact = fitting('exactly');
  return exact.length > 0 ? exact : fitting('loosely');
}
