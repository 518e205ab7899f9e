import { flushCycles } from '../../bist/scan/flush.js';
import { cellSequenceOf, type CellStep, type Sequence } from '../../bist/scan/internal/sequence.js';
import { sessionCycles } from '../../bist/stumps/cost.js';
import { carryThrough, digest, nextStart } from '../../bist/stumps/golden-signatures.js';
import { windowRangeCycles } from '../../bist/stumps/window-cost.js';
import type {
  Flushed,
  FlushOrder,
  FlushResponses,
  Interrupt,
  Order,
  ScanAccess,
  Sequencer,
  SignaturesRead,
  StepOrder,
  Stepped,
  StepResponses,
  TestProgram,
  WindowOrder,
} from '../firmware/hal/hardware.js';
import type { PowerSupply } from './power-supply.js';

/** The logic under test with its scan chains, as the sequencer drives it. Each call gives the cycle at which it starts. */
export interface Core {
  readonly scan?: ScanAccess;
  /** Whatever is random from here on follows from the name of the `occasion`. */
  begin(occasion: string, cycle: number): void;
  /** Shifts the flush pattern through every chain. */
  flush(): FlushResponses;
  /** Shifts a rotation of it through each reconfigurable path. */
  flushPaths?(setting: number): FlushResponses;
  /** Carries out one step of the cell tests. */
  testCells?(step: CellStep): StepResponses;
  /** Shifts in a session's first pattern, from a restored PRPG. */
  load(session: number, cycle: number): void;
  /** Runs a session, and returns what it leaves in a MISR that starts at zero. */
  apply(session: number, cycle: number): bigint;
  /** Runs the first `count` patterns of a session, and returns what each leaves in a MISR that starts at zero. */
  applyEach(session: number, count: number, cycle: number): BigUint64Array;
}

/** One run of a session, as the MISR and the comparator saw it. */
interface Run {
  readonly start: bigint;
  readonly own: bigint;
  readonly signature: bigint;
  readonly passed: boolean;
  readonly nextStart: bigint;
}

/** Runs sessions and compares their signatures by itself, until the firmware is needed. */
export class ScanSequencer implements Sequencer {
  cycles = 0;
  /** Flushes are counted apart. Budgets, power cuts and the rollback model all go by the cycles of the logic test. */
  flushCycles = 0;
  private order?: Order | FlushOrder | StepOrder | WindowOrder;
  private readonly cellSequence?: Sequence;
  /** A session mostly gives what it gave the last time, and then the arithmetic is not done again. */
  private readonly lastRuns: (Run | undefined)[];

  constructor(
    private readonly program: TestProgram,
    private readonly core: Core,
    private readonly supply: PowerSupply,
  ) {
    this.lastRuns = new Array<Run | undefined>(program.goldenSignatures.length).fill(undefined);
    this.cellSequence = cellSequenceOf(program.settings, program.misr.shifts);
  }

  start(order: Order | FlushOrder | StepOrder | WindowOrder): void {
    this.order = order;
  }

  waitForInterrupt(): Interrupt | Flushed | Stepped | SignaturesRead | undefined {
    const { order, core } = this;
    const { settings, timing } = this.program;
    if (!order) throw new Error('the sequencer was not started');
    if (order === 'flush' || 'setting' in order) return this.flush(order);
    if ('step' in order) return this.testCells(order.step);
    if ('patterns' in order) return this.readEach(order);
    let { session, startSignature } = order;
    for (let load = order.reload ? timing.shifts : 0; session < order.until; session++, load = 0) {
      const from = this.cycles;
      const needed = load + sessionCycles(settings, timing, session);
      if (from + needed > order.deadline && this.supply.isOn) return { type: 'deadline', session, startSignature };
      this.cycles += this.supply.drawCycles(needed);
      if (!this.supply.isOn) return undefined;
      if (load > 0) core.load(session, from);
      const run = this.compare(session, startSignature, core.apply(session, from + load));
      if (!run.passed) return { type: 'mismatch', session, startSignature, signature: run.signature };
      startSignature = run.nextStart;
    }
    return { type: 'done', session, startSignature };
  }

  private flush(order: FlushOrder): Flushed | undefined {
    if (!this.supply.isOn) return undefined;
    this.flushCycles += flushCycles(this.program.misr.shifts);
    const wrong = order === 'flush' ? this.core.flush() : this.core.flushPaths?.(order.setting);
    if (!wrong) throw new Error('the chains have no multiplexers');
    return { type: 'flushed', wrong };
  }

  private testCells(step: CellStep): Stepped | undefined {
    if (!this.supply.isOn) return undefined;
    const [timing, wrong] = [this.cellSequence?.steps.find((own) => own.step === step), this.core.testCells?.(step)];
    if (!timing || !wrong) throw new Error('the chip has no cell tests');
    this.flushCycles += timing.periods;
    return { type: 'stepped', wrong };
  }

  private readEach({ session, patterns }: WindowOrder): SignaturesRead | undefined {
    const [from, { settings, timing }] = [this.cycles, this.program];
    this.cycles += this.supply.drawCycles(windowRangeCycles(settings, timing, session, patterns));
    if (!this.supply.isOn) return undefined;
    this.core.load(session, from);
    return {
      type: 'signaturesRead',
      session,
      signatures: [...this.core.applyEach(session, patterns, from + timing.shifts)],
    };
  }

  private compare(session: number, start: bigint, own: bigint): Run {
    const last = this.lastRuns[session];
    if (last?.own === own && last.start === start) return last;
    const { settings, misr, goldenSignatures } = this.program;
    const signature = own ^ carryThrough(settings, misr, session, start);
    const passed = digest(settings, misr, session, signature) === goldenSignatures[session];
    return (this.lastRuns[session] = {
      start,
      own,
      signature,
      passed,
      nextStart: nextStart(settings, misr, signature),
    });
  }
}
