import type { Plan } from '../../../bist/plan/plan.js';
import { FormatError } from '../../../proto/container.js';
import { decodeRetest } from '../../../proto/experiment-codec.js';
import { answerBytes, flawOf } from '../../../proto/experiment-limits.js';
import type { Retest } from '../../../proto/experiment.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { MalformedError } from '../../../proto/wire-values.js';
import type { Method } from './result.js';
import { shapeOf } from './runs.js';

function checkRetest({ observations }: Retest, plan: Plan): void {
  const shape = shapeOf(plan);
  for (const { experiment, answers } of observations) {
    const flaw = flawOf(experiment, shape);
    if (flaw) throw new MalformedError(`an experiment does not fit the plan: ${flaw}`);
    if (answers[0].length !== answerBytes(experiment, shape))
      throw new MalformedError('its answers have the wrong size');
  }
}

/** The retests that a dump holds, oldest first. With a plan, they are checked against it. */
export function retestsOf(file: string, dump: Dump, plan?: Plan): Retest[] {
  return (dump.retests ?? []).map((bytes, index) => {
    try {
      const retest = decodeRetest(bytes);
      if (plan) checkRetest(retest, plan);
      return retest;
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      throw new FormatError(file, `its retest ${index + 1} cannot be used: ${error.message}`);
    }
  });
}

/** The latest retest that the method made, or else the latest of all. Earlier visits may have seen another state of the unit. */
export function retestFor(method: Method, file: string, dump: Dump, plan: Plan): Retest {
  const retests = retestsOf(file, dump, plan);
  return retests.findLast((retest) => retest.method === method) ?? retests[retests.length - 1];
}
