// Holst and Wunderlich, "Adaptive Debug and Diagnosis Without Fault Dictionaries".
import type { Fault } from '../../bist/faults/collapse.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { forEachLane, LANES } from '../../bist/sim/lanes.js';
import { inRisingOrder } from '../../bist/sim/stem-errors.js';
import type { Load } from '../../bist/stumps/scan-streams.js';
import type { Bench } from '../diagnosis/core/bench.js';
import { listSite, type Findings } from '../diagnosis/core/findings.js';
import type { EvidenceTuple, Suspect } from '../diagnosis/core/result.js';
import { ownSite, siteIndices, writeFlips } from '../diagnosis/logic/ranking.js';
import { DiagnosticAtpg } from '../diagnosis/logic/responses/diagnostic-atpg.js';
import { benchFindings, type BenchDefect } from '../diagnosis/logic/responses/findings.js';
import { LoadMaker } from '../diagnosis/logic/responses/load-maker.js';
import { applyLoads, evenSample, rerunTest, unloadAgain } from '../diagnosis/logic/responses/rerun.js';
import { ResidualFailures } from '../diagnosis/logic/responses/residual-failures.js';
import type { ResidualBits, ResponseLog } from '../diagnosis/logic/responses/response-log.js';
import { FlipEffect, readFlips, type FlipReader } from '../diagnosis/logic/responses/scorer.js';
import type { RegionView } from '../diagnosis/logic/scorer.js';
import { countTies } from '../diagnosis/logic/suspects.js';
import { plural } from '../numbers/format.js';
import { groupTies } from '../numbers/ties.js';

const MOST_UNLOADS = 256;

const MOST_ROUNDS = 12;

const MOST_SUSPECTS = 10;

const PAIRS_A_ROUND = 64;

/** The stems behind so many of the captures that fail most often are the candidates. */
const CAPTURES_TRACED = 3;

/** Stuck-at faults with equal evidence. */
interface Tie {
  readonly faults: Fault[];
  readonly evidence: EvidenceTuple;
  /** The runs in which they explain a failing bit. */
  readonly failingRuns: number;
}

/** For each run: the failing bits that a stem's flip shares with the unit, and those that it adds. */
class BitCounts implements FlipReader {
  private readonly shared: Int32Array;
  private readonly added: Int32Array;
  private failingBits = 0;

  constructor(private readonly view: RegionView) {
    [this.shared, this.added] = [0, 1].map(() => new Int32Array(32 * view.observable.of(0).length));
  }

  read(block: number, { corrected, mispredicted }: FlipEffect, { counts }: ResidualBits): void {
    this.shared.set(corrected, block * LANES);
    this.added.set(mispredicted, block * LANES);
    this.failingBits += counts.reduce((sum, count) => sum + count, 0);
  }

  *faults(circuit: Circuit): Generator<Tie> {
    const { view, shared, added } = this;
    const flips = new Int32Array(view.observable.of(0).length);
    for (const index of siteIndices(circuit, view)) {
      for (const kind of ['stuck-at-0', 'stuck-at-1'] as const) {
        let [sigma, iota, gamma, failingRuns] = [0, 0, 0, 0];
        writeFlips(view, index, kind, flips);
        forEachLane(flips, (lane) => {
          sigma += shared[lane];
          iota += added[lane];
          gamma += Math.min(shared[lane], added[lane]);
          failingRuns += Math.sign(shared[lane]);
        });
        const evidence = { sigma, iota, tau: this.failingBits - sigma, gamma };
        if (sigma > 0) yield { faults: [{ site: ownSite(circuit, view.sites[index]), kind }], evidence, failingRuns };
      }
    }
  }
}

const byEvidence = ({ evidence: a }: Tie, { evidence: b }: Tie): number =>
  a.gamma - b.gamma || b.sigma - a.sigma || a.iota - b.iota;

/** The faults of some regions that explain any failing bit: by γ rising, then σ falling, then ι rising. */
function rankByEvidence(log: ResponseLog, stems: readonly number[]): Tie[] {
  const regions = readFlips(log, [], inRisingOrder(stems), (view) => new BitCounts(view), new FlipEffect(true));
  const ranked = regions.flatMap((counts) => [...counts.faults(log.replay.plan.circuit)]).sort(byEvidence);
  const groups = groupTies(ranked, (first, other) => byEvidence(first, other) === 0);
  return groups.map((group) => ({ ...group[0], faults: group.flatMap(({ faults }) => faults) }));
}

/** The paper's Table I. */
function formOfEvidence({ iota, tau, gamma }: EvidenceTuple): string {
  if (gamma > 0) return tau > 0 ? 'no simple fault model' : 'a delay fault that only long paths show';
  const fault = iota > 0 ? 'conditional stuck-at fault' : 'stuck-at fault';
  return tau > 0 ? `a ${fault} and further faulty behaviour` : `a single ${fault}`;
}

const asTransition = ({ site, kind }: Fault): Fault => ({
  site,
  kind: kind === 'stuck-at-0' ? 'slow-to-rise' : 'slow-to-fall',
});

/**
 * Tests between faults with equal evidence. A fault that did not always act may be a transition fault, and is tested as
 * one too.
 */
function testsWithin(ties: readonly Tie[], atpg: DiagnosticAtpg): Load[] {
  const loads: Load[] = [];
  const isExact = ties[0].evidence.iota + ties[0].evidence.tau === 0;
  for (const { faults, evidence } of ties.slice(0, isExact ? 1 : MOST_SUSPECTS)) {
    for (const rival of faults.slice(1)) {
      if (loads.length >= PAIRS_A_ROUND) return loads;
      loads.push(...atpg.tests(faults[0], rival, 1));
      if (evidence.iota > 0) loads.push(...atpg.tests(asTransition(faults[0]), asTransition(rival), 1));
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
export async function locateAdaptively(bench: Bench): Promise<Findings> {
  const [{ circuit }, { session }] = [bench.plan, bench];
  const log = await rerunTest(bench);
  const wrong = log.unexplainedSignatures;
  await unloadAgain(bench, log, evenSample(wrong, Math.min(wrong.length, MOST_UNLOADS)));
  const failures = new ResidualFailures(log, []);
  const stems = failures.failingCaptures.slice(0, CAPTURES_TRACED).flatMap((capture) => failures.stemsBehind(capture));
  const atpg = new DiagnosticAtpg(circuit, new LoadMaker(bench.plan));
  let ties = rankByEvidence(log, stems);
  for (let round = 0; ties.length > 0; round++) {
    const outcome = `${plural(ties[0].evidence.sigma, 'failing bit')} explained`;
    const purpose = round ? 'tell suspects apart' : 'unload failing patterns';
    session.endStep(purpose, outcome, countTies(circuit, defectOf(circuit, ties)));
    const loads = round < MOST_ROUNDS && session.isConnected && !session.isCutShort ? testsWithin(ties, atpg) : [];
    if (loads.length === 0) break;
    await applyLoads(bench, log, loads);
    ties = rankByEvidence(log, stems);
  }

  const unexplained = ties.length > 0 ? 0 : failures.failingLanes.length + log.unexplainedSignatures.length;
  const defects = defectOf(circuit, ties);
  const findings = benchFindings(bench, log, { defects, unexplained, isPartial: ties.length > 0 });
  const form = ties
    .slice(0, 1)
    .map(({ evidence }) => `The form of the evidence points to ${formOfEvidence(evidence)}.`);
  return { ...findings, notes: [...form, ...findings.notes] };
}
