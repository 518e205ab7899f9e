import type { Block, CaspPlan } from '../../bist/casp/block.js';
import { designBlock } from '../../bist/casp/design-block.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { intervalObjection } from './casp-interval.js';
import { caspKeys, testChoicesOf, type CaspKeys } from './casp-keys.js';
import { fileBeside, readYaml, type YamlFile } from './yaml-file.js';

/** A file that describes blocks. Whatever is wrong in it is reported with its line. */
export class CaspFile {
  /** This file and all that it names. */
  readonly inputs: readonly string[];
  private readonly yaml: YamlFile<CaspKeys>;
  private readonly sources: readonly { netlist: string; more: string[]; liberty: string[] }[];

  constructor(file: string) {
    const yaml = (this.yaml = readYaml(file, caspKeys));
    this.sources = yaml.value.blocks.map(({ name, netlist, netlists = [], liberty = [] }, index, all) => {
      const locate = (key: string, written: string): string =>
        yaml.at(['blocks', index, key], () => fileBeside(file, written));
      if (all.findIndex((other) => other.name === name) < index) this.refuse(index, 'name', 'another block has it');
      return {
        netlist: locate('netlist', netlist),
        more: netlists.map((other) => locate('netlists', other)),
        liberty: liberty.map((library) => locate('liberty', library)),
      };
    });
    this.inputs = [file, ...this.sources.flatMap(({ netlist, more, liberty }) => [netlist, ...more, ...liberty])];
  }

  /** Generates each block's tests and dictionary. */
  async addTo(plan: Plan, progress?: Progress): Promise<Plan> {
    const { schedule, availability, drain, 'accumulator-bits': accumulatorBits } = this.yaml.value;
    const blocks: Block[] = [];
    for (const index of this.sources.keys()) {
      blocks.push(await this.design(index, plan.settings.seed));
      progress?.(blocks.length, this.sources.length);
    }
    const casp: CaspPlan = { schedule, availability, drainMs: drain, accumulatorBits, blocks };
    blocks.forEach((block, index) => {
      const objection = intervalObjection(casp, block, plan.settings.clockHz);
      if (objection !== undefined) this.refuse(index, 'interval', objection);
    });
    return { ...plan, casp };
  }

  private async design(index: number, seed: number): Promise<Block> {
    const keys = this.yaml.value.blocks[index];
    const { name, top, interval: intervalMs, modules, partition } = keys;
    const { netlist, more, liberty } = this.sources[index];
    const circuit = await readNetlist(netlist, { netlist: more, liberty, define: keys.define, top });
    const spares = keys.spares === 'none' ? [] : keys.spares;
    const choices = { name, intervalMs, modules, partition, spares, seed, ...testChoicesOf(keys) };
    return this.yaml.at(['blocks', index], () => designBlock(circuit, choices));
  }

  private refuse(block: number, key: string, reason: string): never {
    return this.yaml.at(['blocks', block, key], () => {
      throw new RangeError(reason);
    });
  }
}
