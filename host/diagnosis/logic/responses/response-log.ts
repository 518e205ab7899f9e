import { entryOf } from '../../../../bist/derived.js';
import { patternsOfLoads } from '../../../../bist/sim/captures.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { addLane, LANE_WORDS, LANES, lowestLane, noLanes, setLane, type Lanes } from '../../../../bist/sim/lanes.js';
import { numberedPatterns, type Patterns } from '../../../../bist/sim/patterns.js';
import type { Simulator } from '../../../../bist/sim/simulator.js';
import { cellsOfUnload, signatureOfCells, type CellBits, type Load } from '../../../../bist/stumps/scan-streams.js';
import type { BenchEvidence, PatternSignature } from '../../core/evidence.js';
import { faultsInBlock, type Replay } from '../../core/replay.js';
import { loadOf } from '../../core/runs.js';

/** One of the plan's patterns, by its number, or a load. Either is followed by one capture. */
export type AppliedPattern = number | Load;

/** Up to 512 runs, all of the plan's patterns or all of loads. */
class Block {
  readonly applied: AppliedPattern[] = [];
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
    if (this.prepared?.count === this.applied.length) return this.prepared;
    const { circuit, stumps } = this.replay.plan;
    if (typeof this.applied[0] !== 'number') return (this.prepared = patternsOfLoads(circuit, this.applied as Load[]));
    return (this.prepared = numberedPatterns(stumps, this.applied as number[]));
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
export interface ResidualBits {
  readonly known: Lanes;
  /** `LANE_WORDS` words for each capture. */
  readonly wrong: Int32Array;
  readonly failing: Lanes;
  /** The number of wrong bits in each lane. */
  readonly counts: Int32Array;
}

/**
 * Every run of a retest, each in a lane of its own. A run that gave only a signature joins the evidence once some
 * injected faults, or none, give that very signature, since its bits must then be the simulated ones.
 */
export class ResponseLog {
  /** Whether a pattern was ever answered in two ways. */
  isIntermittent = false;
  /** Counts the changes to the log. */
  version = 0;
  private readonly blocks: Block[] = [];
  /** The signatures that each pattern has given, and the patterns that have been unloaded. */
  private readonly signaturesOf = new Map<number, PatternSignature[]>();
  private readonly unloaded = new Set<number>();
  private readonly residual: Pick<ResidualBits, 'wrong' | 'counts'>;

  constructor(readonly replay: Replay) {
    const { captures } = replay.plan.circuit;
    this.residual = { wrong: new Int32Array(captures.length * LANE_WORDS), counts: new Int32Array(LANES) };
  }

  /** The length of a bitset over all lanes. */
  get words(): number {
    return this.blocks.length * LANE_WORDS;
  }

  /** The lanes with a signature that nothing has explained. */
  get unexplainedSignatures(): number[] {
    return this.blocks.flatMap(({ signatures }, block) =>
      Array.from(signatures.keys(), (lane) => block * LANES + lane),
    );
  }

  /** Those of the unexplained lanes whose pattern has not been unloaded yet. */
  get notYetUnloaded(): number[] {
    return this.unexplainedSignatures.filter((lane) => !this.unloaded.has(this.patternIn(lane) as number));
  }

  /** Whether any of the plan's patterns has been run again. */
  get hasRerun(): boolean {
    return this.signaturesOf.size + this.unloaded.size > 0;
  }

  /** The share of the signatures that were wrong. */
  get failingShare(): number {
    const all = [...this.signaturesOf.values()].flat();
    return all.filter(({ kind }) => kind !== 'pass').length / Math.max(1, all.length);
  }

  patternIn(lane: number): AppliedPattern {
    return this.blockOf(lane).applied[lane % LANES];
  }

  /** Takes in the runs with one capture. Returns how many of the unloads gave a wrong signature of their pattern again. */
  absorb({ signatures, unloads }: BenchEvidence): number {
    const { stumps } = this.replay.plan;
    for (const signature of signatures.filter(({ captures }) => captures === 1)) {
      const lane = this.append(signature.pattern);
      this.blockOf(lane).signatures.set(lane % LANES, signature.value);
      entryOf(this.signaturesOf, signature.pattern, () => []).push(signature);
    }
    if (signatures.length > 0) this.learnFrom([]);

    const runs = unloads
      .filter(({ captures, mask }) => captures === 1 && !mask)
      .map(({ applied, bits }) => {
        const [pattern, cells] = [
          typeof applied === 'number' ? applied : loadOf(stumps, applied),
          cellsOfUnload(stumps, bits),
        ];
        const earlier = (typeof pattern === 'number' && this.signaturesOf.get(pattern)) || [];
        return { pattern, cells, earlier, value: earlier.length > 0 ? signatureOfCells(stumps, cells) : undefined };
      });
    this.isIntermittent ||= runs.some(({ earlier, value }) => earlier.some((signature) => signature.value !== value));
    const unexplainedLanes = new Map<AppliedPattern, number[]>();
    for (const lane of this.unexplainedSignatures) entryOf(unexplainedLanes, this.patternIn(lane), () => []).push(lane);
    for (const { pattern, cells, earlier, value } of runs) {
      if (typeof pattern === 'number') this.unloaded.add(pattern);
      for (const lane of unexplainedLanes.get(pattern) ?? [])
        if (this.blockOf(lane).signatures.get(lane % LANES) === value) this.reveal(lane, cells);
      // If a unit always answers alike, a second run says nothing new. Otherwise each counts towards the activation
      // rate.
      if (earlier.length === 0 || this.isIntermittent) this.reveal(this.append(pattern), cells);
    }
    return runs.filter(({ earlier, value }) => earlier.some((one) => one.kind !== 'pass' && one.value === value))
      .length;
  }

  /** Learns the bits of the runs whose signatures these defects give. */
  learnFrom(defects: readonly InjectedFault[]): void {
    this.blocks.forEach((block, index) => {
      const before = block.signatures.size;
      if (before > 0) block.learnFrom(this.simulate(index, defects, false));
      if (block.signatures.size < before) this.version++;
    });
  }

  /** Simulates one block after another, and calls `visit` while each is in the simulator. */
  forEachBlock(defects: readonly InjectedFault[], withLaunch: boolean, visit: (block: number) => void): void {
    for (let block = 0; block < this.blocks.length; block++) {
      this.simulate(block, defects, withLaunch);
      visit(block);
    }
  }

  /** Simulates one block. A conditional fault is active in the lanes beyond the end of its `active` mask. */
  simulate(block: number, defects: readonly InjectedFault[], withLaunch: boolean): Simulator {
    const { simulator } = this.replay;
    simulator.load(this.blocks[block].patterns);

    return simulator.run(faultsInBlock(defects, block), withLaunch);
  }

  /** The mismatches of the block that is in the simulator. The result is valid until the next call. */
  residualOf(block: number): ResidualBits {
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

  private reveal(lane: number, cells: CellBits): void {
    this.blockOf(lane).learn(lane % LANES, cells);
    this.version++;
  }

  private blockOf(lane: number): Block {
    return this.blocks[Math.floor(lane / LANES)];
  }

  private append(pattern: AppliedPattern): number {
    let index = this.blocks.findLastIndex(({ applied }) => typeof applied[0] === typeof pattern);
    if (index < 0 || this.blocks[index].applied.length === LANES) index = this.blocks.push(new Block(this.replay)) - 1;
    return index * LANES + this.blocks[index].applied.push(pattern) - 1;
  }
}

/** Adds one to the count of each lane that is set in `bits`, which are word number `word`. */
export function countLanesOf(bits: number, word: number, counts: Int32Array): void {
  for (; bits !== 0; bits &= bits - 1) counts[lowestLane(word, bits)]++;
}
