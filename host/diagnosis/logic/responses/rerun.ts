import { signatureOfCells, type Load } from '../../../../bist/stumps/scan-streams.js';
import { runCount, type Experiment, type Observation } from '../../../../proto/experiment.js';
import { formatCount } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import { Replay } from '../../core/replay.js';
import {
  loadsExperiment,
  observedCells,
  observedSignatures,
  patternsIn,
  patternsOfSessions,
  runsOf,
  trustsSignatures,
} from '../../core/runs.js';
import { Survey } from './residual-failures.js';
import { ResponseLog, type Test } from './response-log.js';

/** Of a longer test, the sessions that failed are rerun first. */
const MOST_RERUN = 16_384;
/** Where signatures are not trusted, fewer patterns are unloaded instead. */
const MOST_RERUN_RAW = 2048;
const REPEATED_PATTERNS = 4096;

/** So many of `items`, evenly spread, and each several times if they are too few. */
export const spread = <Item>(items: readonly Item[], count: number): Item[] =>
  items.length === 0 ? [] : Array.from({ length: count }, (_, at) => items[Math.floor((at * items.length) / count)]);

/** Puts questions with one capture to the unit, and the answers into a log. */
export class Examiner {
  readonly log: ResponseLog;
  /** Whether a pattern was ever answered in two ways. */
  isFlaky = false;
  /** Whether a question went unanswered. */
  isCutShort = false;
  private readonly unloaded = new Set<number>();

  constructor(private readonly bench: Bench) {
    this.log = new ResponseLog(Replay.of(bench.plan, bench.threads));
  }

  /** The patterns of the sessions that went wrong in the field, those with a record first. */
  get suspectPatterns(): number[] {
    const { records, sessions } = this.bench.memory;
    const lasting = records.filter(({ classification }) => classification !== 'transient');
    const unrecorded = [...sessions.keys()].filter((session) => ['failed', 'retried'].includes(sessions[session]));
    const recorded = [...lasting, ...records].map(({ session }) => session);
    return patternsOfSessions(this.bench.plan, [...recorded, ...unrecorded], MOST_RERUN);
  }

  /** Runs the test again. Returns the number of patterns that were answered. */
  rerun(): Promise<number> {
    const { plan, memory } = this.bench;
    const most = trustsSignatures(plan) ? MOST_RERUN : MOST_RERUN_RAW;
    const patterns = new Set([...this.suspectPatterns, ...patternsOfSessions(plan, memory.sessions.keys(), most)]);
    return this.runPatterns([...patterns].slice(0, most).sort((a, b) => a - b));
  }

  /** Gives an intermittent defect many more chances where it showed in the field. */
  async repeatSuspectPatterns(): Promise<number> {
    const patterns = this.suspectPatterns.slice(0, REPEATED_PATTERNS / 8);
    const repeats = Math.floor(REPEATED_PATTERNS / patterns.length);
    return this.runPatterns(patterns.length > 0 ? Array.from({ length: repeats }, () => patterns).flat() : []);
  }

  /** The failing runs of which only the signature is known, and whose patterns have not been unloaded. */
  get unopened(): number[] {
    return this.log.opaque.filter((lane) => !this.unloaded.has(lane));
  }

  /** Runs the patterns of these lanes again for their bits. Returns how many gave the signature that they gave before. */
  async unload(lanes: readonly number[]): Promise<number> {
    const { log } = this;
    const { stumps } = this.bench.plan;
    const patterns = lanes.map((lane) => log.testIn(lane) as number);
    const observation = await this.observe({ kind: 'plan', patterns, captures: 1, readout: 'unload' });
    const answered = patternsIn(observation);
    let next = 0;
    const runs = observedCells(stumps, observation).map((cells, run) => {
      next = patterns.indexOf(answered[run], next) + 1;
      const lane = lanes[next - 1];
      return { lane, cells, isSame: log.signatureIn(lane) === signatureOfCells(stumps, cells) };
    });
    this.isFlaky ||= runs.some(({ isSame }) => !isSame);
    for (const { lane, cells, isSame } of runs) {
      if (isSame) log.reveal(lane, cells);
      // On a steady unit a second run says nothing new. On any other, each counts towards how often a defect acts.
      if (this.isFlaky) log.addUnload(log.testIn(lane), cells);
    }
    for (const lane of lanes) this.unloaded.add(lane);
    return runs.filter(({ isSame }) => isSame).length;
  }

  async apply(loads: readonly Load[]): Promise<void> {
    const { stumps } = this.bench.plan;
    const observation = await this.observe(loadsExperiment(stumps, loads));
    const runs = runsOf(stumps, observation.experiment);
    observedCells(stumps, observation).forEach((cells, run) => this.log.addUnload(runs[run].load, cells));
  }

  loadOf(test: Test): Load {
    if (typeof test !== 'number') return test;
    return runsOf(this.bench.plan.stumps, { kind: 'plan', patterns: [test], captures: 1 })[0].load;
  }

  private async runPatterns(patterns: readonly number[]): Promise<number> {
    const { log } = this;
    const { stumps } = this.bench.plan;
    const readout = trustsSignatures(this.bench.plan) ? 'signature' : 'unload';
    const observation = await this.observe({ kind: 'plan', patterns, captures: 1, readout });
    const answered = patternsIn(observation);
    if (readout === 'unload')
      observedCells(stumps, observation).forEach((cells, run) => log.addUnload(answered[run], cells));
    else observedSignatures(observation).forEach((signature, run) => log.addSignature(answered[run], signature));
    log.learnFrom([]);
    return answered.length;
  }

  private async observe(experiment: Experiment): Promise<Observation> {
    const observation = await this.bench.probe.observe(experiment);
    this.isCutShort ||= observation.answers.length < runCount(experiment);
    return observation;
  }
}

/** With so few failures, an intermittent defect is given more chances, in up to so many rounds. */
const [FEW_FAILURES, MOST_REPEATS] = [6, 3];

/** Gets the unit to fail on the bench as it did in the field, if it still will. */
export async function provoke(bench: Bench, examiner: Examiner): Promise<void> {
  const { log } = examiner;
  const { records } = bench.memory;
  let failures = 0;
  async function step(purpose: string, run: () => Promise<number>): Promise<void> {
    if ((await run()) === 0) return;
    const before = failures;
    failures = log.opaque.length + new Survey(log, []).open.length;
    bench.report(purpose, failures > before ? `${formatCount(failures - before)} failed` : 'all passed');
  }

  await step('rerun the test', () => examiner.rerun());
  const isSteady = failures >= records.length && records.every(({ classification }) => classification === 'permanent');
  for (let round = 0; round < MOST_REPEATS && failures < FEW_FAILURES && !isSteady; round++)
    await step('repeat sessions that failed', () => examiner.repeatSuspectPatterns());
}
