/** Tells the failures of a defect in the logic from those of the chains, so that neither misleads the search for the other. */
import type { Fault } from '../../../../../bist/faults/collapse.js';
import { gateOfSite } from '../../../../../bist/faults/site.js';
import { plural } from '../../../../numbers/format.js';
import { maskOfRun, runsIn, streamOfRun } from '../batch.js';
import { bestOf, faultsAt, narrowed, type TypedLead } from '../candidate.js';
import { gatherCompacted, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { explainByLogic } from '../logic-faults.js';
import { wrongRuns, type ChainHypothesis } from '../predictor.js';
import { fit, type Fitted } from './sweep.js';

const BATCHES = 16;
const MOST_REPEATED = 32;
/** With more cells tied, the logic is searched beside only the first of them. */
const MOST_TIES = 4;

/** Whatever the faulty chains hold, a known bit that is wrong elsewhere is the logic's doing. Returns what explains all such bits. */
function partition(log: ChainFailLog, leads: readonly TypedLead[]): Fault[] {
  const blind: ChainHypothesis = { loose: leads.map((lead) => ({ ...lead, kind: undefined })) };
  const [{ runs }] = log.mismatches([blind]);
  const faults = runs > 0 ? explainByLogic(log, blind) : [];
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

/** With the chains' loads known, every failure counts. A cell beside which a logic fault explains them all beats one tied with it. */
function settleLogic(log: ChainFailLog, { leads, positions }: Fitted): { leads: TypedLead[]; faults: Fault[] } {
  const ties = leads.length === 1 && bestOf(leads[0]).length <= MOST_TIES ? bestOf(leads[0]) : undefined;
  if (!ties) return { leads, faults: explainByLogic(log, { placed: faultsAt(leads, positions) }) };
  const beside = new Map(
    ties.map((position) => [position, explainByLogic(log, { placed: faultsAt(leads, [position]) })]),
  );
  const faults = new Map([...beside.values()].flat().map((fault) => [`${fault.kind} ${fault.site}`, fault]));
  return {
    leads: [narrowed(leads[0], 'compound', (position) => Boolean(beside.get(position)?.length))],
    faults: [...faults.values()],
  };
}

export const separateLogic: ChainStage = async (log, open) => {
  await gatherCompacted(log, open, BATCHES);
  const alone = partition(log, open);
  const masked = [...new Set(alone.map(({ site }) => gateOfSite(log.plan.circuit, site)))];
  const fitted = fit(log, open, 'compound', { masked });
  log.report('simulate each cell, with the logic masked', fitted.leads);

  const placed = faultsAt(fitted.leads, fitted.positions);
  if (alone.length === 0 && fitted.misfit.bits === 0) return fitted.leads;
  await repeatFailures(log, { placed });
  const { leads, faults } = settleLogic(log, fitted);
  log.logic = faults.length > 0 ? faults : alone;
  log.report(
    'search the logic',
    leads,
    log.logic.length > 0 ? plural(log.logic.length, 'fault') : 'no single fault fits',
  );
  return leads;
};
