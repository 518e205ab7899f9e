import { parse } from 'node:path';
import { entryOf } from '../../../bist/derived.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { readNetlist, type NetlistOptions } from '../../../bist/netlist/readers/read-netlist.js';
import { netsWithPoints } from '../../../bist/netlist/test-logic.js';
import type { Plan, WorkOptions } from '../../../bist/plan/plan.js';
import { checkOwnDesign } from '../../../bist/stumps/lbist.js';
import { dieWithLogic } from '../../../ecu/hardware/die.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import { readPlan } from '../../files/plan-file.js';
import { fileBeside, readYaml, refuse, type YamlFile, type YamlPath } from '../../files/yaml-file.js';
import type { Overrides } from '../../files/yaml-overrides.js';
import { planMaker } from '../plan-keys.js';
import { checkUpsetRate } from '../simulated-unit.js';
import { Calendar, legsOf } from './calendar.js';
import { drawDefectsOfLife } from './draw-life.js';
import { readPopulation } from './population.js';
import { readDefectSources } from './read-defects.js';
import { rateKeys, type RateExpectations } from './run-keys.js';
import { isIn, type Period, type Scenario, type Visit } from './scenario.js';
import { scenarioSchema, type Expectations, type Moment, type ScenarioFile } from './schema.js';

/** What the rows of a sweep share, by the keys that it was made from. */
export class DesignCache {
  readonly circuits = new Map<string, Promise<Circuit>>();
  readonly plans = new Map<string, Promise<Plan>>();
}

export interface ReadOptions extends WorkOptions {
  /** In place of the file's. */
  readonly seed?: number;
  readonly set?: Overrides;
  readonly cache?: DesignCache;
}

/** JSON has no Infinity, which an unlimited budget is. */
const nameOf = (...keys: unknown[]): string =>
  JSON.stringify(keys, (_, value: unknown) => (value === Infinity ? 'unlimited' : value));

function splitExpectations(expect: ScenarioFile['expect']): { ofLife: Expectations; ofRates: RateExpectations } {
  const isRate = ([key, value]: [string, unknown]): boolean =>
    key in rateKeys || (key === 'located' && typeof value === 'object');
  const entries = Object.entries(expect);
  return {
    ofLife: Object.fromEntries(entries.filter((entry) => !isRate(entry))),
    ofRates: Object.fromEntries(entries.filter(isRate)),
  };
}

/** Checks what a schema cannot: files, net names, and how the parts fit together. */
class ScenarioReader {
  private readonly yaml: YamlFile<ScenarioFile>;
  private readonly keys: ScenarioFile;
  private readonly calendar: Calendar;
  private readonly cache: DesignCache;

  constructor(
    private readonly file: string,
    private readonly options: ReadOptions,
  ) {
    this.yaml = readYaml(file, scenarioSchema, options.set);
    this.keys = this.yaml.value;
    this.calendar = new Calendar(this.yaml.at(['drive'], () => legsOf(this.keys.drive)));
    this.cache = options.cache ?? new DesignCache();
  }

  async read(): Promise<Scenario> {
    const { keys, yaml, calendar } = this;
    const { name } = parse(this.file);
    const { title = name, description = '', silicon } = keys;
    const seed = this.options.seed ?? keys.seed ?? 1;
    const { keyCycles, legs } = calendar;
    const { ofLife, ofRates: rateExpectations } = splitExpectations(keys.expect);
    const schedule = { keyCycles, legs, powerCuts: this.powerCuts(), visits: this.visits(ofLife), rateExpectations };
    const planName = nameOf(this.designName, keys.plan, keys.casp);
    const plan = await entryOf(this.cache.plans, planName, () => this.plan());
    const blocks = await this.blocks(plan, seed);
    const die = silicon === undefined ? plan : await this.die(plan, silicon);
    const planFile = typeof keys.plan === 'string' ? fileBeside(this.file, keys.plan) : undefined;
    const defectSources = readDefectSources(yaml, die, plan.settings.patterns, calendar);
    const defects = yaml.at(['defects'], () => drawDefectsOfLife({ die, legs, defectSources }, seed));
    const chip = { plan, planFile, die, seed, blocks, defectSources, defects, ...this.environment(plan) };
    const fleet = readPopulation(yaml, die, calendar);
    return { name, title, description: description.trim(), ...chip, ...schedule, fleet };
  }

  private locate(path: YamlPath, written: string): string {
    return this.yaml.at(path, () => fileBeside(this.file, written));
  }

  private get designName(): string {
    const { circuit, netlists, liberty, define, top } = this.keys;
    return nameOf(circuit, netlists, liberty, define, top);
  }

  private netlist(file: string, keptNets?: NetlistOptions['keptNets']): Promise<Circuit> {
    const liberty = this.keys.liberty.map((library, index) => this.locate(['liberty', index], library));
    const netlist = this.keys.netlists.map((more, index) => this.locate(['netlists', index], more));
    const { define, top } = this.keys;
    return readNetlist(file, { netlist, liberty, define, top, keptNets });
  }

  private async plan(): Promise<Plan> {
    const { plan, circuit, casp } = this.keys;
    if (typeof plan === 'string') {
      if (circuit !== undefined)
        refuse(this.yaml, ['circuit'], 'a plan file holds its own circuit; leave one of them out');
      if (casp !== undefined)
        refuse(this.yaml, ['casp'], 'a plan file holds its own blocks; make it with bisd plan --casp');
      const stored = readPlan(this.locate(['plan'], plan));
      this.yaml.at(['plan'], () => checkOwnDesign(stored.stumps, 'a simulated unit'));
      return stored;
    }
    if (circuit === undefined)
      refuse(this.yaml, ['circuit'], 'is missing. Name a netlist here, or a plan file under plan.');
    const read = (): Promise<Circuit> => this.netlist(this.locate(['circuit'], circuit));
    const netlist = await entryOf(this.cache.circuits, this.designName, read);
    const makePlan = await planMaker(plan, this.options);
    const made = this.yaml.at(['plan'], () => makePlan(netlist));
    if (casp === undefined) return made;
    const blocks = new (await import('../../files/casp-file.js')).CaspFile(this.locate(['casp'], casp));
    return blocks.addTo(made);
  }

  private async blocks({ casp }: Plan, seed: number): Promise<Scenario['blocks']> {
    if (casp) return (await import('../casp/block-lives.js')).readBlockLives(this.yaml, casp, seed);
    if (this.keys.blocks.length > 0) refuse(this.yaml, ['blocks'], 'the plan has none. Name their file under casp.');
    return [];
  }

  private async die(plan: Plan, silicon: string): Promise<Die> {
    const file = this.locate(['silicon'], silicon);
    return dieWithLogic(plan, await this.netlist(file, netsWithPoints(plan.circuit)), file);
  }

  /** `end` stands in for a missing `until`. */
  private period(path: YamlPath, from: number, until: Moment | undefined, end: number): Period {
    const last = until ? this.yaml.at([...path, 'until'], () => this.calendar.lastBy(until)) : end;
    if (last < from) refuse(this.yaml, [...path, 'until'], `lies before its beginning in key cycle ${from}`);
    return { from, until: last };
  }

  private environment(plan: Plan): Pick<Scenario, 'upsets' | 'bursts'> {
    const { 'upset-rate': perMs = 0, 'upsets-in': targets } = this.keys.environment;
    this.yaml.at(['environment', 'upset-rate'], () => checkUpsetRate(plan, perMs));
    const bursts = this.keys.environment.bursts.map((burst, index) => {
      const path = ['environment', 'bursts', index];
      const { start: fromMs = 0, duration = Infinity } = burst;
      const from = this.yaml.at([...path, 'from'], () => this.calendar.firstFrom(burst.from));
      const source = {
        perMs: burst['upset-rate'],
        targets: burst['upsets-in'] ?? targets,
        fromMs,
        untilMs: fromMs + duration,
      };
      return { ...this.period(path, from, burst.until, from), source };
    });
    bursts.forEach(({ from }, index) => {
      const together = bursts.reduce((sum, other) => sum + (isIn(other, from) ? other.source.perMs : 0), perMs);
      this.yaml.at(['environment', 'bursts', index, 'upset-rate'], () => checkUpsetRate(plan, together));
    });
    return { upsets: { perMs, targets }, bursts };
  }

  private powerCuts(): Scenario['powerCuts'] {
    const cuts = new Map<number, { afterMs?: number; afterFlashBytes?: number }>();
    this.keys['power-cuts'].forEach((cut, index) => {
      const path = ['power-cuts', index, 'in'];
      const keyCycle = this.yaml.at(path, () => this.calendar.lastBy(cut.in));
      if (cuts.has(keyCycle)) refuse(this.yaml, path, `key cycle ${keyCycle} ends with another power cut already`);
      cuts.set(keyCycle, { afterMs: cut.after, afterFlashBytes: cut['after-flash-bytes'] });
    });
    return cuts;
  }

  /** A visit after the last key cycle is the last visit, and so takes the scenario's expectations too. */
  private visits(expect: Expectations): Visit[] {
    const { keyCycles } = this.calendar;
    const visits = new Map<number, Visit>();
    this.keys.visits.forEach((visit, index) => {
      const path = ['visits', index, 'after'];
      const after = this.yaml.at(path, () => this.calendar.lastBy(visit.after));
      if (visits.has(after)) refuse(this.yaml, path, `another visit follows key cycle ${after} already`);
      visits.set(after, { ...visit, after });
    });
    const last = visits.get(keyCycles) ?? { after: keyCycles, test: false, retest: false, clear: false, expect: {} };
    const twice = Object.keys(expect).find((key) => key in last.expect);
    if (twice !== undefined) refuse(this.yaml, ['expect', twice], 'the last visit expects this already');
    visits.set(keyCycles, { ...last, expect: { ...last.expect, ...expect } });
    return [...visits.values()].sort((a, b) => a.after - b.after);
  }
}

/** Reads a scenario and makes its plan. Whatever is wrong in the file is reported with its line. */
export async function readScenario(file: string, options: ReadOptions = {}): Promise<Scenario> {
  return new ScenarioReader(file, options).read();
}
