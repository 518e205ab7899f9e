import type { Circuit } from '../../bist/netlist/circuit.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Budgets, SearchSpace } from '../tuning/design/budgets.js';
import { searchDesigns, type Design, type DesignOptions } from '../tuning/design/design.js';
import { measureResolution, type DefectSample } from './tuning-resolution.js';

export interface DesignTestOptions extends DesignOptions {
  readonly space?: SearchSpace;
  /** The defects on which each design's diagnosis is measured. Without them, it is not. */
  readonly sample?: DefectSample;
}

/**
 * Designs the self-test of a circuit within the budgets. `plan` is that of the recommendation, if there is one.
 * Throws a RangeError if a choice cannot be built.
 */
export async function designTest(
  circuit: Circuit,
  budgets: Budgets,
  options: DesignTestOptions = {},
): Promise<{ design: Design; plan?: Plan }> {
  const { space = {}, sample } = options;
  const { design, plans } = searchDesigns(circuit, budgets, space, options);
  const rows = [...design.rows];
  if (sample && sample.defects > 0) {
    const progress = options.progressOf?.('diagnosing');
    let done = 0;
    const onTrial = (): void => progress?.(++done, plans.length * sample.defects);
    for (const [row, plan] of plans.entries())
      rows[row] = { ...rows[row], resolution: await measureResolution(plan, sample, onTrial) };
  }
  if (!design.recommendation) return { design: { ...design, rows } };
  return { design: { ...design, rows, recommendation: rows[0] }, plan: plans[0] };
}
