import { isChainDefect, isInternalDefect, isLogicDefect, type ChipDefect } from '../../../bist/chip/chip-defect.js';
import { entryOf } from '../../../bist/derived.js';
import { responsesOf, type SessionResponses } from '../../../ecu/hardware/responses.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';
import type { Latency } from '../../report/scenario-result.js';
import type { SimulatedUnit } from '../simulated-unit.js';
import { Calendar } from './calendar.js';
import { isIn, type Scenario, type TimedDefect } from './scenario.js';

/** Follows a unit with knowledge of its defects, to tell when its test first detects each. An upset detects none. */
export class Witness {
  readonly latencies = new Map<TimedDefect, Latency>();
  hasFailedTest = false;
  hasRecordedPermanent = false;
  /** Those that have set in and are not detected yet, with the operating time at their onset. */
  private readonly latent = new Map<TimedDefect, number>();
  private readonly chips = new Map<ChipDefect | undefined, SessionResponses>();

  constructor(
    private readonly scenario: Scenario,
    private readonly unit: SimulatedUnit,
  ) {}

  noteOnset(timed: TimedDefect): void {
    if (timed.defect.activation > 0) this.latent.set(timed, this.unit.elapsedMs);
  }

  observe(event: UnitEvent, keyCycle: number): void {
    if (event.result === 'failed') this.hasFailedTest = true;
    if (event.classification === 'permanent') this.hasRecordedPermanent = true;
    for (const [timed, onsetMs] of this.latent) {
      if (!isIn(timed, keyCycle) || !this.isCausedBy(timed.defect, event)) continue;
      const days = new Calendar(this.scenario.legs).daysIn({ from: timed.from, until: keyCycle - 1 });
      const latency = { keyCycles: keyCycle - timed.from + 1, ms: this.unit.elapsedMs - onsetMs };
      this.latencies.set(timed, { ...latency, ...(days !== undefined && { days }) });
      this.latent.delete(timed);
    }
  }

  private isCausedBy(defect: ChipDefect, { kind, session, chain }: UnitEvent): boolean {
    if (kind === 'chain-failed') return this.canBreak(defect, chain ?? 0);
    if (kind !== 'mismatch' || session === undefined) return false;
    const { wasStruck } = this.unit.core;
    if (this.fails(defect, session)) return defect.activation === 1 || !wasStruck;
    // A carried MISR can show an earlier session's error late.
    if (wasStruck || this.scenario.plan.settings.reference.scheme !== 'parity') return false;
    return Array.from({ length: session }).some((_, earlier) => this.fails(defect, earlier));
  }

  /** The record of a reconfigurable partition names only its first chain. */
  private canBreak(defect: ChipDefect, chain: number): boolean {
    const { die, plan } = this.scenario;
    if (plan.settings.reconfigurable || !(isChainDefect(defect) || isInternalDefect(defect)))
      return !isLogicDefect(defect);
    return die.stumps.chains[chain].includes(defect.cell);
  }

  /** Whether the defect, alone and always acting, changes the session's signature. */
  private fails(defect: ChipDefect, session: number): boolean {
    return this.chipWith(defect).signature(session) !== this.chipWith(undefined).signature(session);
  }

  private chipWith(defect: ChipDefect | undefined): SessionResponses {
    return entryOf(this.chips, defect, () => {
      const { die, plan, seed } = this.scenario;
      const [silicon, defects] = [new Silicon(die, seed), defect ? [{ ...defect, activation: 1 }] : []];
      silicon.setDefects(defects);
      return responsesOf(plan.settings, silicon, defects, seed);
    });
  }
}
