/**
 * Stuck-at tests for a design with a shared compactor, as a production tester would hold them: each pattern has its mask,
 * which is chosen before anyone knows which chains will fail.
 */
import type { Fault } from '../../faults/collapse.js';
import { sourceCount, type Circuit } from '../../netlist/circuit.js';
import { Random } from '../../random.js';
import type { Compactor } from '../../scan/compactor.js';
import { FaultGrader } from '../../sim/grader.js';
import { Simulator } from '../../sim/simulator.js';
import { streamOfLoad, unpackBits } from '../../stumps/scan-streams.js';
import { cellCount } from '../../stumps/stumps.js';
import { PairEncoder } from '../encoders.js';
import { collapsedFaults, shuffled, STUCK_AT } from '../fault-list.js';
import { TestGenerator } from '../test-generator.js';
import { TestSetBuilder } from '../test-set.js';
import { detectionsOf, isSeen, type Detection } from './detections.js';
import { Thinning } from './thinning.js';

const CONFLICTS = 100;
/** A fault that the masks or the XOR have hidden gets a new pattern so many times. */
const MOST_ROUNDS = 6;

export interface MaskedPattern {
  readonly stream: Uint8Array;
  readonly mask: Uint8Array;
}

export interface MaskedTest {
  readonly patterns: readonly MaskedPattern[];
  /** Of all collapsed stuck-at faults, the share that is detected at the compactors' outputs. */
  readonly coverage: number;
}

export interface MaskedTests {
  /** Its masks hide only the chains that capture an unknown value. */
  readonly ordinary: MaskedTest;
  /** Its masks are made for diagnosis. It detects every fault that the other does. */
  readonly diagnostic: MaskedTest;
}

interface Vector {
  readonly bits: Int32Array;
  readonly mask: Uint8Array;
}

/** One fault a pattern, and the rest at random. What that detects by chance is the slack that the masks use up. */
class LooseEncoder extends PairEncoder {
  override readonly room = 0;
}

class MaskedTestMaker {
  private readonly faults: readonly Fault[];
  private readonly random = new Random('masked test');
  private readonly encoder: PairEncoder;
  private readonly generator: TestGenerator;
  private readonly grader: FaultGrader;
  private readonly simulator: Simulator;

  constructor(
    private readonly circuit: Circuit,
    private readonly compactor: Compactor,
    private readonly unknownShare: number,
  ) {
    this.faults = shuffled(collapsedFaults(circuit, STUCK_AT), this.random);
    this.encoder = new LooseEncoder(sourceCount(circuit), this.random);
    this.generator = new TestGenerator(circuit);
    this.grader = new FaultGrader(circuit, undefined, 1).leaveOutTransitions();
    this.simulator = new Simulator(circuit);
  }

  make(): MaskedTests {
    const undetected = new Set(this.faults);
    const ordinary = this.cover(undetected);
    const lost = new Set(this.faults.filter((fault) => !undetected.has(fault)));
    const thinning = new Thinning(this.compactor);
    const diagnostic = [...this.apply(ordinary, lost, thinning).all, ...this.cover(lost, thinning)];
    // A fault that the new masks lose was detected by chance, so its pattern is repeated under its old mask.
    diagnostic.push(...this.apply(ordinary, lost).useful);
    return { ordinary: this.testOf(ordinary), diagnostic: this.testOf(diagnostic) };
  }

  /** Makes patterns for the faults, and strikes out those that they detect. */
  private cover(undetected: Set<Fault>, thinning?: Thinning): Vector[] {
    const vectors: Vector[] = [];
    let targets = [...undetected];
    for (let round = 0; round < MOST_ROUNDS && targets.length > 0; round++) {
      const limits = { patterns: Infinity, conflicts: CONFLICTS };
      const { patterns, shortfalls } = new TestSetBuilder(this.generator, this.encoder, this.grader, limits).build(
        targets,
      );
      const fresh = patterns.map((bits) => ({ bits, mask: this.drawMask() }));
      vectors.push(...this.apply(fresh, undetected, thinning).useful);
      targets = targets.filter((fault) => undetected.has(fault) && !shortfalls.has(fault));
    }
    return vectors;
  }

  /** The simulated logic has no unknown values, so they are drawn. */
  private drawMask(): Uint8Array {
    const { compactor, random, unknownShare } = this;
    return compactor.maskOf((chain) => random.chance((1 - unknownShare) ** compactor.chains[chain].length));
  }

  /** Strikes out the faults that the vectors detect, under thinner masks if asked. A useful one is the first to detect some. */
  private apply(
    vectors: readonly Vector[],
    undetected: Set<Fault>,
    thinning?: Thinning,
  ): { all: Vector[]; useful: Vector[] } {
    const [all, useful]: Vector[][] = [[], []];
    const detections = (): Iterable<[number, Detection[]]> =>
      detectionsOf(this.simulator, this.encoder.patternsOf(vectors.map(({ bits }) => bits)), undetected);
    if (thinning) for (const [index, seen] of detections()) thinning.announce(vectors[index].mask, seen);
    for (const [index, seen] of detections()) {
      const [{ bits, mask: given }, before] = [vectors[index], undetected.size];
      const mask = thinning?.thin(given, seen, undetected) ?? given;
      for (const detection of seen) {
        if (detection.faults.some((fault) => undetected.has(fault)) && isSeen(this.compactor, detection, mask))
          for (const fault of detection.faults) undetected.delete(fault);
      }
      all.push({ bits, mask });
      if (undetected.size < before) useful.push({ bits, mask });
    }
    return { all, useful };
  }

  /** The coverage is graded afresh, since new masks may reveal faults whose wrong bits used to cancel. */
  private testOf(vectors: readonly Vector[]): MaskedTest {
    const undetected = new Set(this.faults);
    this.apply(vectors, undetected);
    const patterns = vectors.map(({ bits, mask }) => {
      const cells = new Uint8Array(cellCount(this.circuit));
      cells.set(unpackBits(new Uint8Array(bits.buffer), sourceCount(this.circuit)));
      return { stream: streamOfLoad(this.compactor, { cells, launch: cells }), mask };
    });
    return { patterns, coverage: 1 - undetected.size / this.faults.length };
  }
}

/** `unknownShare` of the captured bits are taken to be unknown. */
export const makeMaskedTests = (circuit: Circuit, compactor: Compactor, unknownShare = 0): MaskedTests =>
  new MaskedTestMaker(circuit, compactor, unknownShare).make();
