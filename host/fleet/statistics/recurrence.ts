import { logSum } from '../../numbers/statistics.js';
import { logEvidence } from './excess.js';

/** Where defects can be, numbered from 0. */
export interface Places {
  /** In proportion to the chance that a random defect is there, and is detected. */
  readonly weights: Float64Array;
  readonly moduleCount: number;
  /** A module lies within others, so a place may have several. */
  modulesOf(place: number): readonly number[];
}

/** The places of a suspect. Equal suspects share one group. */
export interface Group {
  readonly places: readonly number[];
}

/** One diagnosed defect. */
export interface UnitDefect<Named extends Group = Group> {
  readonly unit: number;
  readonly suspects: readonly { readonly group: Named; readonly probability: number }[];
}

export type Recurrence<Named extends Group = Group> = ({ readonly group: Named } | { readonly module: number }) & {
  /** Those whose diagnosis more likely than not has a defect there. */
  readonly units: readonly number[];
  /** How many would have by chance. */
  readonly expected: number;
  /** The log of a bound on the chance of so strong a recurrence anywhere. */
  readonly logP: number;
  readonly isSystematic: boolean;
};

/** The most that a fleet with only random defects risks being given any systematic finding. */
const SIGNIFICANCE = 0.05;

/**
 * The weights are a model, and a large fleet would show up its every error. So random defects are allowed to be this
 * many times as frequent as the weights say.
 */
const ALLOWANCE = { site: 2, module: 1.5 };
const LIKELY = 0.5;
export const MOST_FINDINGS = 200;
/** Sites that may recur by chance are listed until there are this many findings. */
const FEWEST_LISTED = 12;

/** Places and modules are both regions. The modules are numbered after the places. */
type Region = number;

function commonest<Item>(items: readonly Item[]): Item {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
}

const likelyGroup = <Named extends Group>({ suspects }: UnitDefect<Named>): Named | undefined =>
  suspects.find(({ probability }) => probability >= LIKELY)?.group;

const unitsOf = (defects: readonly UnitDefect[]): number[] => [...new Set(defects.map(({ unit }) => unit))];

/**
 * Takes the region with the strongest evidence, accounts for it, and weighs the rest again. So a systematic site neither
 * makes its module look bad nor hides another, and a bad module does not make each of its sites a finding.
 */
class RecurrenceSearch<Named extends Group> {
  private readonly weights: Float64Array;
  private readonly siteCount: number;
  private readonly settled = new Set<Region>();
  private probabilities = new Float64Array();

  constructor(
    private readonly places: Places,
    private defects: readonly UnitDefect<Named>[],
    private readonly searches: number,
  ) {
    this.weights = places.weights.slice();
    this.siteCount = this.weights.reduce((count, weight) => count + Number(weight > 0), 0);
  }

  *findings(): Generator<Recurrence<Named>> {
    for (let step = 0; step < MOST_FINDINGS; step++) {
      const evidence = this.weigh();
      const site = this.strongest(evidence, false);
      const module = this.strongest(evidence, true);
      const isModuleFirst =
        module !== undefined &&
        this.significanceOf([module], evidence).isSystematic &&
        (site === undefined || (evidence.get(module) as number) > (evidence.get(site) as number));
      if (!isModuleFirst && site === undefined) return;
      const found = isModuleFirst ? this.takeModule(module, evidence) : this.takeSite(site as Region, evidence);
      if (found && !found.isSystematic && step >= FEWEST_LISTED) return;
      if (found) yield found;
    }
  }

  private isModule(region: Region): boolean {
    return region >= this.weights.length;
  }

  private regionsOf(place: number): Region[] {
    return [place, ...this.places.modulesOf(place).map((module) => this.weights.length + module)];
  }

  /** Adds to `masses` the probability that the defect gives to each region. A suspect's is shared out by weight. */
  private spread({ suspects }: UnitDefect, masses = new Map<Region, number>()): Map<Region, number> {
    for (const { group, probability } of suspects) {
      const whole = group.places.reduce((sum, place) => sum + this.weights[place], 0);
      for (const place of group.places.filter((open) => this.weights[open] > 0)) {
        const mass = (probability * this.weights[place]) / whole;
        for (const region of this.regionsOf(place)) masses.set(region, (masses.get(region) ?? 0) + mass);
      }
    }
    return masses;
  }

  private updateChances(): void {
    const { weights, places } = this;
    const whole = weights.reduce((sum, weight) => sum + weight, 0);
    this.probabilities = new Float64Array(weights.length + places.moduleCount);
    weights.forEach((weight, place) => {
      this.probabilities[place] = weight / whole;
      for (const module of places.modulesOf(place)) this.probabilities[weights.length + module] += weight / whole;
    });
  }

  /** For each place, the units that name it in a likely suspect, counted up to two. */
  private namedTwice(): Uint8Array {
    const counts = new Uint8Array(this.weights.length);
    const lastUnit = new Int32Array(this.weights.length).fill(-1);
    for (const defect of this.defects) {
      for (const place of likelyGroup(defect)?.places ?? []) {
        if (lastUnit[place] !== defect.unit && counts[place] < 2) counts[place]++;
        lastUnit[place] = defect.unit;
      }
    }
    return counts;
  }

  /**
   * The log evidence for the modules, and for the places that two units name. For a place, each defect is a trial. For a
   * module, each unit is: one piece of damage can be diagnosed as many defects side by side.
   */
  private weigh(): Map<Region, number> {
    const { defects } = this;
    this.updateChances();
    const ratios = new Map<Region, number[]>();
    const named = this.namedTwice();
    let units = 0;
    for (let first = 0, end = 0; first < defects.length; first = end, units++) {
      const masses = new Map<Region, number>();
      while (defects.at(end)?.unit === defects[first].unit) this.spread(defects[end++], masses);
      for (const [region, mass] of masses) {
        const ratio = this.isModule(region)
          ? mass / (end - first) / Math.min(1, ALLOWANCE.module * this.probabilities[region])
          : Math.min(1, mass) / Math.min(1, ALLOWANCE.site * this.probabilities[region]);
        if (!ratios.get(region)?.push(ratio)) ratios.set(region, [ratio]);
      }
    }
    const evidence = new Map<Region, number>();
    for (const [region, own] of ratios)
      if (this.isModule(region) ? !this.settled.has(region) : named[region] > 1)
        evidence.set(region, logEvidence(own, this.isModule(region) ? units : defects.length));
    return evidence;
  }

  private strongest(evidence: ReadonlyMap<Region, number>, amongModules: boolean): Region | undefined {
    let [best, most]: [Region | undefined, number] = [undefined, -Infinity];
    for (const [region, value] of evidence)
      if (this.isModule(region) === amongModules && value > most) [best, most] = [region, value];
    return best;
  }

  /** The mean evidence over all that is tested obeys Markov's bound too, and so does any part of that sum. */
  private significanceOf(
    regions: readonly Region[],
    evidence: ReadonlyMap<Region, number>,
  ): Pick<Recurrence, 'logP' | 'isSystematic'> {
    const { moduleCount } = this.places;
    const tested = (this.isModule(regions[0]) ? moduleCount : this.siteCount) * (moduleCount > 0 ? 2 : 1);
    const together = logSum(regions.map((region) => evidence.get(region) ?? -Infinity));
    const logP = Math.min(0, Math.log(tested * this.searches) - together);
    return { logP, isSystematic: logP <= Math.log(SIGNIFICANCE) };
  }

  private expectedIn(regions: readonly Region[]): number {
    return this.defects.length * regions.reduce((sum, region) => sum + this.probabilities[region], 0);
  }

  /** The finding is the suspect that most of its units have. Their defects then leave the count, and so do its places. */
  private takeSite(place: number, evidence: ReadonlyMap<Region, number>): Recurrence<Named> {
    const isMember = (defect: UnitDefect): boolean => likelyGroup(defect)?.places.includes(place) === true;
    const members = this.defects.filter(isMember);
    const group = commonest(members.flatMap((defect) => likelyGroup(defect) ?? []));
    const expected = this.expectedIn(group.places);
    const found = { group, units: unitsOf(members), expected, ...this.significanceOf(group.places, evidence) };
    this.defects = this.defects.filter((defect) => !isMember(defect));
    for (const taken of group.places) this.weights[taken] = 0;
    return found;
  }

  /** From here on, chance is taken to give the module as many defects as it has. */
  private takeModule(region: Region, evidence: ReadonlyMap<Region, number>): Recurrence<Named> | undefined {
    const module = region - this.weights.length;
    const members = this.defects.filter((defect) => (this.spread(defect).get(region) ?? 0) >= LIKELY);
    const units = unitsOf(members);
    this.settled.add(region);
    if (units.length < 2) return undefined;

    const odds = (share: number): number => share / (1 - share);
    const factor = odds(members.length / (this.defects.length + 1)) / odds(this.probabilities[region]);
    for (const place of this.weights.keys())
      if (this.places.modulesOf(place).includes(module)) this.weights[place] *= factor;
    return { module, units, expected: this.expectedIn([region]), ...this.significanceOf([region], evidence) };
  }
}

/**
 * The sites and modules that recur more than chance allows, then the sites that come nearest to it. The defects are in
 * the order of their units. `searches` is the number of such searches that share the risk of a false finding.
 */
export function findRecurrences<Named extends Group>(
  places: Places,
  defects: readonly UnitDefect<Named>[],
  searches = 1,
): Recurrence<Named>[] {
  return [...new RecurrenceSearch(places, defects, searches).findings()];
}
