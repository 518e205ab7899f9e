import { BitTable } from '../../../bist/casp/bit-table.js';
import { MOST_WAVEFORMS, type Block } from '../../../bist/casp/block.js';
import { checkPairsFit } from '../../../bist/casp/pair-simulator.js';
import { randomPairs } from '../../../bist/casp/pairs.js';
import type { BlockProgram } from '../../../bist/casp/program.js';
import { Random } from '../../../bist/random.js';
import { drawDelays, TimedLogic, type Slowdown } from './timed-logic.js';

/** Random pairs that stand for what a block computes in service. */
export const WORKLOAD_PAIRS = 512;

/** The comparator: the tests whose response differs from the expected one where it is not masked. */
export function failedTests({ expected, compared }: BlockProgram, responses: BitTable): number[] {
  const failed = new Set<number>();
  responses.words.forEach((word, at) => {
    if ((word ^ expected.words[at]) & compared.words[at]) failed.add(Math.floor(at / responses.stride));
  });
  return [...failed];
}

/** One chip's copy of a block, with delays of its own, under its stored tests and under its work. */
export class BlockSilicon {
  private readonly delays: Int32Array;
  private readonly underTest: TimedLogic;
  private readonly settled: BitTable;
  private readonly captureIndex: ReadonlyMap<number, number>;
  private atWork?: TimedLogic;

  constructor(
    private readonly block: Block,
    private readonly seed: number,
  ) {
    const { circuit, pairs, name } = block;
    this.delays = drawDelays(circuit, new Random(seed, 'delays', name));
    this.underTest = new TimedLogic(circuit, this.delays, pairs);
    this.captureIndex = new Map(Array.from(circuit.captures, (capture, index) => [capture, index]));
    this.settled = new BitTable(pairs.vectors.height, circuit.captures.length);
    for (let test = 0; test < this.settled.height; test++) {
      for (const [capture, index] of this.captureIndex)
        if (this.underTest.settledValue(test, capture)) this.settled.set(test, index);
    }
  }

  /** What each stored test captures. */
  responses(slowdowns: readonly Slowdown[], periodPs: number): BitTable {
    const responses = new BitTable(this.settled.height, this.settled.width, this.settled.words.slice());
    for (const [test, captures] of this.underTest.wrongCaptures(slowdowns, periodPs))
      for (const capture of captures) responses.flip(test, this.captureIndex.get(capture) as number);
    return responses;
  }

  failsTests(slowdowns: readonly Slowdown[]): boolean {
    return failedTests(this.block, this.responses(slowdowns, this.block.testPeriodPs)).length > 0;
  }

  /** By how much the slowest piece of work beats the clock. The tests were not chosen with this work in mind. */
  workSlackPs(slowdowns: readonly Slowdown[], periodPs: number): number {
    return periodPs - this.work().settlingPs(slowdowns);
  }

  failsWork(slowdowns: readonly Slowdown[], periodPs: number): boolean {
    return this.work().settlingPs(slowdowns, periodPs) > periodPs;
  }

  private work(): TimedLogic {
    const { circuit, name } = this.block;
    if (!this.atWork) {
      checkPairsFit(circuit, WORKLOAD_PAIRS, MOST_WAVEFORMS);
      const work = randomPairs(circuit, WORKLOAD_PAIRS, new Random(this.seed, 'work', name));
      this.atWork = new TimedLogic(circuit, this.delays, work);
    }
    return this.atWork;
  }
}
