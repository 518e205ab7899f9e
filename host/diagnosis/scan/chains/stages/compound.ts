// Tells the failures of a defect in the logic from those of the chains, so that neither misleads the search for the
// other.
import type { Fault } from '../../../../../bist/faults/collapse.js';
import { formatSite, gateOfSite } from '../../../../../bist/faults/site.js';
import { plural } from '../../../../numbers/format.js';
import { recordsOf } from '../../../core/evidence.js';
import { wrongRecords } from '../../../core/fail-memory.js';
import { listSite, type Finding } from '../../../core/findings.js';
import { onsetOf } from '../account.js';
import { maskOfRun, runsIn, streamOfRun } from '../batch.js';
import { bestOf, faultsAt, narrowed, type Candidates, type TypedCandidate } from '../candidate.js';
import { gatherCompacted, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { explainByLogic } from '../logic-strategy.js';
import { wrongRuns, type ChainHypothesis } from '../predictor.js';
import { matching } from '../signatures.js';
import { fit, type Fitted } from './sweep.js';

const BATCHES = 16;
const MOST_REPEATED = 32;
/** With more cells tied, the logic is searched beside only the first of them. */
const MOST_TIES = 4;

/**
 * Whatever the faulty chains hold, a known bit that is wrong elsewhere is the logic's doing. Returns what explains all
 * such bits.
 */
function logicAlone(log: ChainFailLog, candidates: Candidates): Fault[][] {
  const unknownChains: ChainHypothesis = { loose: candidates.map((candidate) => ({ ...candidate, kind: undefined })) };
  const [{ runs }] = log.mismatches([unknownChains]);
  const defects = runs > 0 ? explainByLogic(log, unknownChains) : [];
  log.report('look for failures of the logic alone', [], runs > 0 ? plural(runs, 'failing pattern') : 'none');
  return defects;
}

/** A chain fault that skips a rare shift must not pass for a gate that fails a rare pattern, so the failures must repeat. */
async function repeatFailures(log: ChainFailLog, given: ChainHypothesis): Promise<void> {
  const failing = [...log.predict([given])].flatMap(({ wrong }, index) =>
    Array.from(runsIn(wrongRuns(wrong)), (run) => ({ batch: log.batches[index], run })),
  );
  const repeated = failing.slice(0, MOST_REPEATED);
  const masks = repeated.flatMap((run) => maskOfRun(run) ?? []);
  const streams = repeated.map(({ batch, run }) => streamOfRun(log.plan.stumps, batch, run));
  await log.gather(streams, masks.length === repeated.length ? masks : undefined);
}

/**
 * With the chains' loads known, every failure counts. A cell beside which a logic fault explains them all beats one
 * tied with it.
 */
function searchLogic(log: ChainFailLog, fitted: Fitted): { candidates: TypedCandidate[]; defects: Fault[][] } {
  const { candidates, positions } = fitted;
  const ties = candidates.length === 1 && bestOf(candidates[0]).length <= MOST_TIES ? bestOf(candidates[0]) : undefined;
  if (!ties) return { candidates, defects: explainByLogic(log, { placed: faultsAt(candidates, positions) }) };
  const beside = ties.map((position) => explainByLogic(log, { placed: faultsAt(candidates, [position]) }));
  const fewest = Math.min(...beside.map(({ length }) => length || Infinity));
  const simplest = beside.filter(({ length }) => length === fewest);
  const rivalsFor = (defect: number): Map<string, Fault> =>
    new Map(simplest.flatMap((all) => all[defect]).map((fault) => [`${fault.kind} ${fault.site}`, fault]));
  return {
    candidates: [narrowed(candidates[0], 'compound', (position) => simplest.includes(beside[ties.indexOf(position)]))],
    defects: (simplest.at(0) ?? []).map((_, defect) => [...rivalsFor(defect).values()]),
  };
}

export const separateLogic: ChainStage = async (log, open) => {
  await gatherCompacted(log, open, BATCHES);
  const alone = logicAlone(log, open);
  const masked = [...new Set(alone.flat().map(({ site }) => gateOfSite(log.plan.circuit, site)))];
  const fitted = fit(log, open, 'compound', { masked });
  log.report('simulate each cell, with the logic masked', fitted.candidates);

  const placed = faultsAt(fitted.candidates, fitted.positions);
  if (alone.length === 0 && fitted.mismatches.bits === 0) return fitted.candidates;
  await repeatFailures(log, { placed });
  const { candidates, defects } = searchLogic(log, fitted);
  log.logic = defects.length > 0 ? defects : alone;
  const outcome = log.logic.length > 0 ? plural(log.logic.flat().length, 'fault') : 'no fault fits';
  log.report('search the logic', candidates, outcome);
  return candidates;
};

/** The defects in the logic that the retest found. */
function logicOnBench(log: ChainFailLog, candidates: Candidates): Finding[] {
  const { plan, evidence, logic, logicFaults } = log;
  if (logic.length === 0) return [];
  const placed = faultsAt(candidates);
  const given = recordsOf(matching(plan, placed, wrongRecords(evidence), logicFaults));
  return logic.map((faults) => {
    const others = logicFaults.filter((fault) => fault !== faults[0]);
    const without = recordsOf(matching(plan, placed, wrongRecords(evidence), others));
    const records = given.filter((record) => !without.includes(record));
    // No answer tells the faults apart, so they are one suspect.
    const model = faults[0].kind;
    const sites = faults.flatMap(({ kind, site }) => listSite(plan.circuit, site, kind, model));
    const failingPatterns = log.mismatches([{ placed, logic: others }])[0].runs;
    return { suspects: [{ model, probability: 1, sites, explains: records.length, failingPatterns }], records };
  });
}

/** Those that the memory held before a chain broke. A fault that gives its signatures was there, whatever the flush said. */
function logicInField(log: ChainFailLog, candidates: Candidates): readonly Finding[] {
  const { plan, bench, evidence, untyped } = log;
  if (!bench.memory.chainRecords && matching(plan, faultsAt(candidates), wrongRecords(evidence)).length > 0) return [];
  const onset = onsetOf(bench.memory, [...candidates, ...untyped]);
  return bench.memory.records.some(({ firstKeyCycle }) => firstKeyCycle < onset) ? bench.fieldFindings().defects : [];
}

const sitesOf = ({ suspects }: Finding): string[] => suspects[0].sites.map(formatSite);

/** A defect that both saw is given as the retest saw it, with the records of both. */
function merged(onBench: readonly Finding[], inField: readonly Finding[]): Finding[] {
  const twins = onBench.map((found) =>
    inField.find((other) => sitesOf(other).some((site) => sitesOf(found).includes(site))),
  );
  const joined = onBench.map((found, place) => {
    const records = [...new Set([...found.records, ...(twins[place]?.records ?? [])])];
    return { suspects: found.suspects.map((suspect) => ({ ...suspect, explains: records.length })), records };
  });
  return [...joined, ...inField.filter((other) => !twins.includes(other))];
}

export const logicFindings = (log: ChainFailLog, candidates: Candidates): Finding[] =>
  merged(logicOnBench(log, candidates), logicInField(log, candidates));
