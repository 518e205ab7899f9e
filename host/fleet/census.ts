import { entryOf } from '../../bist/derived.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Verdict } from '../diagnosis/core/result.js';
import { fingerprintOf } from '../files/plan-file.js';
import { plural } from '../numbers/format.js';
import type {
  DiagnosedUnit,
  Excess,
  FailedUnit,
  FleetSummary,
  FleetUnit,
  SiteFinding,
} from '../report/fleet-result.js';
import { RepeatVisits } from './repeat-visits.js';
import { bandsOf, noVerdicts } from './statistics/onsets.js';
import { PlanDefects, type NamedRecurrence } from './statistics/plan-defects.js';
import { MOST_FINDINGS } from './statistics/recurrence.js';

type PlanRecurrence = NamedRecurrence & { readonly plan: string };

const CONTRADICTIONS_NOTED = 10;

const rounded = (value: number): number => Number(value.toPrecision(3));

/** Takes a fleet's results one at a time, and keeps of each only what the findings need. */
export class Census {
  private readonly files: string[] = [];
  private readonly verdicts: Verdict[] = [];
  private readonly firstFailures: (number | undefined)[] = [];
  private readonly names = new Set<string>();
  private readonly failures: FailedUnit[] = [];
  /** The first contradiction of each dump that has any. */
  private readonly contradictions: string[] = [];
  private readonly defects = new Map<Plan, PlanDefects>();
  private readonly visits = new RepeatVisits((unit) => this.count(unit));

  add(unit: FleetUnit): void {
    if ('error' in unit) return void this.failures.push(unit);
    const { contradictions } = unit.diagnosis;
    if (contradictions) this.contradictions.push(`${unit.file} contradicts itself. ${contradictions[0]}`);
    this.visits.add(unit);
  }

  private count(unit: DiagnosedUnit): void {
    const defects = entryOf(this.defects, unit.plan, () => new PlanDefects(unit.plan));
    defects.add(this.files.length, unit.diagnosis);
    this.files.push(unit.file);
    this.names.add(unit.diagnosis.unit);
    this.verdicts.push(unit.diagnosis.verdict);
    this.firstFailures.push(unit.firstFailure);
  }

  summary(skipped: readonly string[] = []): FleetSummary {
    this.visits.flush();
    const searches = [...this.defects.values()].reduce((sum, defects) => sum + defects.searches, 0);
    const found = [...this.defects]
      .flatMap(([plan, defects]) => defects.recurrences(searches).map((one) => ({ ...one, plan: fingerprintOf(plan) })))
      .sort((a, b) => a.logP - b.logP || b.units.length - a.units.length);
    const systematic = found.filter(({ isSystematic }) => isSystematic);
    const verdicts = noVerdicts();
    for (const verdict of this.verdicts) verdicts[verdict]++;
    return {
      systematic: this.sitesAmong(systematic),
      systematicModules: systematic.flatMap((one) =>
        'sites' in one ? [] : { module: one.module, ...this.excess(one) },
      ),
      withinChance: this.sitesAmong(found.filter(({ isSystematic }) => !isSystematic)),
      diagnosed: this.files.length,
      verdicts,
      byFirstFailure: bandsOf(this.verdicts, this.firstFailures),
      plans: [...this.defects.keys()].map((plan) => ({ fingerprint: fingerprintOf(plan), circuit: plan.circuit.name })),
      failures: this.failures,
      skipped,
      repeatVisits: this.visits.leftOut,
      notes: this.notes(systematic.length),
    };
  }

  private sitesAmong(found: readonly PlanRecurrence[]): SiteFinding[] {
    return found.flatMap((one) => ('sites' in one ? { sites: one.sites, model: one.model, ...this.excess(one) } : []));
  }

  private excess({ units, expected, logP, plan }: PlanRecurrence): Excess {
    const cycles = units.flatMap((unit) => this.firstFailures[unit] ?? []).sort((a, b) => a - b);
    const [earliest, median, latest] = [0, (cycles.length - 1) >> 1, cycles.length - 1].map((at) => cycles[at]);
    return {
      units: units.length,
      expected: rounded(expected),
      p: rounded(Math.exp(logP)),
      ...(cycles.length > 0 && { firstFailure: { earliest, median, latest } }),
      plan,
      files: units.map((unit) => this.files[unit]),
    };
  }

  private notes(findings: number): string[] {
    const repeats = this.files.length - this.names.size;
    const repeatVisits = this.visits.leftOut.length;
    const notes: Record<string, boolean> = {
      [`The counts leave out ${plural(repeatVisits, 'repeat visit')}. A unit counts once: by its latest visit with a defect, or else its latest.`]:
        repeatVisits > 0,
      [`In all, ${plural(this.contradictions.length, 'dump')} contradict themselves. None of them counts as a pass.`]:
        this.contradictions.length > CONTRADICTIONS_NOTED,
      [`A unit's name comes again in ${plural(repeats, 'dump')}. Each of those counts as a unit, so keep only a unit's latest.`]:
        repeats > 0,
      [`The search stops at ${MOST_FINDINGS} findings a plan.`]: findings >= MOST_FINDINGS,
    };
    return [...this.contradictions.slice(0, CONTRADICTIONS_NOTED), ...Object.keys(notes).filter((note) => notes[note])];
  }
}
