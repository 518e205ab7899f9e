import { parse } from 'node:path';
import { z } from 'zod';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import type { Plan } from '../../bist/plan/plan.js';
import { macro } from '../files/netlist-keys.js';
import { fileBeside, readYaml, type YamlFile } from '../files/yaml-file.js';
import { choice, mapping, oneOrMore, parsed, respellKeys, section, wholeBetween } from '../files/yaml-values.js';
import { planMaker, planSettings, setting } from '../simulation/plan-keys.js';
import { loadStudy, STUDY_NAMES, type CampaignExperiment } from './experiment.js';
import type { Study } from './trials/study.js';

export const MAX_TRIALS = 100_000;

const experimentKeys = {
  name: parsed(String),
  group: parsed(String).optional(),
  plan: section(planSettings, {}),
  methods: oneOrMore(z.string()).optional(),
  trials: wholeBetween(1, MAX_TRIALS).optional(),
};

const campaignKeys = {
  title: parsed(String).optional(),
  description: z.string().default(''),
  study: choice(STUDY_NAMES).default('field'),
  circuits: oneOrMore(z.string()),
  netlists: oneOrMore(z.string()).default([]),
  define: oneOrMore(macro).default([]),
  liberty: oneOrMore(z.string()).default([]),
  plan: section(planSettings, {}),
  methods: oneOrMore(z.string()).optional(),
  trials: wholeBetween(1, MAX_TRIALS).default(100),
  seed: setting('seed', 'Seeds all that the trials draw.'),
  experiments: oneOrMore(z.looseObject(experimentKeys)),
};

type Keys = z.output<z.ZodObject<typeof campaignKeys>>;

/** The study says which methods there are, and what else an experiment may hold. */
function schemaOf(study: Study): z.ZodType<Keys> {
  const methods = oneOrMore(choice(study.methods)).optional();
  return mapping({
    ...campaignKeys,
    methods,
    experiments: oneOrMore(mapping({ ...experimentKeys, methods, ...study.keys })),
  });
}

/** One experiment on one circuit. */
export interface Entry {
  readonly name: string;
  /** Experiments of one group are also summed up together. */
  readonly group?: string;
  readonly plan: Plan;
  readonly experiment: CampaignExperiment;
  readonly trials: number;
}

export interface Campaign {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly study: Study;
  readonly seed: number;
  readonly entries: readonly Entry[];
}

/** What the command line may put in place of the file's own values. */
export interface Overrides {
  readonly circuits?: readonly string[];
  readonly trials?: number;
  readonly seed?: number;
}

const seedOf = (keys: Keys, overrides: Overrides): number => overrides.seed ?? keys.seed ?? 1;

async function entriesOn(
  circuit: Circuit,
  yaml: YamlFile<Keys>,
  study: Study,
  overrides: Overrides,
  threads: number,
): Promise<Entry[]> {
  const { experiments, ...usual } = yaml.value;
  const plans = new Map<string, Plan>();
  const entries: Entry[] = [];
  for (const [index, { name, group, plan: settings, methods, trials, ...keys }] of experiments.entries()) {
    const makePlan = await planMaker({ ...usual.plan, ...settings }, { threads });
    const experiment: CampaignExperiment = {
      study: usual.study,
      keys,
      methods: methods ?? usual.methods ?? [study.methods[0]],
      seed: seedOf(yaml.value, overrides),
    };
    const plan = yaml.at(['experiments', index], () => {
      const made = plans.get(JSON.stringify(settings)) ?? makePlan(circuit);
      study.check?.({ ...experiment, plan: made });
      return made;
    });
    plans.set(JSON.stringify(settings), plan);
    const count = overrides.trials ?? trials ?? study.trials?.({ ...experiment, plan }) ?? usual.trials;
    entries.push({ name, group, plan, experiment, trials: count });
  }
  return entries;
}

/** Reads a campaign and makes its plans, so that whatever is wrong is reported before the first trial. */
export async function readCampaign(file: string, overrides: Overrides, threads: number): Promise<Campaign> {
  const studyKey = z.preprocess((keys) => respellKeys(keys, ['study']), z.looseObject({ study: campaignKeys.study }));
  const study = await loadStudy(readYaml(file, studyKey).value.study);
  const yaml = readYaml(file, schemaOf(study));
  const keys = yaml.value;
  const locate = (key: 'circuits' | 'netlists' | 'liberty'): string[] =>
    keys[key].map((written, index) => yaml.at([key, index], () => fileBeside(file, written)));
  const entries: Entry[] = [];
  for (const netlist of overrides.circuits ?? locate('circuits')) {
    const circuit = await readNetlist(netlist, {
      netlist: locate('netlists'),
      liberty: locate('liberty'),
      define: keys.define,
    });
    entries.push(...(await entriesOn(circuit, yaml, study, overrides, threads)));
  }
  const { name } = parse(file);
  const seed = seedOf(keys, overrides);
  return { name, title: keys.title ?? name, description: keys.description.trim(), study, seed, entries };
}
