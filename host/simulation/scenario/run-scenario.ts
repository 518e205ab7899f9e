import { formatChipDefect } from '../../../bist/chip/chip-defect.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import type { WorkOptions } from '../../../bist/plan/plan.js';
import type { Inspector } from '../../../ecu/firmware/firmware.js';
import { QuietKeyCycles } from '../../../ecu/quiet-key-cycles.js';
import { encodeImage, MAX_IMAGE_BYTES } from '../../../proto/memory-codec.js';
import type { Dump, TestSummary } from '../../../proto/unit-memory.js';
import { isScanPath, isTree, type Diagnosis } from '../../diagnosis/core/result.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { formatMilliseconds, plural } from '../../numbers/format.js';
import { allRecordCount, countClasses, lastResult } from '../../report/dump-summary.js';
import type { ScenarioResult, VisitResult } from '../../report/scenario-result.js';
import { pullInProcess, talkInProcess } from '../in-process-link.js';
import { buildUnit, type SimulatedUnit } from '../simulated-unit.js';
import type { BlockWatch } from './block-watch.js';
import type { Chronicler } from './chronicle.js';
import { checkExpectations } from './expectations.js';
import { isIn, type Leg, type Scenario, type Visit } from './scenario.js';
import { Timeline } from './timeline.js';
import { checkAgainstTruth } from './truth.js';
import { Witness } from './witness.js';

/** Follows a unit through a scenario. */
export interface Tracer {
  readonly inspect?: Inspector;
  attach(unit: SimulatedUnit): void;
  /** Awaited after each key cycle, so that events need not pile up. */
  readonly drain?: () => Promise<void>;
}

export interface RunOptions extends WorkOptions {
  readonly tracer?: Tracer;
  readonly chronicler?: Chronicler;
  /** Whether quiet key cycles may be skipped. By default they are, unless something follows every event. */
  readonly skip?: boolean;
}

export interface ScenarioRun {
  readonly result: ScenarioResult;
  /** What each visit pulled, with its retest. */
  readonly dumps: readonly Dump[];
  readonly witness: Witness;
}

class Life {
  private readonly unit: SimulatedUnit;
  private readonly timeline = new Timeline();
  /** The key cycles before which the chip or its surroundings change. */
  private readonly turningPoints: ReadonlySet<number>;
  /** What a power cut leaves depends on the place that the flash's journal has reached, so none may follow a skip. */
  private readonly firstSkippable: number;
  private readonly witness: Witness;
  private leg: Leg;
  private keyCycle = 0;
  private clearedAfter = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: RunOptions,
    private readonly watch?: BlockWatch,
  ) {
    const { plan, die, seed, legs, bursts, defects } = scenario;
    const unit = (this.unit = buildUnit(plan, { die, seed, casp: watch?.casp, inspect: options.tracer?.inspect }));
    this.leg = legs[0];
    const canSkip = options.skip !== false && !(options.tracer ?? options.chronicler ?? watch);
    this.firstSkippable = canSkip ? 1 + Math.max(0, ...scenario.powerCuts.keys()) : Infinity;
    const changes = [...legs, ...bursts, ...defects].flatMap(({ from, until }) => [from, until + 1]);
    this.turningPoints = new Set([...changes, this.firstSkippable]);
    this.witness = new Witness(scenario, unit);
    options.tracer?.attach(unit);
    unit.events.subscribe((event) => {
      this.timeline.observe(event);
      this.witness.observe(event, this.keyCycle);
      watch?.observe(event);
      options.chronicler?.observe(event, this.keyCycle, unit);
      if (event.kind === 'test-ended' && event.slot !== 'on-demand')
        this.timeline.countSlice(unit.latestSlice as TestSummary);
    });
  }

  async live(): Promise<ScenarioRun> {
    const { title, description, plan, keyCycles } = this.scenario;
    const [visits, dumps]: [VisitResult[], Dump[]] = [[], []];
    for (const visit of this.scenario.visits) {
      while (this.keyCycle < visit.after) await this.driveUntilChange(visit.after);
      const { dump, diagnosis } = await this.examine(await this.pull(visit), visit);
      dumps.push(dump);
      visits.push(this.assess(visit, dump, diagnosis));
    }
    const result = {
      ...{
        title,
        description,
        circuit: plan.circuit.name,
        planFingerprint: this.unit.identity.planFingerprint,
        keyCycles,
      },
      coverageGaps: coverageGapsOf(plan.circuit),
      testTimeMs: (1000 * this.unit.testCycles) / plan.settings.clockHz,
      timeline: this.timeline.entries,
      visits,
      ...(this.watch && { casp: this.watch.history() }),
      passed: visits.every(({ checks }) => checks.every(({ met }) => met)),
    };
    return { result, dumps, witness: this.witness };
  }

  private async driveUntilChange(latest: number): Promise<void> {
    const first = this.keyCycle + 1;
    const last = Math.min(
      latest,
      ...[...this.turningPoints].filter((point) => point > first).map((point) => point - 1),
    );
    const quiet = first >= this.firstSkippable ? new QuietKeyCycles(this.unit) : undefined;
    while (this.keyCycle < last) {
      this.drive();
      for (const { keyCycles, times, slices } of quiet?.skip(last - this.keyCycle) ?? []) {
        for (const slice of slices) this.timeline.countSlice(slice, times);
        this.timeline.settle((this.keyCycle += keyCycles));
      }
      this.options.progress?.(this.keyCycle, this.scenario.keyCycles);
      await this.options.tracer?.drain?.();
    }
  }

  private drive(): void {
    const keyCycle = ++this.keyCycle;
    if (this.turningPoints.has(keyCycle)) {
      this.changeLeg();
      this.changeUpsets();
      this.changeDefects();
    }
    const powerCut = this.scenario.powerCuts.get(keyCycle);
    this.watch?.beginKeyCycle(keyCycle);
    const survived = this.unit.runKeyCycle({ ...this.leg.trip, powerCut });
    this.timeline.settle(keyCycle);
    for (const text of this.watch?.endKeyCycle() ?? []) this.timeline.note(keyCycle, 'block', text);
    if (powerCut) {
      const text = survived ? 'the key cycle is over before the cut comes' : 'the unit starts again from its flash';
      this.timeline.note(keyCycle, 'power-cut', text);
    }
  }

  private changeLeg(): void {
    const leg = this.scenario.legs.find(({ from }) => from === this.keyCycle);
    if (!leg) return;
    this.leg = leg;
    const { driveMs, temperatureC, supplyMv } = leg.trip;
    const trips = `${plural(leg.until - leg.from + 1, 'trip')} of ${formatMilliseconds(driveMs)}`;
    this.timeline.note(this.keyCycle, 'drive', `${trips} at ${temperatureC} °C and ${supplyMv / 1000} V`);
  }

  private changeUpsets(): void {
    const { keyCycle, timeline } = this;
    const { upsets, bursts } = this.scenario;
    this.unit.core.radiation.sources = [
      upsets,
      ...bursts.filter((burst) => isIn(burst, keyCycle)).map(({ source }) => source),
    ];
    for (const { from, until, source } of bursts) {
      const rate = `${Number(source.perMs.toPrecision(3))} upsets/ms${source.targets ? ` in ${source.targets.join(', ')}` : ''}`;
      if (until === keyCycle - 1) timeline.note(keyCycle, 'burst', 'is over');
      if (from === keyCycle) timeline.note(keyCycle, 'burst', `begins, with ${rate}`);
    }
  }

  private changeDefects(): void {
    const { keyCycle, timeline } = this;
    const { defects, die } = this.scenario;
    const gone = defects.filter(({ until }) => until === keyCycle - 1);
    const come = defects.filter(({ from }) => from === keyCycle);
    if (gone.length + come.length === 0) return;
    this.unit.core.setDefects(defects.filter((period) => isIn(period, keyCycle)).map(({ defect }) => defect));
    for (const { defect } of gone)
      timeline.note(keyCycle, 'defect', `${formatChipDefect(die.circuit, defect)} is gone`);
    for (const timed of come) {
      timeline.note(keyCycle, 'defect', `${formatChipDefect(die.circuit, timed.defect)} appears`);
      this.witness.noteOnset(timed);
    }
  }

  private async pull({ test }: Visit): Promise<Dump> {
    if (test) {
      const { result } = await this.unit.runTest();
      this.timeline.note(this.keyCycle, 'visit', `runs a whole test: ${result}`);
      this.timeline.settle(this.keyCycle);
    }
    return pullInProcess(this.unit);
  }

  /** The diagnoser gets the plan and what comes over the link. A retest joins the dump, as it does in a workshop. */
  private async examine(dump: Dump, visit: Visit): Promise<{ dump: Dump; diagnosis: Diagnosis }> {
    const [{ plan }, { threads }] = [this.scenario, this.options];
    if (!visit.retest) return { dump, diagnosis: await diagnose(plan, dump, { threads }) };
    const { retestUnit } = await import('../../diagnosis/retest-unit.js');
    const { encodeRetest } = await import('../../../proto/experiment-codec.js');
    const room = MAX_IMAGE_BYTES - encodeImage(dump).length;
    const { diagnosis, retest } = await talkInProcess(this.unit, (client) =>
      retestUnit(plan, dump, client, { threads, room }),
    );
    return { dump: retest.observations.length > 0 ? { ...dump, retests: [encodeRetest(retest)] } : dump, diagnosis };
  }

  /** Only now is the diagnosis held against the scenario. */
  private assess({ after, retest, clear, expect }: Visit, dump: Dump, diagnosis: Diagnosis): VisitResult {
    const { scenario, timeline, unit } = this;
    const { records, overflowCount, completedTests } = dump.memory;
    const period = { from: this.clearedAfter + 1, until: after };
    const truth = checkAgainstTruth(scenario, period, diagnosis, dump.memory, this.witness.latencies);
    const memory = { records: countClasses(records), overflowCount, completedTests, lastTest: lastResult(dump.memory) };
    const visit = {
      afterKeyCycle: after,
      memory,
      diagnosis,
      truth,
      ...(this.watch && { blocks: this.watch.truths(diagnosis) }),
    };

    const nets = diagnosis.defects.map((defect) => {
      if (isTree(defect)) return defect.suspects[0].sites[0].node;
      return isScanPath(defect) ? `scan chain ${defect.scanPath.chain}` : defect.suspects[0].sites[0].net;
    });
    const finding = `${diagnosis.verdict}${nets.length > 0 ? `, at ${new Intl.ListFormat('en-GB').format(new Set(nets))}` : ''}`;
    const pulled = allRecordCount(dump.memory);
    timeline.note(
      after,
      'visit',
      `pulls ${plural(pulled, 'record')} over the link${retest ? ' and retests' : ''}: ${finding}`,
    );
    if (clear && unit.clear(unit.revision())) {
      this.clearedAfter = after;
      timeline.note(after, 'visit', 'clears the memory');
    }
    return { ...visit, checks: checkExpectations(expect, visit) };
  }
}

export async function runScenario(scenario: Scenario, options: RunOptions = {}): Promise<ScenarioRun> {
  const { casp } = scenario.plan;
  const watch = casp && new (await import('./block-watch.js')).BlockWatch(casp, scenario);
  return new Life(scenario, options, watch).live();
}
