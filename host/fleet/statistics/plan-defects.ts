import { entryOf } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { isScanPath, isTree, type Diagnosis } from '../../diagnosis/core/result.js';
import type { FleetSite } from '../../report/fleet-result.js';
import { LogicPlaces, placeOfSite, ScanPlaces, TreePlaces } from './places.js';
import { findRecurrences, type UnitDefect, type Group, type Recurrence } from './recurrence.js';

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

/** What the diagnoses under one plan have claimed. Logic, scan cells and trees have unrelated rates, and are counted apart. */
export class PlanDefects {
  private readonly groups = new Map<string, NamedGroup>();
  private readonly logic: UnitDefect<NamedGroup>[] = [];
  private readonly scan: UnitDefect<NamedGroup>[] = [];
  private readonly trees: UnitDefect<NamedGroup>[] = [];
  private readonly cells: ScanPlaces;
  private readonly nodes: TreePlaces;

  constructor(private readonly plan: Plan) {
    this.cells = new ScanPlaces(plan);
    this.nodes = new TreePlaces(plan);
  }

  get searches(): number {
    return [this.logic, this.scan, this.trees].filter(({ length }) => length > 0).length;
  }

  add(unit: number, { defects }: Diagnosis): void {
    for (const defect of defects) {
      const kept: readonly (NamedSites & { probability: number })[] = defect.suspects;
      const suspects = kept
        .filter(({ probability }) => probability >= LEAST_PROBABILITY)
        .map((suspect) => ({ group: this.groupOf(suspect), probability: suspect.probability }));
      const ofItsKind = isTree(defect) ? this.trees : isScanPath(defect) ? this.scan : this.logic;
      if (suspects.length > 0) ofItsKind.push({ unit, suspects });
    }
  }

  /** `searches` is the sum over all plans. */
  recurrences(searches: number): NamedRecurrence[] {
    const logic = this.logic.length > 1 ? new LogicPlaces(this.plan) : undefined;
    const found = [
      ...(logic ? findRecurrences(logic, this.logic, searches) : []),
      ...findRecurrences(this.cells, this.scan, searches),
      ...findRecurrences(this.nodes, this.trees, searches),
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
    return entryOf(this.groups, text, () => ({
      text,
      places: [...new Set(sites.flatMap((site) => this.placeOf(site)))],
    }));
  }

  private placeOf(site: FleetSite): number | [] {
    if ('node' in site) return this.nodes.placeOf(site) ?? [];
    return 'chain' in site ? this.cells.placeOf(site) : (placeOfSite(this.plan.circuit, site) ?? []);
  }
}
