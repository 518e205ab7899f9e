import { parse } from 'node:path';
import { checkChipDefect, parseChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import type { Plan, WorkOptions } from '../../../bist/plan/plan.js';
import { dieWithLogic } from '../../../ecu/hardware/die.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import { readPlan } from '../../files/plan-file.js';
import { fileBeside, readYaml, type YamlFile, type YamlPath } from '../../files/yaml-file.js';
import { planMaker } from '../plan-keys.js';
import { checkUpsetRate } from '../simulated-unit.js';
import { Calendar } from './calendar.js';
import { readPopulation } from './population.js';
import { isIn, type Period, type Scenario, type Visit } from './scenario.js';
import { scenarioSchema, type Moment, type ScenarioFile } from './schema.js';

/** Checks what a schema cannot: files, net names, and how the parts fit together. */
class ScenarioReader {
  private readonly yaml: YamlFile<ScenarioFile>;
  private readonly keys: ScenarioFile;
  private readonly calendar: Calendar;

  constructor(private readonly file: string) {
    this.yaml = readYaml(file, scenarioSchema);
    this.keys = this.yaml.value;
    this.calendar = this.yaml.at(['drive'], () => new Calendar(this.keys.drive));
  }

  async read(options: WorkOptions): Promise<Scenario> {
    const { name } = parse(this.file);
    const { title = name, description = '', seed = 1, silicon } = this.keys;
    const { keyCycles, legs } = this.calendar;
    const schedule = { keyCycles, legs, powerCuts: this.powerCuts(), visits: this.visits() };
    const plan = await this.plan(options);
    const blocks = await this.blocks(plan, seed);
    const die = silicon === undefined ? plan : await this.die(plan, silicon);
    const planFile = typeof this.keys.plan === 'string' ? fileBeside(this.file, this.keys.plan) : undefined;
    const chip = { plan, planFile, die, seed, blocks, defects: this.defects(die), ...this.environment(plan) };
    const fleet = readPopulation(this.yaml, die, this.calendar);
    return { name, title, description: description.trim(), ...chip, ...schedule, fleet };
  }

  private refuse(path: YamlPath, reason: string): never {
    return this.yaml.at(path, () => {
      throw new RangeError(reason);
    });
  }

  private locate(path: YamlPath, written: string): string {
    return this.yaml.at(path, () => fileBeside(this.file, written));
  }

  private netlist(file: string): Promise<Circuit> {
    const liberty = this.keys.liberty.map((library, index) => this.locate(['liberty', index], library));
    const netlist = this.keys.netlists.map((more, index) => this.locate(['netlists', index], more));
    return readNetlist(file, { netlist, liberty, define: this.keys.define, top: this.keys.top });
  }

  private async plan(options: WorkOptions): Promise<Plan> {
    const { plan, circuit, casp } = this.keys;
    if (typeof plan === 'string') {
      if (circuit !== undefined) this.refuse(['circuit'], 'a plan file holds its own circuit; leave one of them out');
      if (casp !== undefined) this.refuse(['casp'], 'a plan file holds its own blocks; make it with bisd plan --casp');
      return readPlan(this.locate(['plan'], plan));
    }
    if (circuit === undefined) this.refuse(['circuit'], 'is missing. Name a netlist here, or a plan file under plan.');
    const netlist = await this.netlist(this.locate(['circuit'], circuit));
    const makePlan = await planMaker(plan, options);
    const made = this.yaml.at(['plan'], () => makePlan(netlist));
    if (casp === undefined) return made;
    const blocks = new (await import('../../files/casp-file.js')).CaspFile(this.locate(['casp'], casp));
    return blocks.addTo(made);
  }

  private async blocks({ casp }: Plan, seed: number): Promise<Scenario['blocks']> {
    if (casp) return (await import('../casp/block-lives.js')).readBlockLives(this.yaml, casp, seed);
    if (this.keys.blocks.length > 0) this.refuse(['blocks'], 'the plan has none. Name their file under casp.');
    return [];
  }

  private async die(plan: Plan, silicon: string): Promise<Die> {
    const file = this.locate(['silicon'], silicon);
    return dieWithLogic(plan, await this.netlist(file), file);
  }

  /** `end` stands in for a missing `until`. */
  private period(path: YamlPath, from: number, until: Moment | undefined, end: number): Period {
    const last = until ? this.yaml.at([...path, 'until'], () => this.calendar.lastBy(until)) : end;
    if (last < from) this.refuse([...path, 'until'], `lies before its beginning in key cycle ${from}`);
    return { from, until: last };
  }

  private defects(die: Die): Scenario['defects'] {
    return this.keys.defects.map(({ inject, activation, onset = { keyCycle: 1 }, until }, index) => {
      const path = ['defects', index];
      const defect = this.yaml.at([...path, 'inject'], () => parseChipDefect(die.circuit, inject));
      if (activation !== undefined && defect.activation < 1)
        this.refuse([...path, 'activation'], 'inject gives one already');
      if (activation !== undefined && 'part' in defect)
        this.refuse([...path, 'activation'], 'a fault inside a scan cell acts all the time');
      const from = this.yaml.at([...path, 'onset'], () => this.calendar.firstFrom(onset));
      const period = this.period(path, from, until, this.calendar.keyCycles);
      const acting = { ...defect, activation: activation ?? defect.activation };
      return { ...period, defect: this.yaml.at(path, () => checkChipDefect(die, acting)) };
    });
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
      if (cuts.has(keyCycle)) this.refuse(path, `key cycle ${keyCycle} ends with another power cut already`);
      cuts.set(keyCycle, { afterMs: cut.after, afterFlashBytes: cut['after-flash-bytes'] });
    });
    return cuts;
  }

  /** A visit after the last key cycle is the last visit, and so takes the scenario's expectations too. */
  private visits(): Visit[] {
    const { keyCycles } = this.calendar;
    const visits = new Map<number, Visit>();
    this.keys.visits.forEach((visit, index) => {
      const path = ['visits', index, 'after'];
      const after = this.yaml.at(path, () => this.calendar.lastBy(visit.after));
      if (visits.has(after)) this.refuse(path, `another visit follows key cycle ${after} already`);
      visits.set(after, { ...visit, after });
    });
    const last = visits.get(keyCycles) ?? { after: keyCycles, test: false, retest: false, clear: false, expect: {} };
    const twice = Object.keys(this.keys.expect).find((key) => key in last.expect);
    if (twice !== undefined) this.refuse(['expect', twice], 'the last visit expects this already');
    visits.set(keyCycles, { ...last, expect: { ...last.expect, ...this.keys.expect } });
    return [...visits.values()].sort((a, b) => a.after - b.after);
  }
}

/** Reads a scenario and makes its plan. Whatever is wrong in the file is reported with its line. */
export async function readScenario(file: string, options: WorkOptions = {}): Promise<Scenario> {
  return new ScenarioReader(file).read(options);
}
