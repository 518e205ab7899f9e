import type { BitTable } from '../../../bist/casp/bit-table.js';
import type { BlockProgram } from '../../../bist/casp/program.js';
import { Random } from '../../../bist/random.js';
import { wordsFor } from '../../../bist/stumps/linear-map.js';
import type { BlockStatus } from '../../../proto/casp-memory.js';
import { failedTests } from './block-silicon.js';
import { UrgentWork, type Urgency } from './urgent-work.js';

export type BlockSetting = Readonly<Pick<BlockStatus, 'health' | 'sparesInUse'>>;

export const AS_MADE: BlockSetting = { health: 'sound', sparesInUse: [] };

export interface BlockLogic {
  /** What each stored test captures. The table is the same object for as long as nothing changes. */
  responses(stressMs: number, setting: BlockSetting): BitTable;
}

export interface Workload {
  /** The share of time in which the block works. */
  readonly load: number;
  readonly urgent?: Urgency;
}

/** Stress is counted as time of full load at this temperature. */
const REFERENCE_KELVIN = 273.15 + 85;
/** An activation energy of 0.5 eV, over Boltzmann's constant. */
const ACTIVATION_KELVIN = 0.5 / 8.617e-5;

const arrhenius = (temperatureC: number): number =>
  Math.exp(ACTIVATION_KELVIN * (1 / REFERENCE_KELVIN - 1 / (273.15 + temperatureC)));

/** A block on the chip: its work, its flip-flops, and the stress that it has taken. */
export class LiveBlock<Logic extends BlockLogic = BlockLogic> {
  readonly urgent: UrgentWork;
  /** Takes effect with the next drive. */
  workload: Workload = { load: 1 };
  setting = AS_MADE;
  stressMs = 0;
  /** Times that it was given back in another state than it was taken in, and the longest that urgent work waited. */
  lostStates = 0;
  longestWaitMs = 0;
  onUrgentWork?: (fromMs: number, untilMs: number) => void;
  private readonly random: Random;
  private flops: Int32Array = new Int32Array();
  private flopsAtWork: Int32Array = new Int32Array();
  private stressRate = 0;
  private verdicts?: { readonly responses: BitTable; readonly failed: readonly number[] };

  constructor(
    readonly program: BlockProgram,
    readonly logic: Logic,
    seed: number,
  ) {
    this.random = new Random(seed, 'state', program.name);
    this.urgent = new UrgentWork(new Random(seed, 'urgent work', program.name), (fromMs, untilMs) =>
      this.onUrgentWork?.(fromMs, untilMs),
    );
  }

  beginDrive(temperatureC: number, nowMs: number): void {
    this.stressRate = this.workload.load * arrhenius(temperatureC);
    this.urgent.begin(this.workload.urgent, nowMs);
  }

  age(ms: number): void {
    if (this.setting.health !== 'retired') this.stressMs += this.stressRate * ms;
  }

  /** Stops the work, which may have left any state, and returns that. */
  stall(): Int32Array {
    this.flopsAtWork = Int32Array.from({ length: wordsFor(this.program.flops) }, () => this.random.uint32());
    this.flops = this.flopsAtWork.slice();
    return this.flops.slice();
  }

  /** Returns those that failed. The last test's response is left in the flip-flops. */
  applyTests(first: number, next: number): number[] {
    const responses = this.logic.responses(this.stressMs, this.setting);
    if (this.verdicts?.responses !== responses)
      this.verdicts = { responses, failed: failedTests(this.program, responses) };
    if (next > first) this.flops = responses.row(next - 1).slice(0, this.flops.length);
    return this.verdicts.failed.filter((test) => test >= first && test < next);
  }

  resume(state: Int32Array, nowMs: number): void {
    this.flops.set(state);
    if (this.flops.some((word, at) => word !== this.flopsAtWork[at])) this.lostStates++;
    this.longestWaitMs = Math.max(this.longestWaitMs, this.urgent.resume(nowMs));
  }
}
