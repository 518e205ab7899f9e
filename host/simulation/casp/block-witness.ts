import type { Block } from '../../../bist/casp/block.js';
import type { AgeingLogic } from '../../../ecu/hardware/casp/ageing-logic.js';
import { AS_MADE, type LiveBlock } from '../../../ecu/hardware/casp/live-block.js';
import type { DiagnosedFinding } from '../../diagnosis/core/block-result.js';
import type { BlockSample, BlockTruth } from '../../report/casp/life-result.js';
import { formatSlowEdge } from './slow-gates.js';

/** Follows what only the simulation knows of a block: its slack, and what would have become of it with no repair. */
export class BlockWitness {
  /** Since the last sample. */
  missedIntervals = 0;
  private foundAtMs?: number;
  private failedAtMs?: number;
  private wouldFailAtMs?: number;

  constructor(
    private readonly block: Block,
    private readonly live: LiveBlock<AgeingLogic>,
  ) {}

  noteFinding(atMs: number): void {
    this.foundAtMs ??= atMs;
  }

  /** Returns whether the work has just failed for the first time. Delays only grow, so a drive's end tells for all of it. */
  checkWork(driveStartMs: number): boolean {
    const { logic, stressMs, setting } = this.live;
    if (this.wouldFailAtMs === undefined && logic.failsAtWork(stressMs, AS_MADE)) this.wouldFailAtMs = driveStartMs;
    if (this.wouldFailAtMs === undefined || this.failedAtMs !== undefined) return false;
    if (logic.failsAtWork(stressMs, setting)) this.failedAtMs = driveStartMs;
    return this.failedAtMs !== undefined;
  }

  sample(keyCycle: number, drivenMs: number): BlockSample {
    const { logic, stressMs, setting } = this.live;
    const sample = { block: this.block.name, keyCycle, drivenMs, missedIntervals: this.missedIntervals };
    this.missedIntervals = 0;
    if (logic.ageing.length === 0 || setting.health === 'retired') return sample;
    const slackPs = logic.slackPs(stressMs, setting);
    const isAsMade = setting.health === 'sound' && setting.sparesInUse.length === 0;
    return { ...sample, slackPs, unrepairedSlackPs: isAsMade ? slackPs : logic.slackPs(stressMs, AS_MADE) };
  }

  truth(findings: readonly DiagnosedFinding[], nowMs: number): BlockTruth {
    const { name, circuit, modules } = this.block;
    const { logic, longestWaitMs, lostStates } = this.live;
    const { foundAtMs, failedAtMs, wouldFailAtMs } = this;
    const slowModules = [...new Set(logic.ageing.map(({ gate }) => modules[logic.moduleOf[gate]].name))];
    return {
      name,
      slowGates: logic.ageing.map((edge) => formatSlowEdge(circuit, edge)),
      slowModules,
      ranks: findings
        .filter(({ block }) => block === name)
        .map((finding) => 1 + finding.modules.findIndex((module) => slowModules.includes(module.name))),
      foundAtMs,
      failedAtMs,
      wouldFailAtMs,
      warningMs: foundAtMs === undefined ? undefined : Math.max(0, (wouldFailAtMs ?? nowMs) - foundAtMs),
      longestWaitMs,
      lostStates,
    };
  }
}
