import { positionOf, valueOf, type Cube } from '../../../../bist/atpg/cube.js';
import { TestGenerator } from '../../../../bist/atpg/test-generator.js';
import { derived } from '../../../../bist/derived.js';
import { sourceCount } from '../../../../bist/netlist/circuit.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { unpackBits, type Load } from '../../../../bist/stumps/scan-streams.js';
import { cellCount } from '../../../../bist/stumps/stumps.js';

/** Diagnoses under one plan take turns on one generator. */
const generatorOf = derived(
  ({ circuit, stumps }: Plan) => new TestGenerator(circuit, { launch: { chains: stumps.chains } }),
);

/** For each cell, the one that takes its bit in a shift, or -1 at scan-out. */
const nextCells = derived(({ circuit, stumps }: Plan): Int32Array => {
  const next = new Int32Array(cellCount(circuit)).fill(-1);
  for (const chain of stumps.chains) chain.subarray(1).forEach((cell, depth) => (next[chain[depth]] = cell));
  return next;
});

/** Makes the loads of one retest. Their `launch` bits matter only at scan-out: elsewhere they follow from the cells. */
export class LoadMaker {
  private readonly random = new Random('loads');

  constructor(private readonly plan: Plan) {}

  /** A generator that has forgotten all earlier searches, so that a retest repeats exactly. */
  freshGenerator(): TestGenerator {
    generatorOf(this.plan).forget();
    return generatorOf(this.plan);
  }

  /** So many loads with the cube's bits, and with random ones elsewhere. */
  fill(cube: Cube, count: number): Load[] {
    return Array.from({ length: count }, () =>
      this.impose(cube, { cells: this.randomCells(), launch: this.randomCells() }),
    );
  }

  /** A copy of `load` with the cube's bits. */
  impose(cube: Cube, load: Load): Load {
    const [sources, next] = [sourceCount(this.plan.circuit), nextCells(this.plan)];
    const [cells, launch] = [load.cells.slice(), load.launch.slice()];
    for (const bit of cube) {
      const position = positionOf(bit);
      if (position < sources) cells[position] = valueOf(bit);
      else if (next[position - sources] < 0) launch[position - sources] = valueOf(bit);
      else cells[next[position - sources]] = valueOf(bit);
    }
    return { cells, launch };
  }

  /** A copy of `load` with about this share of its cells inverted. */
  vary({ cells, launch }: Load, share: number): Load {
    return { cells: cells.map((bit) => bit ^ Number(this.random.uint32() < share * 2 ** 32)), launch };
  }

  private randomCells(): Uint8Array {
    const cells = cellCount(this.plan.circuit);
    const words = new Uint32Array(Math.ceil(cells / 32)).map(() => this.random.uint32());
    return unpackBits(new Uint8Array(words.buffer), cells);
  }
}
