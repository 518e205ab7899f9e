import type { Block, CaspPlan } from '../../../bist/casp/block.js';
import { Random } from '../../../bist/random.js';
import type { Ageing } from '../../../ecu/hardware/casp/ageing-logic.js';
import { ageingSites } from '../../../ecu/hardware/casp/ageing-sites.js';
import type { Workload } from '../../../ecu/hardware/casp/live-block.js';
import type { TransitionFault } from '../../../ecu/hardware/casp/timed-logic.js';
import type { YamlFile } from '../../files/yaml-file.js';
import type { BlockLifeKeys } from './life-keys.js';
import { blockNamed, parseTransitionFaults } from './slow-gates.js';

/** What a scenario does to one block. */
export interface BlockLife extends Pick<BlockLifeKeys, 'load' | 'urgent'> {
  readonly ageing: readonly Ageing[];
  /** As the scenario has them, so that another run can draw other gates. */
  readonly keys?: BlockLifeKeys;
}

type AgeingKeys = NonNullable<BlockLifeKeys['ageing']>[number];

function edgesOf(
  { circuit }: Block,
  { inject, sites = 'random', count }: AgeingKeys,
  random: Random,
): TransitionFault[] {
  if (inject !== undefined) return parseTransitionFaults(circuit, inject);
  const edges: TransitionFault[] = [];
  for (const edge of ageingSites(circuit, sites, random)) if (edges.push(edge) === count) return edges;
  throw new RangeError(`the block has only ${edges.length} such sites`);
}

function ageingOf(block: Block, { name, ageing = [] }: BlockLifeKeys, entry: number, seed: number): Ageing[] {
  const keys = ageing[entry];
  const edges = edgesOf(block, keys, new Random(seed, name, entry));
  return edges.map((edge) => ({ ...edge, byPs: keys.by, afterMs: keys.after, exponent: keys.exponent }));
}

/** One for each of the plan's blocks. Those that the scenario leaves out work at full load and do not age. */
export function readBlockLives(
  yaml: YamlFile<{ readonly blocks: readonly BlockLifeKeys[] }>,
  plan: CaspPlan,
  seed: number,
): BlockLife[] {
  const lives = new Map<number, BlockLife>();
  yaml.value.blocks.forEach((keys, index) => {
    const { name, load, urgent, ageing = [] } = keys;
    const block = yaml.at(['blocks', index, 'name'], () => {
      if (lives.has(blockNamed(plan, name))) throw new RangeError('this block is described already');
      return blockNamed(plan, name);
    });
    const gates = ageing.flatMap((_, entry) =>
      yaml.at(['blocks', index, 'ageing', entry], () => ageingOf(plan.blocks[block], keys, entry, seed)),
    );
    lives.set(block, { load, urgent, ageing: gates, keys });
  });
  return plan.blocks.map((_, block) => lives.get(block) ?? { load: 1, ageing: [] });
}

export const redrawBlockLives = (lives: readonly BlockLife[], plan: CaspPlan, seed: number): BlockLife[] =>
  lives.map(({ keys, ...life }, block) => ({
    ...life,
    ageing: keys?.ageing?.flatMap((_, entry) => ageingOf(plan.blocks[block], keys, entry, seed)) ?? [],
  }));

export function workloadIn({ load, urgent = [] }: BlockLife, keyCycle: number): Workload {
  const jobs = urgent.findLast(({ from, until = Infinity }) => from <= keyCycle && keyCycle <= until);
  return { load, urgent: jobs && { perMs: jobs.rate, lengthMs: jobs.length } };
}
