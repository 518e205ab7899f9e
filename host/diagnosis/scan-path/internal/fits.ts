/** Holds every fault inside a cell, at every place in a chain, against the chain's record of the cell tests. */
import { isDeepStrictEqual } from 'node:util';
import { ChainUnderTest } from '../../../../bist/scan/internal/chain-response.js';
import { EXTREME_DATA, switchFault } from '../../../../bist/scan/internal/passage.js';
import { CELL_STEPS, sequenceOf, type CellTests, type StepFailure } from '../../../../bist/scan/internal/sequence.js';
import type { Plan } from '../../../../bist/stumps/plan.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import { behavioursUnder, PHASES, type Behaviour, type Variant } from './behaviours.js';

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

class Fitter {
  private readonly chain: ChainUnderTest;
  private readonly everywhere: number[];

  constructor(
    { stumps }: Plan,
    tests: CellTests,
    chain: number,
    private readonly seen: readonly StepFailure[],
  ) {
    this.chain = new ChainUnderTest(sequenceOf(tests, shiftCount(stumps)), stumps.chains[chain].length);
    this.everywhere = [...stumps.chains[chain].keys()];
  }

  /** The places at which it gives just what was recorded. */
  exactly(behaviour: Behaviour): Fit {
    const standIns = behaviour.followsData ? EXTREME_DATA : [0];
    const positions = new Set(standIns.flatMap((data) => this.placesOf(behaviour, data)));
    return { variants: behaviour.variants, positions: this.everywhere.filter((position) => positions.has(position)) };
  }

  /** D is not known, and its extremes only bound the step in which such a fault first shows. */
  loosely(behaviour: Behaviour): Fit {
    const standIns = behaviour.followsData ? EXTREME_DATA : [];
    const firsts = standIns.flatMap((data) => this.samples(behaviour, data).map(firstStepOf));
    const first = firstStepOf(this.seen);
    return {
      variants: behaviour.variants,
      positions: first >= Math.min(...firsts) && first <= Math.max(...firsts) ? this.everywhere : [],
    };
  }

  private failures({ variants: [{ cell }] }: Behaviour, position: number, data: number): StepFailure[] {
    return this.chain.failuresIn(this.chain.scanOut([switchFault(cell, position, data)]));
  }

  private samples(behaviour: Behaviour, data: number): StepFailure[][] {
    return this.everywhere.slice(0, PHASES).map((position) => this.failures(behaviour, position, data));
  }

  private placesOf(behaviour: Behaviour, data: number): number[] {
    const { seen, everywhere } = this;
    const samples = this.samples(behaviour, data);
    if (!samples.some((sample) => resembles(sample, seen))) return [];
    const fits = (position: number): boolean => isDeepStrictEqual(this.failures(behaviour, position, data), seen);
    if (everywhere.length <= MOST_SWEPT_CELLS) return everywhere.filter(fits);

    // What the clock sets off comes out sooner from a later cell. What a pattern sets off comes out at one time from all.
    const leads = samples.flatMap((sample, position) =>
      sample.flatMap(({ step, firstWrong }) =>
        seen.filter((own) => own.step === step).map((own) => position + firstWrong - own.firstWrong),
      ),
    );
    const found = everywhere.filter((at) => leads.some((lead) => Math.abs(at - lead) <= 2 * PHASES)).filter(fits);
    const [{ step, firstWrong }] = seen;
    const isUntimed = samples.some(([first]) => first?.step === step && first.firstWrong === firstWrong);
    return found.length === 0 && isUntimed ? everywhere : found;
  }
}

/** The behaviours that give just the record. Only if there are none, those that might with the right values at D. */
export function fitsOf(plan: Plan, tests: CellTests, { chain, failedSteps }: CellRecord): Fit[] {
  const fitter = new Fitter(plan, tests, chain, failedSteps);
  const fitting = (way: 'exactly' | 'loosely'): Fit[] =>
    behavioursUnder(tests)
      .map((behaviour) => fitter[way](behaviour))
      .filter(({ positions }) => positions.length > 0);
  const exact = fitting('exactly');
  return exact.length > 0 ? exact : fitting('loosely');
}
