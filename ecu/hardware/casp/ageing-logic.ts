import type { BitTable } from '../../../bist/casp/bit-table.js';
import type { Block } from '../../../bist/casp/block.js';
import { moduleNumbers } from '../../../bist/casp/modules.js';
import { DEGRADED_SLOWDOWN } from '../../../bist/casp/program.js';
import { BlockSilicon } from './block-silicon.js';
import type { BlockLogic, BlockSetting } from './live-block.js';
import { TICK_PS, type Slowdown, type TransitionFault } from './timed-logic.js';

/** A gate's extra delay is `byPs` after `afterMs` of stress, and follows a power of the stress before and after. */
export interface Ageing extends TransitionFault {
  readonly byPs: number;
  readonly afterMs: number;
  readonly exponent: number;
}

/** No path is so long. */
const MOST_EXTRA_PS = 2 ** 24;

/** Keeps the last result, since delays change by a tick only once in many rounds. */
function remembering<Value>(compute: (slowdowns: readonly Slowdown[], periodPs: number) => Value): typeof compute {
  let last: { key: string; value: Value } | undefined;
  return (slowdowns, periodPs) => {
    const key = JSON.stringify([slowdowns, periodPs]);
    if (last?.key !== key) last = { key, value: compute(slowdowns, periodPs) };
    return last.value;
  };
}

/** By how much the firmware has lengthened the block's clock periods. */
const periodFactor = ({ health }: BlockSetting): number => (health === 'sound' ? 1 : DEGRADED_SLOWDOWN);

/** A block whose gates slow down. A spare has its module's delays as they were when new, and does not age. */
export class AgeingLogic implements BlockLogic {
  readonly silicon: BlockSilicon;
  readonly moduleOf: Int32Array;
  private readonly lastResponses = remembering((slowdowns, periodPs) => this.silicon.responses(slowdowns, periodPs));
  private readonly lastFailure = remembering((slowdowns, periodPs) => this.silicon.failsWork(slowdowns, periodPs));

  constructor(
    private readonly block: Block,
    readonly ageing: readonly Ageing[],
    seed: number,
  ) {
    this.silicon = new BlockSilicon(block, seed);
    this.moduleOf = moduleNumbers(block.circuit, block.modules);
  }

  responses(stressMs: number, setting: BlockSetting): BitTable {
    return this.lastResponses(this.slowdowns(stressMs, setting), periodFactor(setting) * this.block.testPeriodPs);
  }

  /** Against the functional clock. */
  slackPs(stressMs: number, setting: BlockSetting): number {
    return this.silicon.workSlackPs(this.slowdowns(stressMs, setting), periodFactor(setting) * this.block.periodPs);
  }

  failsAtWork(stressMs: number, setting: BlockSetting): boolean {
    const slowdowns = this.slowdowns(stressMs, setting);
    const isAtRisk = slowdowns.length > 0 && setting.health !== 'retired';
    return isAtRisk && this.lastFailure(slowdowns, periodFactor(setting) * this.block.periodPs);
  }

  private slowdowns(stressMs: number, { sparesInUse }: BlockSetting): Slowdown[] {
    return this.ageing.flatMap(({ gate, rising, byPs, afterMs, exponent }) => {
      const grownPs = Math.min(byPs * (stressMs / afterMs) ** exponent, MOST_EXTRA_PS);
      const extraPs = TICK_PS * Math.round(grownPs / TICK_PS);
      return extraPs > 0 && !sparesInUse.includes(this.moduleOf[gate]) ? [{ gate, rising, extraPs }] : [];
    });
  }
}
