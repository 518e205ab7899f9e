import { ALL_FAULTS, canonicalSite, FaultBit, type Fault } from '../faults/collapse.js';
import { countCoverage, type Coverage } from '../faults/coverage.js';
import type { Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';
import type { Stumps } from '../stumps/stumps.js';
import { Kernel } from './kernel.js';
import { forEachLane, LANES, lanesAt } from './lanes.js';
import { loadBatch, type Patterns } from './patterns.js';

/** The kernel's mark that the sites upstream may have undetected faults. */
const OPEN_UPSTREAM = 16;
const ALL_OPEN = OPEN_UPSTREAM | ALL_FAULTS;
/** As in kernel/registers.ts. */
const FIRST_TO_DETECT = 1;
/** Gate visits for each gate and block, roughly. */
const EFFORT_A_GATE = 10;

/** Grades patterns by parallel-pattern single-fault propagation (PPSFP) on the kernel. A detected fault is dropped. */
export class FaultGrader {
  /** A byte of `FaultBit`s for each stem and pin. A net with one reader is listed under that reader's pin. */
  readonly undetected: Uint8Array;
  private readonly kernel: Kernel;

  constructor(
    private readonly circuit: Circuit,
    stumps: Stumps | undefined,
    threads: number,
  ) {
    this.kernel = new Kernel(circuit, stumps, threads);
    this.undetected = this.kernel.bytes('openFaults').fill(ALL_OPEN);
  }

  /** Gives up on the transition faults, and so saves the launch cycle. What is then said of them means nothing. */
  leaveOutTransitions(): this {
    this.undetected.fill(ALL_OPEN & ~(FaultBit['slow-to-rise'] | FaultBit['slow-to-fall']));
    this.kernel.set({ gradesTransitions: 0 });
    return this;
  }

  apply(patterns: Patterns, progress?: Progress): this {
    const effort = EFFORT_A_GATE * this.kernel.dimensions.nets * Math.ceil(patterns.count / LANES);
    for (let first = 0; first < patterns.count;) {
      const count = loadBatch(this.kernel, patterns, first);
      const report = (blocks: number): void => progress?.(first + Math.min(count, blocks * LANES), patterns.count);
      this.kernel.run('gradeBlock', Math.ceil(count / LANES), effort, report);
      first += count;
    }
    progress?.(patterns.count, patterns.count);
    return this;
  }

  /** Like `apply`, on one thread, and returns the numbers of the patterns that detect a fault which no earlier one does. */
  usefulAmong(patterns: Patterns): number[] {
    const { kernel } = this;
    const firsts = lanesAt(kernel.words('registers'), FIRST_TO_DETECT);
    const useful: number[] = [];
    kernel.set({ notesFirstDetections: 1 });
    for (let first = 0; first < patterns.count; first += LANES) {
      loadBatch(kernel, patterns, first, 1);
      firsts.fill(0);
      kernel.call.gradeBlock(0);
      forEachLane(firsts, (lane) => useful.push(first + lane));
    }
    kernel.set({ notesFirstDetections: 0 });
    return useful;
  }

  detects(fault: Fault): boolean {
    return !(this.undetected[canonicalSite(this.circuit, fault.site)] & FaultBit[fault.kind]);
  }

  /** Starts again with only these faults undetected, so that no time goes on any other. */
  restrictTo(faults: readonly Fault[]): void {
    this.undetected.fill(OPEN_UPSTREAM);
    for (const fault of faults) this.undetected[canonicalSite(this.circuit, fault.site)] |= FaultBit[fault.kind];
  }

  /** Stops looking for a fault. From now on it counts as detected. */
  drop(fault: Fault): void {
    this.undetected[canonicalSite(this.circuit, fault.site)] &= ~FaultBit[fault.kind];
  }

  coverage(): Coverage {
    return countCoverage(this.circuit, this.undetected);
  }
}
