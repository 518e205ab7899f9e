import { BrokenTest, seedsOfBlock, type BlockResponse } from '../../bist/chip/broken-test.js';
import {
  isChainDefect,
  isControlDefect,
  isInternalDefect,
  isLogicDefect,
  isTreeFault,
  type ChipDefect,
} from '../../bist/chip/chip-defect.js';
import { derived } from '../../bist/derived.js';
import { MAX_DEFECTS, type Defect } from '../../bist/faults/defect.js';
import type { Site } from '../../bist/faults/site.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { Random } from '../../bist/random.js';
import { faultsOfDefects, type ChainFaults } from '../../bist/scan/chain-fault.js';
import type { ShiftFaults } from '../../bist/scan/passage.js';
import { layoutOf } from '../../bist/scan/reconfigurable/layout.js';
import { Miswiring } from '../../bist/scan/reconfigurable/miswiring.js';
import { isStuckOn, placeControl, type StuckControl } from '../../bist/scan/reconfigurable/stuck-control.js';
import type { InjectedFault } from '../../bist/sim/hooks.js';
import { addLane, LANES, noLanes, type Lanes } from '../../bist/sim/lanes.js';
import { seededPatterns, testPatterns } from '../../bist/sim/patterns.js';
import { Simulator } from '../../bist/sim/simulator.js';
import { readBits } from '../../bist/stumps/linear-map.js';
import { prpgOf } from '../../bist/stumps/prpg.js';
import type { ScanHardware } from '../../bist/stumps/scan-hardware.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import { BrokenTree } from './broken-tree.js';
import { withFaultyCells } from './faulty-cells.js';
import { PathFabric } from './path-fabric.js';

/** The logic that was really made, and the self-test hardware wired to its cells. */
export interface Die {
  readonly circuit: Circuit;
  readonly stumps: Stumps;
  readonly settings?: ScanHardware;
  /** The plan's number of each input, if the logic is not the plan's. */
  readonly plannedInputs?: readonly number[];
}

/** A site that is inverted in one capture cycle only. `pattern` counts from the first of those applied. */
export interface Glitch {
  readonly pattern: number;
  readonly site: Site;
}

const MOST_CACHED_BLOCKS = 1024;
/** Intermittent responses are used once, by the sessions of one block and their retries. */
const MOST_CACHED_DRAWS = 16;

/** Chips of one design take turns on one simulator. */
const simulatorOf = derived(({ circuit, stumps }: Die) => new Simulator(circuit, stumps));

/** A block of `seeds`, and one more: after the last of them, the one that the generator comes to by itself. */
function withSuccessor(stumps: Stumps, seeds: Int32Array, first: number): Int32Array {
  const prpg = prpgOf(stumps);
  const next = prpg.seedsFrom(readBits(seeds.subarray(-prpg.words)), 2).subarray(prpg.words);
  const block = seeds.subarray(first * prpg.words, (first + LANES + 1) * prpg.words);
  return Int32Array.of(...block, ...next).subarray(0, (LANES + 1) * prpg.words);
}

/** A chip's logic with its defects. It answers each pattern with the signature that the response leaves on its own. */
export class Silicon {
  chainFaults: ChainFaults = new Map();
  /** Those, and the faults inside scan cells. */
  shiftFaults: ShiftFaults = new Map();
  /** Only if the chains have multiplexers, and if one of those is stuck so that it always crosses over. */
  fabric?: PathFabric;
  miswiring?: Miswiring;
  /** Only if a tree is faulty. It then answers in place of `respond`. */
  brokenTree: BrokenTree | undefined;
  private defects: readonly Defect[] = [];
  /** Only if a chain is faulty. */
  private brokenTest: BrokenTest | undefined;
  /** What each block so far has left in the faulty chains, if that matters to the next. */
  private leftovers: BlockResponse['left'][] = [];
  private readonly blocks = new Map<string, BigUint64Array>();

  constructor(
    readonly die: Die,
    readonly seed: number,
  ) {}

  /** Other chips of the design use it too, so it holds nothing between calls. */
  get simulator(): Simulator {
    return simulatorOf(this.die);
  }

  /** Whether a pattern always gets the same answer. */
  get isRepeatable(): boolean {
    const isSteady = ({ activation }: { activation: number }): boolean => activation === 0 || activation === 1;
    return this.defects.every(isSteady) && (!this.brokenTest || [...this.chainFaults.values()].flat().every(isSteady));
  }

  /** For each chain, the faults that a plain flush meets on its way to that chain's output. */
  get flushedFaults(): ShiftFaults {
    const { shiftFaults, miswiring } = this;
    if (!miswiring) return shiftFaults;
    return new Map([...shiftFaults.keys()].map((chain) => [chain, miswiring.faultsBefore(chain)]));
  }

  setDefects(defects: readonly ChipDefect[]): void {
    if (defects.length > MAX_DEFECTS) throw new RangeError(`a chip can have at most ${MAX_DEFECTS} defects`);
    const { stumps } = this.die;
    this.defects = defects.filter(isLogicDefect);
    this.chainFaults = faultsOfDefects(stumps.chains, defects.filter(isChainDefect));
    this.shiftFaults = withFaultyCells(this.chainFaults, stumps.chains, defects.filter(isInternalDefect), this.seed);
    this.setControls(defects.filter(isControlDefect).map((defect) => placeControl(this.die, defect)));
    this.brokenTest =
      this.shiftFaults.size > 0 ? new BrokenTest(this.simulator, stumps, this.shiftFaults, this.miswiring) : undefined;
    const inTrees = defects.filter(isTreeFault);
    if (inTrees.length > 0 && defects.some(isInternalDefect))
      throw new RangeError('a fault in a tree cannot be simulated together with one inside a scan cell');
    this.brokenTree = inTrees.length > 0 ? new BrokenTree(this, inTrees, this.defects.length === 0) : undefined;
    this.leftovers = [];
    this.blocks.clear();
  }

  /**
   * Answers `count` patterns of the test from `first` on. Intermittent defects are drawn anew for each `occasion`, so
   * the caller names each attempt of each test differently.
   */
  respond(first: number, count: number, occasion: string): BigUint64Array {
    const signatures = new BigUint64Array(count);
    for (let done = 0; done < count;) {
      const lane = (first + done) % LANES;
      const part = this.block(first + done - lane, this.isRepeatable ? '' : occasion).subarray(
        lane,
        lane + count - done,
      );
      signatures.set(part, done);
      done += part.length;
    }
    return signatures;
  }

  /** Answers patterns that are not quite the test's: those with the given seeds, struck by `glitches`. */
  respondToSeeds(seeds: Int32Array, glitches: readonly Glitch[], occasion: string): BigUint64Array {
    const { simulator } = this;
    const patterns = seededPatterns(this.die.stumps, seeds);
    const signatures = new BigUint64Array(patterns.count);
    for (let first = 0; first < patterns.count; first += LANES) {
      const struck = new Map<Site, Lanes>();
      for (const { pattern, site } of glitches.filter(({ pattern }) => pattern >= first && pattern < first + LANES)) {
        const lanes = struck.get(site) ?? noLanes();
        addLane(lanes, pattern - first);
        struck.set(site, lanes);
      }
      const flips = [...struck].map(([site, active]): InjectedFault => ({
        behaviour: { kind: 'inverted', site },
        active,
      }));
      const name = `seeds ${first} ${occasion}`;
      const acting = [...this.drawDefects(name), ...flips];
      if (this.brokenTree) {
        const block = withSuccessor(this.die.stumps, seeds, first);
        signatures.set(this.brokenTree.respondToSeeds(block, flips, name), first);
      } else if (this.brokenTest) {
        const block = withSuccessor(this.die.stumps, seeds, first);
        signatures.set(this.brokenTest.respond(block, acting, `${this.seed} ${name}`).signatures, first);
      } else {
        simulator.load(patterns, first);
        signatures.set(simulator.run(acting).signatures(), first);
      }
    }
    return signatures;
  }

  /** A miswired chain counts as a faulty one, though none of its cells may be. */
  private setControls(stuck: readonly StuckControl[]): void {
    const [layout, faults] = [layoutOf(this.die), this.shiftFaults];
    if (!layout) return;
    this.fabric = new PathFabric(layout, faults, stuck);
    const crossing = stuck.filter(({ kind }) => isStuckOn(kind));
    this.miswiring = crossing.length > 0 ? new Miswiring(layout, crossing, faults) : undefined;
    this.shiftFaults = new Map([...(this.miswiring?.chains ?? []).map((chain) => [chain, []] as const), ...faults]);
  }

  private block(first: number, occasion: string): BigUint64Array {
    const key = `${first} ${occasion}`;
    let signatures = this.blocks.get(key);
    if (signatures) return signatures;
    signatures = this.brokenTest ? this.shiftBlock(this.brokenTest, first, key) : this.simulateBlock(first, key);
    if (this.blocks.size >= (this.isRepeatable ? MOST_CACHED_BLOCKS : MOST_CACHED_DRAWS)) this.blocks.clear();
    this.blocks.set(key, signatures);
    return signatures;
  }

  private simulateBlock(first: number, occasion: string): BigUint64Array {
    const { simulator } = this;
    simulator.load(testPatterns(this.die.stumps, first + LANES), first);
    return simulator.run(this.drawDefects(occasion)).signatures();
  }

  /** A session that is run again finds in the chains what its first run found. */
  private shiftBlock(test: BrokenTest, first: number, occasion: string): BigUint64Array {
    const { leftovers } = this;
    const defects = this.drawDefects(occasion);
    const respond = (block: number, before?: BlockResponse['left']): BlockResponse =>
      test.respond(seedsOfBlock(this.die.stumps, block * LANES), defects, `${this.seed} ${occasion}`, before);
    const block = first / LANES;
    while (test.reachesBack(defects) && leftovers.length < block)
      leftovers.push(respond(leftovers.length, leftovers.at(-1)).left);
    return respond(block, leftovers[block - 1]).signatures;
  }

  /** The logic's defects, each with the lanes in which it acts on this occasion. */
  drawDefects(occasion: string): InjectedFault[] {
    return this.defects.map((behaviour, index) => {
      if (behaviour.activation === 1) return { behaviour };
      const random = new Random(this.seed, 'activation', index, occasion);
      const threshold = behaviour.activation * 2 ** 32;
      const active = noLanes();
      for (let lane = 0; lane < LANES; lane++) if (random.uint32() < threshold) addLane(active, lane);
      return { behaviour, active };
    });
  }
}
