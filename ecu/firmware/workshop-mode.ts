import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { ScanShape } from '../../proto/experiment-limits.js';
import type { Experiment } from '../../proto/experiment.js';
import type { ScanAccess } from './hal/hardware.js';

/** Carries out a host's experiments on the scan chains. They leave no trace in the fail memory. */
export class WorkshopMode {
  private performed = 0;

  constructor(
    private readonly scan: ScanAccess,
    private readonly revision: () => number,
  ) {}

  get shape(): ScanShape {
    return this.scan.shape;
  }

  /** Gives one answer a run, and lets the link have its turns meanwhile. The experiment must have no flaw. */
  async perform(experiment: Experiment): Promise<Uint8Array[]> {
    const work = this.scan.perform(experiment, `${this.revision()} experiment ${this.performed++}`);
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      await yieldToEventLoop();
    }
  }
}
