import { patternsOfLoads } from '../../../../bist/sim/captures.js';
import { addLane, LANE_WORDS, LANES, lowestLane, noLanes, setLane, type Lanes } from '../../../../bist/sim/lanes.js';
import { numberedPatterns, type Patterns } from '../../../../bist/sim/patterns.js';
import type { Simulator } from '../../../../bist/sim/simulator.js';
import type { CellBits, Load } from '../../../../bist/stumps/scan-streams.js';
import type { Replay, Supposition } from '../../core/replay.js';

/** One of the plan's patterns, by its number, or a load. Either is followed by one capture. */
export type Test = number | Load;

/** Up to 512 runs, all of the plan's patterns or all of loads. */
class Block {
  readonly tests: Test[] = [];
  /** The lanes whose response is known bit by bit, and `LANE_WORDS` words of those bits for each capture. */
  readonly known = noLanes();
  readonly responses: Int32Array;
  /** The other lanes, with their signatures. */
  readonly signatures = new Map<number, bigint>();
  private prepared?: Patterns;

  constructor(private readonly replay: Replay) {
    this.responses = new Int32Array(replay.plan.circuit.captures.length * LANE_WORDS);
  }

  get patterns(): Patterns {
    if (this.prepared?.count === this.tests.length) return this.prepared;
    const { circuit, stumps } = this.replay.plan;
    if (typeof this.tests[0] !== 'number') return (this.prepared = patternsOfLoads(circuit, this.tests as Load[]));
    return (this.prepared = numberedPatterns(stumps, this.tests as number[]));
  }

  learn(lane: number, cells: CellBits): void {
    const { inputCount, captures } = this.replay.plan.circuit;
    for (let capture = 0; capture < captures.length; capture++)
      this.responses[capture * LANE_WORDS + (lane >> 5)] |= cells[inputCount + capture] << lane;
    addLane(this.known, lane);
    this.signatures.delete(lane);
  }

  /** Takes over the simulated response of each lane whose signature it has. */
  learnFrom(simulator: Simulator): void {
    const [simulated, matching] = [simulator.signatures(), noLanes()];
    for (const [lane, signature] of this.signatures) {
      setLane(matching, lane, signature === simulated[lane]);
      if (signature === simulated[lane]) this.signatures.delete(lane);
    }
    const { values, circuit } = simulator;
    for (let word = 0; word < LANE_WORDS; word++) {
      this.known[word] |= matching[word];
      for (let capture = 0; capture < circuit.captures.length && matching[word] !== 0; capture++)
        this.responses[capture * LANE_WORDS + word] |=
          values[circuit.captures[capture] * LANE_WORDS + word] & matching[word];
    }
  }
}

/** Where the responses of one block differ from the simulated ones. */
export interface Residual {
  readonly known: Lanes;
  /** `LANE_WORDS` words for each capture. */
  readonly wrong: Int32Array;
  readonly failing: Lanes;
  /** The number of wrong bits in each lane. */
  readonly counts: Int32Array;
}

/**
 * Every run of a retest, each in a lane of its own. A run that gave only a signature joins the evidence once some
 * supposed defects, or none, give that very signature, since its bits must then be theirs.
 */
export class ResponseLog {
  private readonly blocks: Block[] = [];
  private readonly residual: Pick<Residual, 'wrong' | 'counts'>;

  constructor(readonly replay: Replay) {
    const { captures } = replay.plan.circuit;
    this.residual = { wrong: new Int32Array(captures.length * LANE_WORDS), counts: new Int32Array(LANES) };
  }

  /** The length of a bitset over all lanes. */
  get words(): number {
    return this.blocks.length * LANE_WORDS;
  }

  /** The lanes with a signature that nothing has explained. */
  get opaque(): number[] {
    return this.blocks.flatMap(({ signatures }, block) =>
      Array.from(signatures.keys(), (lane) => block * LANES + lane),
    );
  }

  testIn(lane: number): Test {
    return this.blockOf(lane).tests[lane % LANES];
  }

  signatureIn(lane: number): bigint | undefined {
    return this.blockOf(lane).signatures.get(lane % LANES);
  }

  addSignature(pattern: number, signature: bigint): void {
    const lane = this.append(pattern);
    this.blockOf(lane).signatures.set(lane % LANES, signature);
  }

  addUnload(test: Test, cells: CellBits): void {
    this.reveal(this.append(test), cells);
  }

  reveal(lane: number, cells: CellBits): void {
    this.blockOf(lane).learn(lane % LANES, cells);
  }

  /** Learns the bits of the runs whose signatures these defects give. */
  learnFrom(defects: readonly Supposition[]): void {
    this.blocks.forEach((block, index) => {
      if (block.signatures.size > 0) block.learnFrom(this.simulate(index, defects, false));
    });
  }

  /** Simulates one block after another, and calls `visit` while each is in the simulator. */
  forEachBlock(defects: readonly Supposition[], withLaunch: boolean, visit: (block: number) => void): void {
    for (let block = 0; block < this.blocks.length; block++) {
      this.simulate(block, defects, withLaunch);
      visit(block);
    }
  }

  /** A conditional defect acts in the lanes beyond the end of its `active`. */
  simulate(block: number, defects: readonly Supposition[], withLaunch: boolean): Simulator {
    const { simulator } = this.replay;
    simulator.load(this.blocks[block].patterns);
    const inBlock = defects.map(({ behaviour, active }) => ({
      behaviour,
      active: active?.subarray(block * LANE_WORDS),
    }));
    return simulator.run(inBlock, withLaunch);
  }

  /** Of the block that is in the simulator. It holds until the next call. */
  residualOf(block: number): Residual {
    const { known, responses } = this.blocks[block];
    const { values, circuit } = this.replay.simulator;
    const { wrong, counts } = this.residual;
    const failing = noLanes();
    counts.fill(0);
    for (let capture = 0, at = 0; capture < circuit.captures.length; capture++) {
      for (let word = 0, from = circuit.captures[capture] * LANE_WORDS; word < LANE_WORDS; word++, at++) {
        wrong[at] = (values[from + word] ^ responses[at]) & known[word];
        failing[word] |= wrong[at];
        countLanesOf(wrong[at], word, counts);
      }
    }
    return { known, wrong, failing, counts };
  }

  private blockOf(lane: number): Block {
    return this.blocks[Math.floor(lane / LANES)];
  }

  private append(test: Test): number {
    let index = this.blocks.findLastIndex(({ tests }) => typeof tests[0] === typeof test);
    if (index < 0 || this.blocks[index].tests.length === LANES) index = this.blocks.push(new Block(this.replay)) - 1;
    return index * LANES + this.blocks[index].tests.push(test) - 1;
  }
}

/** Adds one to the count of each lane that is set in `bits`, which are word number `word`. */
export function countLanesOf(bits: number, word: number, counts: Int32Array): void {
  for (; bits !== 0; bits &= bits - 1) counts[lowestLane(word, bits)]++;
}
