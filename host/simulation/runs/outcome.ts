import { formatChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Verdict } from '../../diagnosis/core/result.js';
import { isDefectVerdict } from '../../report/common/findings.js';
import type { Check, Latency, VisitResult } from '../../report/scenario-result.js';
import { lifeOf } from '../scenario/draw-life.js';
import { runScenario } from '../scenario/run-scenario.js';
import type { Scenario } from '../scenario/scenario.js';

/** All that the rates need to know of one run. */
export interface Outcome {
  readonly verdict: Verdict;
  readonly defects: readonly { readonly name: string; readonly latency?: Latency; readonly located: boolean }[];
  /** Only of a unit that has had a defect. */
  readonly escaped?: boolean;
  /** Only of a unit in which nothing was wrong. */
  readonly falseAlarms?: Readonly<Record<'rejected' | 'condemned' | 'replaced', boolean>>;
  readonly overflowed: boolean;
  /** The expectations of every visit, in the same order in each run. */
  readonly checks: readonly Check[];
}

const saysReplace = ({ diagnosis }: VisitResult): boolean => isDefectVerdict(diagnosis.verdict);

export async function outcomeOfRun(scenario: Scenario, run: number, skip: boolean): Promise<Outcome> {
  const life = await lifeOf(scenario, run);
  const { result, witness } = await runScenario(life, { skip });
  const { visits } = result;
  const acting = life.defects.filter(({ defect }) => defect.activation > 0);
  const defects = acting.map((timed) => {
    const name = formatChipDefect(life.die.circuit, timed.defect);
    const latency = witness.latencies.get(timed);
    const isNamed = visits.some(({ truth }) => truth.defects.some((own) => own.defect === name && own.located));
    // A defect that gave no wrong answer can be in a suspect only by luck.
    return { name, latency, located: isNamed && latency !== undefined };
  });
  const onset = life.die.circuit === life.plan.circuit ? Math.min(...acting.map(({ from }) => from)) : 1;
  const isFaultFree = onset === Infinity && life.blocks.every(({ ageing }) => ageing.length === 0);
  const { hasFailedTest: rejected, hasRecordedPermanent: condemned } = witness;
  return {
    verdict: visits[visits.length - 1].diagnosis.verdict,
    defects,
    ...(onset < Infinity && { escaped: !visits.some((visit) => visit.afterKeyCycle >= onset && saysReplace(visit)) }),
    ...(isFaultFree && { falseAlarms: { rejected, condemned, replaced: visits.some(saysReplace) } }),
    overflowed: visits.some(({ memory }) => memory.overflowCount > 0),
    checks: visits.flatMap(({ afterKeyCycle, checks }) =>
      checks.map((check) =>
        afterKeyCycle < life.keyCycles ? { ...check, key: `${check.key} after key cycle ${afterKeyCycle}` } : check,
      ),
    ),
  };
}
