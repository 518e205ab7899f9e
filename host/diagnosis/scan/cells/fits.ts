/** Holds every fault inside a cell, at every place in a chain, against the chain's record of the cell tests. */
import type { Plan } from '../../../../bist/plan/plan.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import {
  CELL_STEPS,
  sequenceOf,
  type CellStep,
  type CellTests,
  type StepFailure,
} from '../../../../bist/scan/internal/sequence.js';
import { EXTREME_DATA, switchFault, type DataStandIn } from '../../../../bist/scan/passage.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import { behavioursUnder, type Behaviour, type Variant } from './behaviours.js';
import { PHASES, searchPlaces } from './place-search.js';

export interface Fit {
  readonly variants: readonly Variant[];
  readonly positions: readonly number[];
}

export const keepPlaces = (fits: readonly Fit[], keeps: (position: number, fit: Fit) => boolean): Fit[] =>
  fits
    .map((fit) => ({ ...fit, positions: fit.positions.filter((position) => keeps(position, fit)) }))
    .filter(({ positions }) => positions.length > 0);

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

const failuresOf = (
  chain: ChainUnderTest,
  { variants }: Behaviour,
  position: number,
  data: DataStandIn,
): StepFailure[] => chain.failuresIn(chain.scanOut([switchFault(variants[0].cell, position, data)]));

/** The chain under the first few steps, or under all. */
interface Stage {
  readonly steps: readonly CellStep[];
  readonly chain: ChainUnderTest;
}

class Fitter {
  /** Each has more steps than the one before. Most guesses are refuted early. */
  private readonly stages: readonly Stage[];
  private readonly whole: Stage;
  private readonly everywhere: number[];
  private readonly failsOnlyEnable: boolean;

  constructor(
    { stumps }: Plan,
    tests: CellTests,
    chain: number,
    private readonly seen: readonly StepFailure[],
  ) {
    const { length } = stumps.chains[chain];
    const stageOf = (count: number): Stage => {
      const steps = CELL_STEPS.slice(0, count);
      return { steps, chain: new ChainUnderTest(sequenceOf(tests, shiftCount(stumps), steps), length) };
    };
    const first = firstStepOf(seen);
    this.whole = stageOf(CELL_STEPS.length);
    this.stages = [stageOf(first + 1), stageOf(Math.max(first + 2, CELL_STEPS.indexOf('hold-low'))), this.whole];
    this.everywhere = [...stumps.chains[chain].keys()];
    this.failsOnlyEnable = seen.every(({ step }) => step === 'enable');
  }

  /** The places at which it gives just what was recorded, if it fails much the same steps near scan-in. */
  exactly(behaviour: Behaviour): number[] {
    const resembling = (data: DataStandIn): boolean =>
      this.samples(behaviour, data).some((sample) => resembles(sample, this.seen));
    return this.placesOf(behaviour, this.standInsFor(behaviour).filter(resembling));
  }

  /** An open gate can hover at its threshold, and then fails quite different steps from one place to another. */
  asOpenGate(behaviour: Behaviour): number[] {
    const isGate = behaviour.variants[0].fault.part.endsWith('.gate');
    return isGate ? this.placesOf(behaviour, this.standInsFor(behaviour)) : [];
  }

  /** D is not known, and its extremes only bound the step in which such a fault first shows. */
  loosely(behaviour: Behaviour): number[] {
    const standIns = behaviour.followsData === 'shifts' ? EXTREME_DATA : [];
    const firsts = standIns.flatMap((data) => this.samples(behaviour, data).map(firstStepOf));
    const first = firstStepOf(this.seen);
    return first >= Math.min(...firsts) && first <= Math.max(...firsts) ? this.everywhere : [];
  }

  private samples(behaviour: Behaviour, data: DataStandIn): StepFailure[][] {
    return this.everywhere.slice(0, PHASES).map((position) => failuresOf(this.whole.chain, behaviour, position, data));
  }

  private standInsFor({ followsData }: Behaviour): readonly DataStandIn[] {
    return followsData === 'shifts' || (followsData === 'enable' && this.failsOnlyEnable) ? EXTREME_DATA : [0];
  }

  private placesOf(behaviour: Behaviour, standIns: readonly DataStandIn[]): number[] {
    const positions = new Set(standIns.flatMap((data) => this.search(behaviour, data)));
    return this.everywhere.filter((position) => positions.has(position));
  }

  private search(behaviour: Behaviour, data: DataStandIn): number[] {
    const errorsUnder = ({ steps, chain }: Stage, position: number): number[] => {
      const failures = failuresOf(chain, behaviour, position, data);
      return steps.flatMap((step) => this.errorsIn(step, behaviour, failures));
    };
    return searchPlaces(this.everywhere.length, {
      fits: (position) => this.stages.every((stage) => errorsUnder(stage, position).every((error) => error === 0)),
      errors: (position) => errorsUnder(this.whole, position),
    });
  }

  /** By how much the number of a step's wrong bits and the cycle of the first miss the record. */
  private errorsIn(step: CellStep, { followsData }: Behaviour, failures: readonly StepFailure[]): number[] {
    const [own, seen] = [failures, this.seen].map((all) => all.find((failure) => failure.step === step));
    const surplus = (own?.wrongBits ?? 0) - (seen?.wrongBits ?? 0);
    const delay = own && seen ? own.firstWrong - seen.firstWrong : 0;
    if (step !== 'enable' || followsData === 'never') return [surplus, delay];
    // The logic decides which bits go wrong here. If no other step tells the place, about when they began still does.
    if (!this.failsOnlyEnable) return [];
    return [own ? 0 : surplus, Math.trunc(delay / PHASES)];
  }
}

/** The behaviours that give just the record. Only if there are none, those that might with the right values at D. */
export function fitsOf(plan: Plan, tests: CellTests, { chain, failedSteps }: CellRecord): Fit[] {
  const fitter = new Fitter(plan, tests, chain, failedSteps);
  for (const way of ['exactly', 'asOpenGate', 'loosely'] as const) {
    const fits = behavioursUnder(tests)
      .map((behaviour) => ({ variants: behaviour.variants, positions: fitter[way](behaviour) }))
      .filter(({ positions }) => positions.length > 0);
    if (fits.length > 0) return fits;
  }
  return [];
}
