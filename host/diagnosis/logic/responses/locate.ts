import { parseSite } from '../../../../bist/faults/injection.js';
import { formatSite, gateOfSite } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import type { Load } from '../../../../bist/stumps/scan-streams.js';
import { formatCount, plural } from '../../../numbers/format.js';
import type { Bench, Stage } from '../../core/bench.js';
import { readEvidence } from '../../core/fail-memory.js';
import { NO_FINDINGS, type Findings } from '../../core/findings.js';
import { Replay } from '../../core/replay.js';
import { simulateBehindSoundFlush } from '../../scan/trees/on-bench.js';
import { diagnoseByLikelihood } from '../signatures/locate.js';
import { countTies } from '../suspects.js';
import { ENOUGH_SHOWINGS, Rivalries } from './diagnostic-atpg.js';
import { benchFindings, describeDefect, type BenchDefect } from './findings.js';
import { LoadMaker } from './load-maker.js';
import { stirringLoads } from './quiet-nets.js';
import { Examiner, provoke, spread } from './rerun.js';
import { Theory } from './strategy.js';

const MOST_ROUNDS = 16;
const UNLOADS_A_ROUND = 64;
/** An intermittent failure is asked for again in so many rounds, of so many runs. */
const [MOST_REPEATS, RUNS_A_REPEAT] = [3, 192];
const LOADS_A_DEFECT = 160;
/** Unexplained runs are applied again with these shares of their cells inverted, in so many rounds. */
const [VARIED_SHARES, MOST_VARIATIONS, RUNS_A_VARIATION] = [[0, 1 / 64, 1 / 16, 1 / 8], 2, 48];

/** Signatures that hold several defects at once are slow to unravel, and a retest makes that needless. */
function firstLook({ plan, memory, threads }: Bench): Findings {
  const evidence = readEvidence(plan, memory);
  if (evidence.observations.every(({ error }) => error === 0n)) return NO_FINDINGS;
  return diagnoseByLikelihood(Replay.of(plan, threads), evidence, undefined, false);
}

function stemsOf(circuit: Circuit, { defects }: Findings): number[] {
  const sites = defects.flatMap(({ suspects }) => suspects[0].sites.slice(0, 16));
  return sites.map((site) => fanoutOf(circuit).stemOf[gateOfSite(circuit, parseSite(circuit, formatSite(site)))]);
}

/** Asks, revises the theory, and asks again, until no question is left that could change it. */
class AdaptiveLoop {
  private readonly circuit: Circuit;
  private readonly theory: Theory;
  private readonly maker: LoadMaker;
  private readonly rivalries: Rivalries;
  private readonly used = { repeats: 0, variations: 0, exposures: 0 };

  constructor(
    private readonly bench: Bench,
    private readonly examiner: Examiner,
    field: Findings,
  ) {
    this.circuit = bench.plan.circuit;
    this.theory = new Theory(examiner.log, stemsOf(this.circuit, field));
    this.maker = new LoadMaker(bench.plan);
    this.rivalries = new Rivalries(this.circuit, this.maker);
  }

  async run(): Promise<Findings> {
    const { examiner, theory } = this;
    if (theory.survey.open.length > 0) theory.revise();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const asked = this.bench.probe.spent.patterns;
      const purpose = await this.ask();
      if (this.bench.probe.spent.patterns === asked) break;
      theory.revise();
      this.report(purpose);
    }
    // One run is no proof of a defect that then never showed again.
    const defects = theory.defects.filter(({ active, ranking }) => !active || ranking[0].explains > 1);
    return benchFindings(this.bench, {
      defects: defects.map((defect) => describeDefect(this.circuit, defect, this.rivalries)).sort(byCertainty),
      unexplained: this.unexplained + theory.defects.length - defects.length,
      isFlaky: examiner.isFlaky,
      isCutShort: examiner.isCutShort,
    });
  }

  private get unexplained(): number {
    return this.theory.survey.open.length + this.examiner.log.opaque.length;
  }

  /** Puts the most pressing question, if there is one, and says what it was for. */
  private async ask(): Promise<string> {
    const { examiner, theory, used } = this;
    const { opaque } = examiner.log;
    const { unopened } = examiner;
    // More bits are no use while many are unexplained, nor one try each for a failure that seldom comes again.
    if (unopened.length > 0 && theory.survey.open.length < UNLOADS_A_ROUND && used.repeats === 0) {
      const lanes = spread(unopened, Math.min(unopened.length, UNLOADS_A_ROUND));
      if ((await examiner.unload(lanes)) < lanes.length / 4) used.repeats++;
      return 'unload failing patterns';
    }
    if (opaque.length > 0 && examiner.isFlaky && used.repeats++ <= MOST_REPEATS) {
      await examiner.unload(spread(opaque, Math.min(RUNS_A_REPEAT, 32 * opaque.length)));
      return 'repeat patterns that failed once';
    }
    for (const [purpose, make] of this.questions) {
      const loads = make();
      if (loads.length === 0) continue;
      await examiner.apply(loads);
      return purpose;
    }
    return '';
  }

  private readonly questions: readonly (readonly [purpose: string, loads: () => Load[]])[] = [
    [
      'tell suspects apart',
      () => this.theory.defects.flatMap(({ ranking }) => this.rivalries.testsFor(ranking, LOADS_A_DEFECT)),
    ],
    ['vary patterns that failed', () => this.variations()],
    ['try for a bridge to a quiet net', () => this.exposures()],
  ];

  /** What is near a failing load tends to fail too, whatever rare condition it meets. */
  private variations(): Load[] {
    const { theory, examiner } = this;
    const rare = theory.defects.filter(({ ranking }) => ranking[0].explains < ENOUGH_SHOWINGS / 2);
    if (theory.survey.open.length + rare.length === 0 || this.used.variations++ >= MOST_VARIATIONS) return [];
    return spread(theory.openWithout(rare), RUNS_A_VARIATION).map((lane, index) =>
      this.maker.vary(examiner.loadOf(examiner.log.testIn(lane)), VARIED_SHARES[index % VARIED_SHARES.length]),
    );
  }

  /** Shows each stuck-at fault again while the other nets take their rare values. */
  private exposures(): Load[] {
    const { defects } = this.theory;
    const stuck = defects.filter(({ behaviour, active }) => behaviour.kind.startsWith('stuck-at') && !active);
    if (stuck.length === 0 || this.used.exposures++ > 0) return [];
    const cubes = stuck.map(({ behaviour }) => this.rivalries.cubeFor(behaviour) ?? []);
    return stirringLoads(this.bench.plan).map((load) => this.maker.impose(cubes.flat(), load));
  }

  private report(purpose: string): void {
    const defects = this.theory.defects.map((defect) => describeDefect(this.circuit, defect));
    const models = defects.map(({ suspects: [first] }) => (first.activation ? 'conditional ' : '') + first.model);
    const found = models.length > 2 ? plural(models.length, 'defect') : models.join(' and ') || 'no defect yet';
    this.bench.report(purpose, withRest(found, this.unexplained), countTies(this.circuit, defects));
  }
}

const withRest = (found: string, unexplained: number): string =>
  unexplained > 0 ? `${found}; ${formatCount(unexplained)} unexplained` : found;

const byCertainty = ({ suspects: [a] }: BenchDefect, { suspects: [b] }: BenchDefect): number =>
  b.probability - a.probability || b.explains - a.explains;

/** Locates any number of defects in the logic, of any kind. It relies on the scan chains. */
export const logicStage: Stage = async (bench) => {
  const field = firstLook(bench);
  const left = bench.memory.records.length - field.explained.size;
  const outcome = withRest(plural(field.defects.length, 'defect'), left);
  bench.report('glance at the fail memory', outcome, countTies(bench.plan.circuit, field.defects));
  const examiner = new Examiner(bench);
  const asked = bench.probe.spent.patterns;
  await provoke(bench, examiner);
  const failingShare = examiner.log.opaque.length / Math.max(1, bench.probe.spent.patterns - asked);
  return (await simulateBehindSoundFlush(bench, field, failingShare)) ?? new AdaptiveLoop(bench, examiner, field).run();
};
