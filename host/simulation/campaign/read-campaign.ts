import { parse } from 'node:path';
import { z } from 'zod';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { parseDefectKind } from '../../../bist/faults/injection.js';
import { readNetlist } from '../../../bist/netlist/read-netlist.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import { METHODS, PER_PATTERN_METHODS } from '../../diagnosis/diagnosis.js';
import {
  choice,
  fileBeside,
  mapping,
  parsed,
  readYaml,
  section,
  wholeBetween,
  type YamlFile,
} from '../../files/yaml-file.js';
import { parseProbability } from '../../quantities.js';
import { planMaker, planSettings, setting } from '../plan-keys.js';
import type { Experiment } from './trial.js';

export const MAX_TRIALS = 100_000;
const MAX_ITEMS = 100;

/** A list that may be written as its only item. */
function oneOrMore<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const items = z.array(item).min(1, 'is empty').max(MAX_ITEMS, `may have at most ${MAX_ITEMS} items`);
  return z.preprocess(
    (value) => (Array.isArray(value) || value === undefined || value === null ? value : [value]),
    items,
  );
}

const KIND_GROUPS = new Map([
  ['stuck-at', ['stuck-at-0', 'stuck-at-1'] as const],
  ['slow-edge', ['slow-to-rise', 'slow-to-fall'] as const],
  ['wired', ['wired-and', 'wired-or'] as const],
] as [string, readonly ReturnType<typeof parseDefectKind>[]][]);

const defectKeys = mapping({
  kinds: oneOrMore(parsed((text) => KIND_GROUPS.get(text) ?? [parseDefectKind(text)])),
  count: wholeBetween(0, MAX_DEFECTS).default(1),
  placement: choice(['uniform', 'cone']).default('uniform'),
  branches: z.boolean().default(true),
  activation: oneOrMore(parsed(parseProbability).refine((share) => share > 0, 'must be above 0')).default([1]),
});

const experimentKeys = mapping({
  name: parsed(String),
  group: parsed(String).optional(),
  plan: section(planSettings, {}),
  methods: oneOrMore(choice(METHODS)).optional(),
  defects: defectKeys,
  upsets: parsed(parseProbability)
    .refine((share) => share < 1, 'must be below 100%')
    .default(0),
});

const campaignKeys = mapping({
  title: parsed(String).optional(),
  description: z.string().default(''),
  circuits: oneOrMore(z.string()),
  liberty: oneOrMore(z.string()).default([]),
  plan: section(planSettings, {}),
  methods: oneOrMore(choice(METHODS)).default(['likelihood']),
  trials: wholeBetween(1, MAX_TRIALS).default(100),
  seed: setting('seed', 'Seeds the defects and the upsets.'),
  experiments: oneOrMore(experimentKeys),
});

/** One experiment on one circuit. */
export interface Entry {
  readonly name: string;
  /** Experiments of one group are also summed up together. */
  readonly group?: string;
  readonly plan: Plan;
  readonly experiment: Experiment;
}

export interface Campaign {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly trials: number;
  readonly seed: number;
  readonly entries: readonly Entry[];
}

/** What the command line may put in place of the file's own values. */
export interface Overrides {
  readonly circuits?: readonly string[];
  readonly trials?: number;
  readonly seed?: number;
}

type Keys = z.output<typeof campaignKeys>;

async function entriesOn(
  netlist: string,
  yaml: YamlFile<Keys>,
  liberty: string[],
  seed: number,
  threads: number,
): Promise<Entry[]> {
  const keys = yaml.value;
  const circuit = await readNetlist(netlist, { liberty });
  const plans = new Map<string, Plan>();
  const entries: Entry[] = [];
  for (const [index, { name, group, methods = keys.methods, defects, upsets, ...own }] of keys.experiments.entries()) {
    const makePlan = await planMaker({ ...keys.plan, ...own.plan }, { threads });
    const plan = yaml.at(['experiments', index], () => {
      const made = plans.get(JSON.stringify(own.plan)) ?? makePlan(circuit);
      const unfit = methods.find((method) => PER_PATTERN_METHODS.includes(method) && made.settings.sessionLength > 1);
      if (unfit) throw new RangeError(`the method ${unfit} needs a plan with session-length 1`);
      return made;
    });
    plans.set(JSON.stringify(own.plan), plan);
    const mix = { ...defects, kinds: defects.kinds.flat(), activations: defects.activation };
    entries.push({ name, group, plan, experiment: { defects: mix, upsetShare: upsets, methods, seed } });
  }
  return entries;
}

/** Reads a campaign and makes its plans, so that whatever is wrong shows before the first trial. */
export async function readCampaign(file: string, overrides: Overrides, threads: number): Promise<Campaign> {
  const yaml = readYaml(file, campaignKeys);
  const keys = yaml.value;
  const locate = (key: 'circuits' | 'liberty'): string[] =>
    keys[key].map((written, index) => yaml.at([key, index], () => fileBeside(file, written)));
  const { circuits = locate('circuits'), trials = keys.trials, seed = keys.seed ?? 1 } = overrides;
  const entries: Entry[] = [];
  for (const netlist of circuits) entries.push(...(await entriesOn(netlist, yaml, locate('liberty'), seed, threads)));
  const { name } = parse(file);
  return { name, title: keys.title ?? name, description: keys.description.trim(), trials, seed, entries };
}
