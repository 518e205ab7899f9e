import type { Plan } from '../../../bist/stumps/plan.js';
import { isScanPath, type Diagnosis } from '../../diagnosis/diagnosis.js';
import type { FleetSite } from '../../report/fleet-result.js';
import { LogicPlaces, placeOfSite, ScanPlaces } from './places.js';
import { findRecurrences, type Claim, type Group, type Recurrence } from './recurrence.js';

/** Less likely suspects are not kept. Leaving them out can only weaken a finding. */
const LEAST_PROBABILITY = 0.02;

interface NamedSites {
  readonly model: string;
  readonly sites: readonly FleetSite[];
}

interface NamedGroup extends Group {
  /** `NamedSites` as JSON, which is far smaller than the objects. */
  readonly text: string;
}

export type NamedRecurrence = Omit<Recurrence, 'group' | 'module'> & (NamedSites | { readonly module: string });

/** What the diagnoses under one plan have claimed. Logic and scan cells are counted apart, as their rates are unrelated. */
export class PlanClaims {
  private readonly groups = new Map<string, NamedGroup>();
  private readonly logic: Claim<NamedGroup>[] = [];
  private readonly scan: Claim<NamedGroup>[] = [];
  private readonly cells: ScanPlaces;

  constructor(private readonly plan: Plan) {
    this.cells = new ScanPlaces(plan);
  }

  get searches(): number {
    return Number(this.logic.length > 0) + Number(this.scan.length > 0);
  }

  add(unit: number, { defects }: Diagnosis): void {
    for (const defect of defects) {
      const kept: readonly (NamedSites & { probability: number })[] = defect.suspects;
      const suspects = kept
        .filter(({ probability }) => probability >= LEAST_PROBABILITY)
        .map((suspect) => ({ group: this.groupOf(suspect), probability: suspect.probability }));
      if (suspects.length > 0) (isScanPath(defect) ? this.scan : this.logic).push({ unit, suspects });
    }
  }

  /** `searches` is the sum over all plans. */
  recurrences(searches: number): NamedRecurrence[] {
    const logic = this.logic.length > 1 ? new LogicPlaces(this.plan) : undefined;
    const found = [
      ...(logic ? findRecurrences(logic, this.logic, searches) : []),
      ...findRecurrences(this.cells, this.scan, searches),
    ];
    return found.map((recurrence) => ({
      ...recurrence,
      ...('group' in recurrence
        ? (JSON.parse(recurrence.group.text) as NamedSites)
        : { module: (logic as LogicPlaces).modules[recurrence.module] }),
    }));
  }

  private groupOf({ model, sites }: NamedSites): NamedGroup {
    const text = JSON.stringify({ model, sites });
    const group = this.groups.get(text) ?? { text, places: [...new Set(sites.flatMap((site) => this.placeOf(site)))] };
    this.groups.set(text, group);
    return group;
  }

  private placeOf(site: FleetSite): number | [] {
    return 'chain' in site ? this.cells.placeOf(site) : (placeOfSite(this.plan.circuit, site) ?? []);
  }
}
