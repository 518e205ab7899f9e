import type { Plan } from '../../../bist/plan/plan.js';
import { compactorOf } from '../../../bist/scan/compactor.js';
import type { Experiment, Observation, RetestEnding, TimedObservation } from '../../../proto/experiment.js';
import { ChainByChain } from './chain-by-chain.js';

export interface Effort {
  /** Runs, whatever their kind. */
  readonly patterns: number;
  /** Modelled: the bytes of every frame at the line's rate, and the unit's scan clocks. */
  readonly wireSeconds: number;
}

export const DEFAULT_BUDGET: Effort = { patterns: 100_000, wireSeconds: 300 };

/** Where answers come from: a connected unit with a budget, or the retest that its dump holds. */
export interface Source {
  readonly ending: RetestEnding;
  answer(experiment: Experiment): Promise<TimedObservation>;
}

/** The one way to ask a unit for another observation. */
export class Probe {
  private readonly seen: TimedObservation[] = [];
  private readonly chainByChain: ChainByChain | undefined;

  constructor(
    private readonly source: Source,
    plan?: Plan,
  ) {
    const compactor = plan && compactorOf(plan);
    this.chainByChain = compactor && new ChainByChain(plan.stumps, compactor, (part) => this.observe(part));
  }

  /** Everything that the unit has answered, oldest first. */
  get observations(): readonly Observation[] {
    return this.seen;
  }

  get spent(): Effort {
    return this.spentSince(0);
  }

  /** On all but the first so many observations. */
  spentSince(observations: number): Effort {
    const later = this.seen.slice(observations);
    return {
      patterns: later.reduce((sum, { answers }) => sum + answers.length, 0),
      wireSeconds: later.reduce((sum, { wireMicroseconds }) => sum + wireMicroseconds, 0) / 1e6,
    };
  }

  /**
   * An experiment may have any number of runs. The observation holds those that were answered, in order: fewer than were
   * asked, or none, once the budget is spent or the unit is gone. So read the runs from its own `experiment`.
   *
   * Behind a shared compactor, an unload without masks is read one chain at a time, which takes several runs. They
   * are held against the run's signature, unless the caller `takesChainsSingly` and so needs no two to fit together.
   *
   * A diagnosis is repeated offline by asking again, so questions must follow from earlier answers and nothing else.
   */
  async observe(experiment: Experiment, { takesChainsSingly = false } = {}): Promise<Observation> {
    const { chainByChain } = this;
    if (chainByChain && experiment.readout === 'unload' && !experiment.masks)
      return takesChainsSingly ? chainByChain.read(experiment) : chainByChain.readWhole(experiment);
    const observation = await this.source.answer(experiment);
    this.seen.push(observation);
    return observation;
  }
}
