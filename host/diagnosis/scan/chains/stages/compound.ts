// Tells the failures of a defect in the logic from those of the chains, so that neither misleads the search for the
// other.
import type { Fault } from '../../../../../bist/faults/collapse.js';
import { gateOfSite } from '../../../../../bist/faults/site.js';
import { plural } from '../../../../numbers/format.js';
import { maskOfRun, runsIn, streamOfRun } from '../batch.js';
import { bestOf, faultsAt, narrowed, type Candidates, type TypedCandidate } from '../candidate.js';
import { gatherCompacted, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { explainByLogic } from '../logic-faults.js';
import { wrongRuns, type ChainHypothesis } from '../predictor.js';
import { fit, type Fitted } from './sweep.js';

const BATCHES = 16;
const MOST_REPEATED = 32;
/** With more cells tied, the logic is searched beside only the first of them. */
const MOST_TIES = 4;

/**
 * Whatever the faulty chains hold, a known bit that is wrong elsewhere is the logic's doing. Returns what explains all
 * such bits.
 */
function logicAlone(log: ChainFailLog, candidates: Candidates): Fault[] {
  const unknownChains: ChainHypothesis = { loose: candidates.map((candidate) => ({ ...candidate, kind: undefined })) };
  const [{ runs }] = log.mismatches([unknownChains]);
  const faults = runs > 0 ? explainByLogic(log, unknownChains) : [];
  log.report('look for failures of the logic alone', [], runs > 0 ? plural(runs, 'failing pattern') : 'none');
  return faults;
}

/** A chain fault that skips a rare shift must not pass for a gate that fails a rare pattern, so the failures must repeat. */
async function repeatFailures(log: ChainFailLog, given: ChainHypothesis): Promise<void> {
  const failing = [...log.predict([given])].flatMap(({ wrong }, index) =>
    Array.from(runsIn(wrongRuns(wrong)), (run) => ({ batch: log.batches[index], run })),
  );
  const repeated = failing.slice(0, MOST_REPEATED);
  const masks = repeated.flatMap((run) => maskOfRun(run) ?? []);
  await log.gather(
    repeated.map(({ batch, run }) => streamOfRun(log.plan.stumps, batch, run)),
    masks.length === repeated.length ? masks : undefined,
  );
}

/**
 * With the chains' loads known, every failure counts. A cell beside which a logic fault explains them all beats one
 * tied with it.
 */
function searchLogic(
  log: ChainFailLog,
  { candidates, positions }: Fitted,
): { candidates: TypedCandidate[]; faults: Fault[] } {
  const ties = candidates.length === 1 && bestOf(candidates[0]).length <= MOST_TIES ? bestOf(candidates[0]) : undefined;
  if (!ties) return { candidates, faults: explainByLogic(log, { placed: faultsAt(candidates, positions) }) };
  const beside = new Map(
    ties.map((position) => [position, explainByLogic(log, { placed: faultsAt(candidates, [position]) })]),
  );
  const faults = new Map([...beside.values()].flat().map((fault) => [`${fault.kind} ${fault.site}`, fault]));
  return {
    candidates: [narrowed(candidates[0], 'compound', (position) => Boolean(beside.get(position)?.length))],
    faults: [...faults.values()],
  };
}

export const separateLogic: ChainStage = async (log, open) => {
  await gatherCompacted(log, open, BATCHES);
  const alone = logicAlone(log, open);
  const masked = [...new Set(alone.map(({ site }) => gateOfSite(log.plan.circuit, site)))];
  const fitted = fit(log, open, 'compound', { masked });
  log.report('simulate each cell, with the logic masked', fitted.candidates);

  const placed = faultsAt(fitted.candidates, fitted.positions);
  if (alone.length === 0 && fitted.mismatches.bits === 0) return fitted.candidates;
  await repeatFailures(log, { placed });
  const { candidates, faults } = searchLogic(log, fitted);
  log.logic = faults.length > 0 ? faults : alone;
  const outcome = log.logic.length > 0 ? plural(log.logic.length, 'fault') : 'no single fault fits';
  log.report('search the logic', candidates, outcome);
  return candidates;
};
