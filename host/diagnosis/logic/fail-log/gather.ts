import { clockFlipFlops } from '../../../../bist/sim/captures.js';
import { addLane, LANE_WORDS, LANES, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import { numberedPatterns, type Patterns } from '../../../../bist/sim/patterns.js';
import type { Simulator } from '../../../../bist/sim/simulator.js';
import { signatureOfCells, streamOfPattern, type CellBits } from '../../../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { formatCount, plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import { Replay } from '../../core/replay.js';
import {
  observedCells,
  observedSignatures,
  patternsIn,
  patternsOfSessions,
  trustsSignatures,
} from '../../core/runs.js';
import { healthyBlocks, type HealthyBlock, type LogBlock } from './fail-log.js';

const [MOST_RERUN, MOST_UNLOADED, MOST_LOGGED] = [4096, 256, 1024];

/** Gathers a fail log with some number of captures. Only failing patterns are unloaded: a signature stands for a pass. */
export class Gatherer {
  /** The patterns that gave a wrong signature, with or without their bits being known. */
  private failing: number[] = [];
  private readonly unloads = new Map<number, CellBits>();
  private passing: number[] = [];
  private readonly simulator: Simulator;

  constructor(
    private readonly bench: Bench,
    private readonly captures: number,
  ) {
    this.simulator = Replay.of(bench.plan, bench.threads).simulator;
  }

  /** Whether any of the test's own patterns was unloaded. */
  get hasBits(): boolean {
    return [...this.unloads.keys()].some((pattern) => pattern < this.bench.plan.settings.patterns);
  }

  /** Whether any signature was wrong. */
  get hasFailed(): boolean {
    return this.failing.length > 0;
  }

  /** How many patterns failed, but are left out of the log. */
  get omitted(): number {
    return this.failing.filter((pattern) => !this.unloads.has(pattern)).length;
  }

  /** The pattern in each lane of the log. */
  get patterns(): number[] {
    return [...this.unloads.keys(), ...this.passing].slice(0, MOST_LOGGED);
  }

  /** Reruns the test, the recorded sessions first, and reports that as a step. */
  async gather(): Promise<this> {
    const { bench, captures } = this;
    const isTrusted = trustsSignatures(bench.plan);
    const doubtful = isTrusted ? await this.rerun() : this.patternsToRerun();
    // A stored retest may hold the bits of only some patterns, so the asking goes on until enough are answered.
    for (let room; doubtful.length > 0 && (room = (isTrusted ? MOST_UNLOADED : MOST_LOGGED) - this.unloads.size) > 0;) {
      const patterns = doubtful.splice(0, room);
      const observation = await bench.probe.observe({ kind: 'plan', patterns, captures, readout: 'unload' });
      observedCells(bench.plan.stumps, observation).forEach((cells, run) =>
        this.unloads.set(patternsIn(observation)[run], cells),
      );
    }
    const outcome = `${formatCount(this.unloads.size)} unloaded, ${formatCount(this.passing.length)} passed`;
    bench.report(`rerun the test with ${plural(captures, 'capture')}`, outcome);
    return this;
  }

  /** Applies a pattern from beyond the end of the test, and returns its signature. */
  async applyFurther(pattern: number): Promise<bigint | undefined> {
    const { stumps } = this.bench.plan;
    const stimulus = {
      shifts: shiftCount(stumps),
      streams: [streamOfPattern(stumps, pattern)],
      captures: this.captures,
    };
    const observation = await this.bench.probe.observe({ kind: 'streams', ...stimulus, readout: 'unload' });
    const cells = observedCells(stumps, observation).at(0);
    if (cells) this.unloads.set(pattern, cells);
    return cells && signatureOfCells(stumps, cells);
  }

  blocks(): LogBlock[] {
    const { patterns } = this;
    return healthyBlocks(this.simulator, numberedPatterns(this.bench.plan.stumps, patterns), this.captures).map(
      (block, index) => ({
        ...block,
        failing: this.failingBits(block, patterns.slice(index * LANES, (index + 1) * LANES)),
      }),
    );
  }

  private failingBits({ cycles }: HealthyBlock, patterns: readonly number[]): Map<number, Lanes> {
    const { captures, inputCount } = this.bench.plan.circuit;
    const [healthy, failing] = [cycles[this.captures], new Map<number, Lanes>()];
    patterns.forEach((pattern, lane) => {
      this.unloads
        .get(pattern)
        ?.subarray(inputCount)
        .forEach((bit, point) => {
          if (bit === ((healthy[captures[point] * LANE_WORDS + (lane >> 5)] >>> lane) & 1)) return;
          const lanes = failing.get(point) ?? noLanes();
          addLane(lanes, lane);
          failing.set(point, lanes);
        });
    });
    return failing;
  }

  private patternsToRerun(): number[] {
    const { plan, memory } = this.bench;
    const failed = [...memory.sessions.keys()].filter((session) => memory.sessions[session] === 'failed');
    const recorded = memory.records.map(({ session }) => session);
    return patternsOfSessions(plan, [...recorded, ...failed, ...memory.sessions.keys()], MOST_RERUN);
  }

  /** Returns the failing patterns, with one of each session in front. */
  private async rerun(): Promise<number[]> {
    const { bench, captures } = this;
    const asked = this.patternsToRerun();
    const observation = await bench.probe.observe({ kind: 'plan', patterns: asked, captures, readout: 'signature' });
    const [patterns, seen] = [patternsIn(observation), observedSignatures(observation)];
    const healthy = [...this.healthySignatures(numberedPatterns(bench.plan.stumps, patterns))];
    const failing = (this.failing = patterns.filter((_, run) => seen[run] !== healthy[run]));
    this.passing = patterns.filter((_, run) => seen[run] === healthy[run]);
    const bySession = new Map(
      failing.map((pattern) => [Math.floor(pattern / bench.plan.settings.sessionLength), pattern]),
    );
    return [...new Set([...bySession.values(), ...failing])];
  }

  private *healthySignatures(patterns: Patterns): Generator<bigint> {
    const { simulator } = this;
    for (let first = 0; first < patterns.count; first += LANES) {
      simulator.load(patterns, first);
      for (let capture = 1; capture < this.captures; capture++) clockFlipFlops(simulator.run());
      yield* simulator.run().signatures();
    }
  }
}
