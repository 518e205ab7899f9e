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
  const experiments = oneOrMore(mapping({ ...experimentKeys, methods, ...study.keys }));
  return mapping({ ...campaignKeys, methods, experiments });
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

/** `trials` is the command line's number, which goes before all others. */
type Run = Pick<Campaign, 'study' | 'seed'> & { readonly threads: number; readonly trials?: number };

async function entriesOn(circuit: Circuit, yaml: YamlFile<Keys>, run: Run): Promise<Entry[]> {
  const { study, seed, threads } = run;
  const { experiments, ...usual } = yaml.value;
  const plans = new Map<string, Plan>();
  const entries: Entry[] = [];
  for (const [index, { name, group, plan: settings, methods, trials, ...keys }] of experiments.entries()) {
    const makePlan = await planMaker({ ...usual.plan, ...settings }, { threads });
    const chosen = methods ?? usual.methods ?? [study.methods[0]];
    const experiment: CampaignExperiment = { study: usual.study, keys, methods: chosen, seed };
    const plan = yaml.at(['experiments', index], () => {
      const made = plans.get(JSON.stringify(settings)) ?? makePlan(circuit);
      study.check?.({ ...experiment, plan: made });
      return made;
    });
    plans.set(JSON.stringify(settings), plan);
    const count = run.trials ?? trials ?? study.trials?.({ ...experiment, plan }) ?? usual.trials;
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
  const seed = overrides.seed ?? keys.seed ?? 1;
  const locate = (key: 'circuits' | 'netlists' | 'liberty'): string[] =>
    keys[key].map((written, index) => yaml.at([key, index], () => fileBeside(file, written)));
  const entries: Entry[] = [];
  for (const netlist of overrides.circuits ?? locate('circuits')) {
    const options = { netlist: locate('netlists'), liberty: locate('liberty'), define: keys.define };
    const circuit = await readNetlist(netlist, options);
    entries.push(...(await entriesOn(circuit, yaml, { study, seed, threads, trials: overrides.trials })));
  }
  const { name } = parse(file);
  return { name, title: keys.title ?? name, description: keys.description.trim(), study, seed, entries };
}
