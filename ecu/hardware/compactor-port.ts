import type { Compactor } from '../../bist/scan/compactor.js';
import { cellsOfUnload } from '../../bist/stumps/scan-streams.js';
import type { ScanShape } from '../../proto/experiment-limits.js';
import { withRuns, type Experiment } from '../../proto/experiment.js';
import type { ScanAccess } from '../firmware/hal/hardware.js';
import type { Silicon } from './silicon.js';

function repeatsLast(experiment: Experiment, run: number): boolean {
  if (run === 0 || experiment.kind === 'paths') return false;
  if (experiment.kind === 'streams') return experiment.streams[run] === experiment.streams[run - 1];
  const numbers = experiment.kind === 'plan' ? experiment.patterns : experiment.stops;
  return numbers[run] === numbers[run - 1];
}

/** Stands between the chains and the firmware, which then sees no chain's bits but through a mask and an XOR tree. */
export class CompactorPort implements ScanAccess {
  readonly shape: ScanShape;

  constructor(
    private readonly chains: ScanAccess,
    private readonly compactor: Compactor,
    private readonly silicon: Pick<Silicon, 'isRepeatable'>,
  ) {
    this.shape = { ...chains.shape, compactors: compactor.outputs };
  }

  /** A steady chip need not be simulated again for a run that differs from the last only in its mask. */
  *perform(experiment: Experiment, occasion: string): Generator<void, Uint8Array[]> {
    const { compactor } = this;
    const { masks = [], ...unmasked } = experiment;
    if (experiment.readout !== 'unload') return yield* this.chains.perform(unmasked, occasion);
    const { isRepeatable } = this.silicon;
    const fresh = [...masks.keys()].filter((run) => !(isRepeatable && repeatsLast(experiment, run)));
    const unloads = yield* this.chains.perform(withRuns(unmasked, fresh), occasion);
    return unloads.flatMap((unload, index) => {
      const cells = cellsOfUnload(compactor, unload);
      return masks.slice(fresh[index], fresh.at(index + 1)).map((mask) => compactor.unload(cells, mask));
    });
  }
}
