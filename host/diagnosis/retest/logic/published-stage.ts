// Holst and Wunderlich, "Adaptive Debug and Diagnosis Without Fault Dictionaries".
import type { Fault } from '../../../../bist/faults/collapse.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { Load } from '../../../../bist/stumps/scan-streams.js';
import { plural } from '../../../quantities.js';
import type { Suspect } from '../../diagnosis.js';
import { listSite } from '../../ranking/suspects.js';
import type { Stage } from '../stage.js';
import { benchFindings, type BenchDefect } from './bench-findings.js';
import { formOf, rankByEvidence, type Tie } from './evidence-tuples.js';
import { Examiner, spread } from './examiner.js';
import { LoadMaker } from './load-maker.js';
import { provoke } from './provoke.js';
import { Rivalries } from './rivalries.js';
import { Survey } from './survey.js';
import { countTies } from './ties.js';

const MOST_UNLOADS = 256;
const MOST_ROUNDS = 12;
const MOST_SUSPECTS = 10;
const PAIRS_A_ROUND = 64;
/** The stems behind so many of the captures that fail most often are the candidates. */
const SYMPTOMS_TRACED = 3;

const asTransition = ({ site, kind }: Fault): Fault => ({
  site,
  kind: kind === 'stuck-at-0' ? 'slow-to-rise' : 'slow-to-fall',
});

/** Tests between faults with equal evidence. A fault that did not always act may be a slow edge, and gets pairs too. */
function testsWithin(ties: readonly Tie[], rivalries: Rivalries): Load[] {
  const loads: Load[] = [];
  for (const { faults, evidence } of ties.slice(
    0,
    ties[0].evidence.iota + ties[0].evidence.tau > 0 ? MOST_SUSPECTS : 1,
  )) {
    for (const rival of faults.slice(1)) {
      if (loads.length >= PAIRS_A_ROUND) return loads;
      loads.push(...rivalries.tests(faults[0], rival, 1));
      if (evidence.iota > 0) loads.push(...rivalries.tests(asTransition(faults[0]), asTransition(rival), 1));
    }
  }
  return loads;
}

function defectOf(circuit: Circuit, ties: readonly Tie[]): BenchDefect[] {
  if (ties.length === 0) return [];
  const listed = ties.slice(0, MOST_SUSPECTS);
  const total = listed.reduce((sum, { evidence }) => sum + evidence.sigma, 0);
  const suspects = listed.map(({ faults, evidence, failingRuns }): Suspect => ({
    model: faults[0].kind,
    probability: Number((evidence.sigma / total).toPrecision(4)),
    sites: faults.flatMap(({ site, kind }) => listSite(circuit, site, kind, faults[0].kind)),
    explains: failingRuns,
    evidence,
  }));
  const [{ faults, evidence }] = ties;
  const rate = evidence.iota > 0 ? evidence.sigma / (evidence.sigma + evidence.iota) : undefined;
  return [{ best: { behaviour: faults[0], rate, logPrior: 0 }, suspects }];
}

/** Ranks stuck-at faults by their evidence, and separates ties with generated tests. It names one defect at most. */
export const publishedStage: Stage = async (bench) => {
  const { circuit } = bench.plan;
  const examiner = new Examiner(bench);
  const { log } = examiner;
  await provoke(bench, examiner);
  await examiner.unload(spread(log.opaque, Math.min(log.opaque.length, MOST_UNLOADS)));
  const survey = new Survey(log, []);
  const stems = survey.symptoms.slice(0, SYMPTOMS_TRACED).flatMap((symptom) => survey.stemsBehind(symptom));
  const rivalries = new Rivalries(circuit, new LoadMaker(bench.plan));
  let ties = rankByEvidence(log, stems);
  for (let round = 0; ties.length > 0; round++) {
    const outcome = `${plural(ties[0].evidence.sigma, 'failing bit')} explained`;
    bench.report(
      round ? 'tell suspects apart' : 'unload failing patterns',
      outcome,
      countTies(circuit, defectOf(circuit, ties)),
    );
    const loads = round < MOST_ROUNDS && !examiner.isCutShort ? testsWithin(ties, rivalries) : [];
    if (loads.length === 0) break;
    await examiner.apply(loads);
    ties = rankByEvidence(log, stems);
  }
  const { isFlaky, isCutShort } = examiner;
  const unexplained = ties.length > 0 ? 0 : survey.open.length + log.opaque.length;
  const findings = benchFindings(bench, {
    defects: defectOf(circuit, ties),
    unexplained,
    isPartial: ties.length > 0,
    isFlaky,
    isCutShort,
  });
  const form = ties.slice(0, 1).map(({ evidence }) => `The form of the evidence points to ${formOf(evidence)}.`);
  return { ...findings, notes: [...form, ...findings.notes] };
};
