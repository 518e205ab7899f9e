import { comesByKeyCycle, type ChipDefect } from '../../bist/chip/chip-defect.js';
import { Random } from '../../bist/random.js';
import { compactorOf } from '../../bist/scan/compactor.js';
import { cellSequenceOf, type CellStep } from '../../bist/scan/internal/sequence.js';
import { misrOf, type Misr } from '../../bist/stumps/misr.js';
import { sessionPatterns, type PlanSettings } from '../../bist/stumps/settings.js';
import type { FlushResponses, ScanAccess, StepResponses } from '../firmware/hal/hardware.js';
import { CellFlushes } from './cell-flushes.js';
import { CompactorPort } from './compactor-port.js';
import { FlushPath } from './flush-path.js';
import type { PathFabric } from './path-fabric.js';
import type { Radiation } from './radiation.js';
import { responsesOf, type SessionResponses } from './responses.js';
import { ScanPort } from './scan-port.js';
import type { Core } from './sequencer.js';
import { Silicon, type Die } from './silicon.js';
import { applyStrikes, strikeOf, type Strike } from './strikes.js';

const NO_STRIKES: readonly Strike[] = [];

/** Real logic under test, with its defects and the upsets that strike it. */
export class ChipCore implements Core {
  readonly scan: ScanAccess;
  /** Whether an upset struck the last run of a session. */
  wasStruck = false;
  private readonly silicon: Silicon;
  private readonly misr: Misr;
  private readonly flushPath: FlushPath;
  private readonly cellFlushes?: CellFlushes;
  private responses: SessionResponses;
  private defects: readonly ChipDefect[] = [];
  private occasion = '';
  private begunAt = 0;
  /** What has struck the pattern that waits in the chains. */
  private waiting = NO_STRIKES;

  constructor(
    private readonly settings: PlanSettings,
    readonly die: Die,
    readonly radiation: Radiation,
    private readonly seed: number,
  ) {
    this.silicon = new Silicon(die, seed);
    const port = new ScanPort(this.silicon, settings.patterns);
    const compactor = compactorOf({ settings, stumps: die.stumps });
    this.scan = compactor ? new CompactorPort(port, compactor, this.silicon) : port;
    this.misr = misrOf(die.stumps);
    this.flushPath = new FlushPath(die.stumps, radiation, seed);
    const sequence = cellSequenceOf(settings, this.misr.shifts);
    this.cellFlushes = sequence && new CellFlushes(sequence, die.stumps, radiation, seed);
    this.responses = responsesOf(settings, this.silicon, [], seed);
  }

  /** Must be followed by `begin`. */
  setDefects(defects: readonly ChipDefect[]): void {
    this.defects = defects;
    this.install(defects);
  }

  /** Whether the defects are sure to act in the sessions that have run just as they did the last time. */
  get isRepeatable(): boolean {
    return this.responses.isRepeatable && !this.defects.some(comesByKeyCycle);
  }

  /** Whether no upset comes on an occasion that spends so many cycles on the logic test and on flushes. */
  isQuiet(occasion: string, cycles: { readonly test: number; readonly flush: number }): boolean {
    return (
      this.radiation.isQuiet(occasion, cycles.test) &&
      this.flushPath.isQuiet(occasion, cycles.flush) &&
      (this.cellFlushes?.isQuiet(occasion, cycles.flush) ?? true)
    );
  }

  begin(occasion: string, cycle: number): void {
    if (this.defects.some(comesByKeyCycle)) {
      const random = new Random(this.seed, 'present', occasion);
      this.install(this.defects.filter((defect) => !comesByKeyCycle(defect) || random.chance(defect.activation)));
    }
    this.occasion = occasion;
    this.begunAt = cycle;
    this.responses.begin(occasion);
    this.flushPath.begin(occasion);
    this.cellFlushes?.begin(occasion);
    this.radiation.begin(occasion, cycle);
  }

  flush(): FlushResponses {
    return this.flushPath.flush();
  }

  flushPaths(setting: number): FlushResponses {
    return this.flushPath.flushThrough(this.silicon.fabric as PathFabric, setting);
  }

  testCells(step: CellStep): StepResponses {
    return (this.cellFlushes as CellFlushes).apply(step);
  }

  /** A load is like the unload of the pattern before, without its capture and with the MISR not listening. */
  load(session: number, cycle: number): void {
    const { first } = sessionPatterns(this.settings, session);
    const strikes = this.strikesOn(first - 1, cycle - 1, cycle, cycle + this.misr.shifts);
    this.waiting = strikes.filter(({ pattern }) => pattern === first);
  }

  apply(session: number, cycle: number): bigint {
    const struck = this.struckPatterns(session, sessionPatterns(this.settings, session).count, cycle);
    this.wasStruck = struck !== undefined;
    return struck ? this.misr.fold(0n, struck) : this.responses.signature(session);
  }

  applyEach(session: number, count: number, cycle: number): BigUint64Array {
    return this.struckPatterns(session, count, cycle) ?? this.responses.patterns(session).subarray(0, count);
  }

  private install(present: readonly ChipDefect[]): void {
    const defects = present.map((defect) => (comesByKeyCycle(defect) ? { ...defect, activation: 1 } : defect));
    this.silicon.setDefects(defects);
    this.flushPath.faults = this.silicon.flushedFaults;
    this.flushPath.brokenTree = this.silicon.brokenTree;
    if (this.cellFlushes) this.cellFlushes.faults = this.flushPath.faults;
    this.responses = responsesOf(this.settings, this.silicon, defects, this.seed);
  }

  /** The signatures of a session's first `count` patterns, if an upset strikes while they run. */
  private struckPatterns(session: number, count: number, cycle: number): BigUint64Array | undefined {
    const { first } = sessionPatterns(this.settings, session);
    const fresh = this.strikesOn(first, cycle, cycle, cycle + count * (this.misr.shifts + 1));
    if (fresh.length + this.waiting.length === 0) return undefined;

    const strikes = [...this.waiting, ...fresh.filter(({ pattern }) => pattern < first + count)];
    this.waiting = fresh.filter(({ pattern }) => pattern === first + count);
    const signatures = this.responses.patterns(session).subarray(0, count);
    applyStrikes(this.silicon, signatures, first, strikes, `${this.occasion} at ${cycle - this.begunAt}`);
    return signatures;
  }

  /** The strikes in a span of cycles, in pattern order, if `pattern` is captured in the cycle `capture`. */
  private strikesOn(pattern: number, capture: number, from: number, until: number): readonly Strike[] {
    const upsets = this.radiation.between(from, until);
    if (upsets.length === 0) return NO_STRIKES;
    const period = this.misr.shifts + 1;
    const strikes = upsets.flatMap((upset) => {
      const elapsed = upset.cycle - capture;
      const shift = Math.max(0, (elapsed % period) - 1);
      return strikeOf(this.die, upset, pattern + Math.floor(elapsed / period), shift) ?? [];
    });
    return strikes.sort((a, b) => a.pattern - b.pattern);
  }
}
