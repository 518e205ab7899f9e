import { Random } from '../../bist/random.js';
import type { Compactor } from '../../bist/scan/compactor.js';
import { layoutOf } from '../../bist/scan/reconfigurable/layout.js';
import { stepRuns } from '../../bist/sim/captures.js';
import { misrOf } from '../../bist/stumps/misr.js';
import {
  bitAt,
  packBits,
  signatureOfCells,
  streamOfPattern,
  unloadOfCells,
  unloadShifts,
  type CellBits,
} from '../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../bist/stumps/stumps.js';
import { answerBytes, type ScanShape } from '../../proto/experiment-limits.js';
import type { Experiment, PathStimulus, Stimulus } from '../../proto/experiment.js';
import { packVerdicts } from '../../proto/path-record.js';
import type { ScanAccess } from '../firmware/hal/hardware.js';
import type { StreamRun } from './broken-tree.js';
import { ChainRuns } from './chain-runs.js';
import type { PathFabric } from './path-fabric.js';
import type { Silicon } from './silicon.js';

/** The chains of a chip, opened to the firmware. Upsets do not strike here. */
export class ScanPort implements ScanAccess {
  readonly shape: ScanShape;

  constructor(
    private readonly silicon: Silicon,
    patterns: number,
    private readonly compactor?: Compactor,
  ) {
    const { circuit, stumps } = silicon.die;
    const [chainLength, signatureBits] = [unloadShifts(stumps), misrOf(stumps).width];
    this.shape = {
      chains: stumps.chains.length,
      chainLength,
      inputs: circuit.inputCount,
      signatureBits,
      patterns,
      compactors: compactor?.outputs,
      pathControls: layoutOf(silicon.die)?.controls,
    };
  }

  *perform(experiment: Experiment, occasion: string): Generator<void, Uint8Array[]> {
    if (experiment.kind === 'paths') return yield* this.judgePaths(experiment.settings, occasion);
    const { brokenTree } = this.silicon;
    const shifts = experiment.kind === 'plan' ? shiftCount(this.silicon.die.stumps) : experiment.shifts;
    const inputs = experiment.kind === 'sequence' ? experiment.inputs.map((pins) => this.wire(pins)) : undefined;
    if (brokenTree) {
      const seen = yield* brokenTree.run(this.runsOf(experiment), shifts, inputs, occasion);
      return seen.map((cells, run) => this.unload(experiment, cells, run));
    }
    const chains = new ChainRuns(this.silicon, occasion);
    if (chains.areSound && isPartOfTest(experiment)) {
      const signatures = experiment.patterns.map((pattern) => this.silicon.respond(pattern, 1, occasion)[0]);
      return signatures.map((signature) => this.bytesOf(experiment, signature));
    }
    const loaded = this.runsOf(experiment).map(({ stream, captures }) => chains.load(stream, shifts, captures));
    const captured = yield* stepRuns(this.silicon.simulator, loaded, {
      defects: (capture, first) => [
        ...chains.stuckCells,
        ...this.silicon.drawDefects(`${occasion} run ${first} capture ${capture}`),
      ],
      inputs,
    });
    return captured.map((cells, run) => this.unload(experiment, chains.unload(run, cells), run));
  }

  private *judgePaths(settings: readonly number[], occasion: string): Generator<void, Uint8Array[]> {
    const random = new Random(this.silicon.seed, 'paths', occasion);
    const answers: Uint8Array[] = [];
    for (const setting of settings) {
      answers.push(packVerdicts((this.silicon.fabric as PathFabric).judge(setting, random)));
      yield;
    }
    return answers;
  }

  private runsOf(experiment: Exclude<Stimulus, PathStimulus>): StreamRun[] {
    const { stumps } = this.silicon.die;
    const run = (stream: Uint8Array, captures: number): StreamRun => ({ stream, captures });
    switch (experiment.kind) {
      case 'plan':
        return experiment.patterns.map((pattern) => run(streamOfPattern(stumps, pattern), experiment.captures));
      case 'streams':
        return experiment.streams.map((stream) => run(stream, experiment.captures));
      case 'sequence':
        return experiment.stops.map((stop) => run(experiment.stream, stop));
    }
  }

  /** The response that shifting a run's cells out gives. */
  private unload(experiment: Experiment, cells: CellBits, run: number): Uint8Array {
    const { stumps } = this.silicon.die;
    if (this.compactor && experiment.masks) return this.compactor.unload(cells, experiment.masks[run]);
    if (experiment.readout === 'unload') return unloadOfCells(stumps, cells);
    return this.bytesOf(experiment, signatureOfCells(stumps, cells));
  }

  /** A host numbers the inputs as the plan does. */
  private wire(inputs: Uint8Array): Uint8Array {
    const { plannedInputs } = this.silicon.die;
    return plannedInputs ? packBits(plannedInputs.map((planned) => bitAt(inputs, planned))) : inputs;
  }

  private bytesOf(experiment: Experiment, signature: bigint): Uint8Array {
    return new Uint8Array(BigUint64Array.of(signature).buffer, 0, answerBytes(experiment, this.shape));
  }
}

/** These are simulated a block at a time, unless a pattern comes twice: intermittent defects must be drawn anew for it. */
const isPartOfTest = (experiment: Experiment): experiment is Experiment & { kind: 'plan' } =>
  experiment.kind === 'plan' &&
  experiment.readout === 'signature' &&
  experiment.captures === 1 &&
  experiment.patterns.every((pattern, run, patterns) => run === 0 || pattern > patterns[run - 1]);
