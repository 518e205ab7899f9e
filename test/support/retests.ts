import { expect } from 'chai';
import { diagnose } from '../../host/diagnosis/diagnose.js';
import { retestUnit } from '../../host/diagnosis/retest-unit.js';
import { pull } from '../../host/link/pull.js';
import { talkInProcess } from '../../host/simulation/in-process-link.js';
import { encodeRetest } from '../../proto/experiment-codec.js';

/** Pulls a simulated unit's dump, and diagnoses it with the unit connected. */
export const retest = (plan, unit, options = {}) =>
  talkInProcess(unit, async (client) => {
    const { dump } = await pull(client);
    return { dump, ...(await retestUnit(plan, dump, client, options)) };
  });

/** Diagnoses a dump that holds the retest. */
export const diagnoseStored = (plan, { dump, retest: stored }, options = {}) =>
  diagnose(plan, { ...dump, retests: [encodeRetest(stored)] }, options);

/** A stored retest is read in other steps than it was made in. */
export const withoutSteps = ({ retest: { steps, ...totals }, ...diagnosis }) => {
  expect(steps).not.to.be.empty;
  return { ...diagnosis, retest: totals };
};

/** Expects the result of `retest` again from the dump alone, once that holds the retest. */
export async function expectSameWhenStored(plan, result, options = {}) {
  expect(withoutSteps(await diagnoseStored(plan, result, options))).to.deep.equal(withoutSteps(result.diagnosis));
}
