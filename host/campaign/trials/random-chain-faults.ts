import { z } from 'zod';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { parseProbability } from '../../../bist/input/quantities.js';
import { sourceCount } from '../../../bist/netlist/circuit.js';
import { withSessions, type Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import type { ChainDefect } from '../../../bist/scan/chain-fault.js';
import { INTERNAL_KINDS, internalFaults, type InternalFault } from '../../../bist/scan/internal/faults.js';
import type { Schematic } from '../../../bist/scan/internal/schematic.js';
import { cellCount, cut, designStumps } from '../../../bist/stumps/stumps.js';
import { choice, mapping, oneOrMore, parsed, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { parseChainKinds } from '../../simulation/defect-keys.js';

export const chainKindsKey = oneOrMore(parsed(parseChainKinds));

/** Each of so many `chains` gets `count` faults of one of the kinds. */
export const chainFaultKeys = mapping({
  kinds: chainKindsKey,
  count: wholeBetween(1, MAX_DEFECTS / 4).default(1),
  chains: wholeBetween(1, 4).default(1),
  adjacent: yesOrNo.default(false),
  activation: parsed(parseProbability)
    .refine((share) => share > 0, 'must be above 0')
    .default(1),
});

export type ChainFaultMix = z.output<typeof chainFaultKeys>;

/** The papers' layout: the flip-flops in the first so many chains, and the pins in further ones that stay fault-free. */
export function withFlopChains(plan: Plan, count: number): Plan {
  const { circuit, settings } = plan;
  if (count > circuit.flopCount) throw new RangeError(`${circuit.name} has too few flip-flops for ${count} chains`);
  const cells = Uint32Array.from({ length: cellCount(circuit) }, (_, cell) => cell);
  const own = cut(cells.subarray(circuit.inputCount, sourceCount(circuit)), count);
  const pins = cells.filter((cell) => cell < circuit.inputCount || cell >= sourceCount(circuit));
  const chains = [...own, ...cut(pins, Math.ceil(pins.length / own[count - 1].length))];
  const wanted = { ...settings, chains: chains.length };
  return withSessions({ ...plan, stumps: { ...designStumps(circuit, wanted), chains } }, wanted);
}

/** So many different items. */
export function drawSome<Item>(items: readonly Item[], count: number, random: Random): Item[] {
  const left = [...items];
  return Array.from({ length: count }, () => left.splice(random.below(left.length), 1)[0]);
}

/** Throws a RangeError unless there is room for the mix. */
export function chainsWithRoom(chains: readonly Uint32Array[], mix: ChainFaultMix): Uint32Array[] {
  const roomy = chains.filter(({ length }) => length >= mix.count);
  if (roomy.length < mix.chains) throw new RangeError(`too few chains have ${mix.count} cells: it takes ${mix.chains}`);
  return roomy;
}

export function drawChainDefects(chains: readonly Uint32Array[], mix: ChainFaultMix, random: Random): ChainDefect[] {
  const { count, activation } = mix;
  return drawSome(chainsWithRoom(chains, mix), mix.chains, random).flatMap((chain) => {
    const [kind, first] = [random.pick(mix.kinds.flat()), random.below(chain.length - count + 1)];
    const cells = mix.adjacent ? [...chain.subarray(first, first + count)] : drawSome([...chain], count, random);
    return cells.map((cell) => ({ kind, cell, activation }));
  });
}

const FAMILIES = ['stuck-at', 'stuck-on', 'bridge', 'open'] as const;

export const faultFamilyKey = choice(FAMILIES);

/** Trials take these in turn, and are as many unless the experiment says otherwise. */
export const faultsOfFamily = (schematic: Schematic, family: (typeof FAMILIES)[number]): InternalFault[] =>
  internalFaults(
    schematic,
    INTERNAL_KINDS.filter((kind) => kind.includes(family)),
  );
