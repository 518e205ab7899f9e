import type { Experiment, Observation } from '../../../proto/experiment.js';

export interface Effort {
  /** Runs, whatever their kind. */
  readonly patterns: number;
  /** Modelled: the bytes of every frame at the line's rate, and the unit's scan clocks. */
  readonly wireSeconds: number;
}

/** The one way to ask a unit for another observation. Without the unit, it answers from those that its dump holds. */
export interface Probe {
  readonly budget: Effort;
  readonly spent: Effort;
  /** Everything that `observe` has returned, oldest first. */
  readonly observations: readonly Observation[];
  /**
   * An experiment may have any number of runs. The observation holds those that were answered, in order: fewer than were
   * asked, or none, once the budget is spent or the unit is gone. So read the runs from its own `experiment`.
   *
   * A diagnosis is repeated offline by asking again, so questions must follow from earlier answers and nothing else.
   */
  observe(experiment: Experiment): Promise<Observation>;
}
