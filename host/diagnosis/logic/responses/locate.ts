import { parseSite } from '../../../../bist/faults/injection.js';
import { formatSite, gateOfSite } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import type { Load } from '../../../../bist/stumps/scan-streams.js';
import { formatCount, plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import type { Findings } from '../../core/findings.js';
import { loadOf } from '../../core/runs.js';
import type { Candidate } from '../candidate.js';
import { asOneOpen } from '../opens.js';
import { Search } from '../search.js';
import { screenSignatures } from '../signatures/locate.js';
import { countTies } from '../suspects.js';
import { DiagnosticAtpg, ENOUGH_DETECTIONS } from './diagnostic-atpg.js';
import { benchFindings, describeDefect, type BenchDefect } from './findings.js';
import { LoadMaker } from './load-maker.js';
import { rareValueLoads } from './rare-values.js';
import { applyLoads, evenSample, rerunTest, unloadAgain } from './rerun.js';
import type { ResponseLog } from './response-log.js';
import { ResponseMultiplet, ResponseStrategy } from './strategy.js';

const MOST_ROUNDS = 16;
const UNLOADS_A_ROUND = 64;
/** An intermittent failure is asked for again in so many rounds, of so many runs. */
const [MOST_REPEATS, RUNS_A_REPEAT] = [3, 192];
const LOADS_A_DEFECT = 160;
/** Unexplained runs are applied again with these shares of their cells inverted, in so many rounds. */
const [VARIED_SHARES, MOST_VARIATIONS, RUNS_A_VARIATION] = [[0, 1 / 64, 1 / 16, 1 / 8], 2, 48];

function stemsOf(circuit: Circuit, { defects }: Findings): number[] {
  const sites = defects.flatMap(({ suspects }) => suspects[0].sites.slice(0, 16));
  return sites.map((site) => fanoutOf(circuit).stemOf[gateOfSite(circuit, parseSite(circuit, formatSite(site)))]);
}

/** Asks, revises the multiplet, and asks again, until no question is left that could change it. */
class AdaptiveLoop {
  private readonly circuit: Circuit;
  private readonly strategy: ResponseStrategy;
  private readonly maker: LoadMaker;
  private readonly atpg: DiagnosticAtpg;
  private readonly used = { repeats: 0, variations: 0, rareValues: 0 };
  private multiplet: ResponseMultiplet;
  /** The rival candidates for each member, best first. */
  private rankings: (readonly Candidate[])[] = [];

  constructor(
    private readonly bench: Bench,
    private readonly log: ResponseLog,
    screened: Findings,
  ) {
    this.circuit = bench.plan.circuit;
    this.strategy = new ResponseStrategy(stemsOf(this.circuit, screened), bench.timeLimit);
    this.multiplet = new ResponseMultiplet(log);
    this.maker = new LoadMaker(bench.plan);
    this.atpg = new DiagnosticAtpg(this.circuit, this.maker);
  }

  async run(): Promise<Findings> {
    const { bench, log } = this;
    const { session } = bench;
    if (this.multiplet.unexplained > 0) this.revise();
    for (let round = 0; round < MOST_ROUNDS && (round === 0 || !bench.timeLimit.isOver()); round++) {
      const asked = session.summary.patterns;
      const purpose = session.isConnected ? await this.ask() : 'score the stored responses';
      if (session.isConnected ? session.summary.patterns === asked : round > 0) break;
      this.revise();
      this.report(purpose);
    }
    // One failing run does not prove a defect that was never detected again.
    const proven = this.rankings.filter(([{ rate, explains }]) => rate === undefined || explains > 1);
    const open = log.isIntermittent ? undefined : asOneOpen(this.circuit, proven);
    return benchFindings(bench, log, {
      defects: (open ? [open] : proven)
        .map((ranking) => describeDefect(this.circuit, ranking, this.atpg))
        .sort(byCertainty),
      unexplained: this.unexplained + this.rankings.length - proven.length,
    });
  }

  private get unexplained(): number {
    return this.multiplet.unexplained + this.log.unexplainedSignatures.length;
  }

  /** Takes in whatever has been added to the log. */
  private revise(): void {
    this.strategy.adopt(this.multiplet);
    const search = new Search(this.strategy, this.multiplet).rescore().run();
    this.multiplet = search.multiplet;
    this.rankings = this.multiplet.members.map((member) => search.reviewOf(member).ranking);
  }

  /** Puts the most pressing question, if there is one, and says what it was for. */
  private async ask(): Promise<string> {
    const { bench, log, used } = this;
    const { unexplainedSignatures, notYetUnloaded } = log;
    // More unloads are of no use while many are unexplained. Nor is one try each for a failure that seldom comes again.
    if (notYetUnloaded.length > 0 && this.multiplet.unexplained < UNLOADS_A_ROUND && used.repeats === 0) {
      const lanes = evenSample(notYetUnloaded, Math.min(notYetUnloaded.length, UNLOADS_A_ROUND));
      if ((await unloadAgain(bench, log, lanes)) < lanes.length / 4) used.repeats++;
      return 'unload failing patterns';
    }
    if (unexplainedSignatures.length > 0 && log.isIntermittent && used.repeats++ <= MOST_REPEATS) {
      await unloadAgain(
        bench,
        log,
        evenSample(unexplainedSignatures, Math.min(RUNS_A_REPEAT, 32 * unexplainedSignatures.length)),
      );
      return 'repeat patterns that failed once';
    }
    for (const [purpose, make] of this.questions) {
      const loads = make();
      if (loads.length === 0) continue;
      await applyLoads(bench, log, loads);
      return purpose;
    }
    return '';
  }

  private readonly questions: readonly (readonly [purpose: string, loads: () => Load[]])[] = [
    ['tell suspects apart', () => this.rankings.flatMap((ranking) => this.atpg.testsFor(ranking, LOADS_A_DEFECT))],
    ['vary patterns that failed', () => this.variations()],
    ['try for a bridge to a quiet net', () => this.rareValues()],
  ];

  /** A load that differs little from a failing one tends to fail too, whatever rare condition the defect needs. */
  private variations(): Load[] {
    const { multiplet, rankings, log } = this;
    const rare = multiplet.members.filter((_, place) => rankings[place][0].explains < ENOUGH_DETECTIONS / 2);
    if (this.multiplet.unexplained + rare.length === 0 || this.used.variations++ >= MOST_VARIATIONS) return [];
    return evenSample(multiplet.without(...rare).failures.failingLanes, RUNS_A_VARIATION).map((lane, index) => {
      const applied = log.patternIn(lane);
      const load = typeof applied === 'number' ? loadOf(this.bench.plan.stumps, applied) : applied;
      return this.maker.vary(load, VARIED_SHARES[index % VARIED_SHARES.length]);
    });
  }

  /** Detects each stuck-at fault again while the other nets take their rare values. */
  private rareValues(): Load[] {
    const stuck = this.multiplet.members.filter(
      ({ behaviour, active }) => behaviour.kind.startsWith('stuck-at') && !active,
    );
    if (stuck.length === 0 || this.used.rareValues++ > 0) return [];
    const cubes = stuck.map(({ behaviour }) => this.atpg.cubeFor(behaviour) ?? []);
    return rareValueLoads(this.bench.plan).map((load) => this.maker.impose(cubes.flat(), load));
  }

  private report(purpose: string): void {
    const defects = this.rankings.map((ranking) => describeDefect(this.circuit, ranking));
    const models = defects.map(({ suspects: [first] }) => (first.activation ? 'conditional ' : '') + first.model);
    const found = models.length > 2 ? plural(models.length, 'defect') : models.join(' and ') || 'no defect yet';
    this.bench.session.endStep(purpose, withRest(found, this.unexplained), countTies(this.circuit, defects));
  }
}

const withRest = (found: string, unexplained: number): string =>
  unexplained > 0 ? `${found}; ${formatCount(unexplained)} unexplained` : found;

const byCertainty = ({ suspects: [a] }: BenchDefect, { suspects: [b] }: BenchDefect): number =>
  b.probability - a.probability || b.explains - a.explains;

/**
 * Screens the fail memory, and reruns the test. A full search of signatures that mix several defects is slow, and a
 * retest makes it needless.
 */
export async function screenAndRerun(bench: Bench): Promise<{ screened: Findings; log: ResponseLog }> {
  const screened = screenSignatures(bench);
  const outcome = withRest(
    plural(screened.defects.length, 'defect'),
    bench.memory.records.length - screened.explained.size,
  );
  bench.session.endStep('glance at the fail memory', outcome, countTies(bench.plan.circuit, screened.defects));
  return { screened, log: await rerunTest(bench) };
}

/** Locates any number of defects in the logic, of any kind. It relies on the scan chains. */
export const locateByResponses = (bench: Bench, log: ResponseLog, screened: Findings): Promise<Findings> =>
  new AdaptiveLoop(bench, log, screened).run();
