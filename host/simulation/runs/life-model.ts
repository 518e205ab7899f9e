/** Gives the condemnation model what it needs to know of a scenario. */
import { derived, entryOf } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { timingOf } from '../../../bist/stumps/cost.js';
import { sessionCount } from '../../../bist/stumps/settings.js';
import type { LifeModel, Modelled, RunsRow, Share } from '../../report/runs/runs-result.js';
import { predictLife } from '../../tuning/condemnation-model.js';
import type { Scenario } from '../scenario/scenario.js';
import { buildStandInUnit, runKeyCycles } from '../simulated-unit.js';
import { measureUpsetEffects, type UpsetEffects } from './upset-effects.js';

const SAMPLED_KEY_CYCLES = 128;

const effectsOn = derived<Plan, Map<string, UpsetEffects>>(() => new Map());

/** How many tests fit into the slots, retries included, is learnt from the firmware itself, on a stand-in for the chip. */
function testsInLife({ plan, keyCycles }: Scenario, visibleRate: number): number {
  const settings = { ...plan.settings, rule: 'signature', cellTests: undefined, windowPatterns: 0 } as const;
  const unit = buildStandInUnit(settings, timingOf(plan.stumps), visibleRate);
  const sampled = Math.min(keyCycles, SAMPLED_KEY_CYCLES);
  let ended = 0;
  unit.events.subscribe(({ kind, session }) => {
    if (kind === 'test-ended' && unit.store.findings.position.session === 0 && session !== 0) ended++;
  });
  runKeyCycles(unit, sampled);
  return ((ended + unit.store.findings.position.session / sessionCount(settings)) * keyCycles) / sampled;
}

function modelled(share: number, { of, low, high }: Share): Modelled {
  return { share, ppm: 1e6 * share, ...(of > 0 && { agrees: share >= low && share <= high }) };
}

/** There is none without a steady rate of upsets, since the model knows no bursts. */
export function lifeModelOf(
  scenario: Scenario,
  simulated: Pick<RunsRow, 'rejected' | 'condemned'>,
): LifeModel | undefined {
  const { plan, upsets, bursts } = scenario;
  if (upsets.perMs === 0 || bursts.length > 0) return undefined;
  const effects = entryOf(effectsOn(plan), String(upsets.targets), () => measureUpsetEffects(plan, upsets.targets));
  const upsetRate = upsets.perMs * effects.visibleShare;
  const tests = testsInLife(scenario, upsetRate);
  const exposure = { ...timingOf(plan.stumps), upsetRate, coincidence: effects.coincidence };
  const { rejected, condemned } = predictLife(plan.settings, exposure, tests);
  return {
    ...effects,
    tests,
    rejected: modelled(rejected, simulated.rejected),
    condemned: modelled(condemned, simulated.condemned),
  };
}
