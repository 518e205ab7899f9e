// Defect site identification and elimination, as given in Badreldein's thesis on backtracing. It allows for any number
// of defects.
import { inputsOf, type Circuit } from '../../bist/netlist/circuit.js';
import { productsOf, type Literal, type Products } from '../../bist/netlist/products.js';
import { LANE_WORDS, lanesAt, type Lanes } from '../../bist/sim/lanes.js';
import { literalAt, Unknowns } from '../../bist/sim/unknowns.js';
import { failingBlocks, failingLanes, type FailLog, type LogBlock } from '../diagnosis/logic/fail-log/fail-log.js';
import type { FailLogMethod, RawDefect, RawSite } from '../diagnosis/logic/fail-log/method.js';
import { tracePaths } from '../diagnosis/logic/fail-log/path-trace.js';
import { unranked } from './fail-logs.js';

/**
 * Conservative implication in the failing patterns of a block, with X on every suspect line. It starts from golden
 * values and passes only through fault-free gates, so whatever it implies is the golden value. It therefore only tracks
 * whether a line is known.
 */
export class Implication {
  private readonly unknowns: Unknowns;
  private values: Int32Array = new Int32Array(0);
  private hasChanged = false;

  constructor(private readonly circuit: Circuit) {
    this.unknowns = new Unknowns(circuit);
  }

  /** Returns, for each suspect, the failing patterns in which a passing output proves that it was right. */
  run(block: LogBlock, suspects: ReadonlySet<number>, unobserved?: ReadonlySet<number>): Map<number, Lanes> {
    const { circuit, unknowns } = this;
    const patterns = failingLanes(block);
    this.values = block.cycles[1];
    const injected = Array.from(suspects, (net): [number, Lanes] => [net, patterns]);
    unknowns.spread(this.values, injected);
    circuit.captures.forEach((capture, point) => {
      if (unobserved?.has(point)) return;
      for (let word = 0; word < LANE_WORDS; word++) this.learn(capture, word, ~(block.failing.get(point)?.[word] ?? 0));
    });
    const faultFree = unknowns.nets.filter((net) => !suspects.has(net));
    while (this.hasChanged) {
      this.hasChanged = false;
      for (const gate of faultFree.toReversed()) this.backward(gate, patterns);
      for (const gate of faultFree)
        unknowns.fromInputs(this.values, gate).forEach((open, word) => this.learn(gate, word, ~open));
    }
    return new Map(Array.from(suspects, (net) => [net, patterns.map((word, at) => word & ~this.unknownAt(net, at))]));
  }

  private backward(gate: number, patterns: Lanes): void {
    const products = productsOf(this.circuit, gate);
    for (let word = 0; word < LANE_WORDS; word++) {
      const known = patterns[word] & ~this.unknownAt(gate, word);
      if (known === 0) continue;
      if (products) this.throughProducts(products, word, known);
      else this.learnLastUnknown(Array.from(inputsOf(this.circuit, gate)), word, known);
    }
  }

  /** A false sum needs each product false. A true one needs the only product that is not known to be false. */
  private throughProducts(products: Products, word: number, known: number): void {
    let [sum, once, twice] = [0, 0, 0];
    for (const product of products) {
      const possible = this.couldBeTrue(product, word);
      sum |= product.reduce((isTrue, literal) => isTrue & literalAt(this.values, literal, word), -1);
      twice |= once & possible;
      once |= possible;
    }
    for (const product of products) {
      const [nets, possible] = [product.map((literal) => literal >> 1), known & this.couldBeTrue(product, word)];
      for (const net of nets) this.learn(net, word, possible & sum & ~twice);
      this.learnLastUnknown(nets, word, possible & ~sum);
    }
  }

  private couldBeTrue(product: readonly Literal[], word: number): number {
    let lanes = -1;
    for (const literal of product) lanes &= literalAt(this.values, literal, word) | this.unknownAt(literal >> 1, word);
    return lanes;
  }

  /** In those of `lanes` in which only one of the nets is unknown, it follows from the others. */
  private learnLastUnknown(nets: readonly number[], word: number, lanes: number): void {
    let [once, twice] = [0, 0];
    for (const net of nets) {
      twice |= once & this.unknownAt(net, word);
      once |= this.unknownAt(net, word);
    }
    for (const net of nets) this.learn(net, word, lanes & ~twice);
  }

  private unknownAt(net: number, word: number): number {
    return this.unknowns.lanes[net * LANE_WORDS + word];
  }

  private learn(net: number, word: number, lanes: number): void {
    this.hasChanged ||= (this.unknownAt(net, word) & lanes) !== 0;
    this.unknowns.lanes[net * LANE_WORDS + word] &= ~lanes;
  }
}

/** Twice a net's number, plus the wrong value that it is suspected of. */
type StuckNet = number;

/** What a net would have to be stuck at to be wrong in some of `lanes`. */
function faultsToFail({ cycles }: LogBlock, net: number, lanes: Lanes): StuckNet[] {
  const golden = lanesAt(cycles[1], net);
  return [0, 1]
    .filter((wrong) => lanes.some((word, at) => word & (golden[at] ^ -wrong)))
    .map((wrong) => 2 * net + wrong);
}

function eliminate(log: FailLog, faults: Set<StuckNet>): void {
  const implication = new Implication(log.circuit);
  for (let before = Infinity; faults.size < before;) {
    before = faults.size;
    for (const block of failingBlocks(log)) {
      const suspects = new Set(Array.from(faults, (fault) => fault >> 1));
      for (const [net, right] of implication.run(block, suspects, log.unobserved))
        for (const cleared of faultsToFail(block, net, right)) faults.delete(cleared);
    }
  }
}

const siteOf = (fault: StuckNet): RawSite => ({ net: fault >> 1, model: fault & 1 ? 'stuck-at-1' : 'stuck-at-0' });

/** For a log with one capture a pattern. */
function identifyAndEliminate(log: FailLog): RawDefect[] {
  const faults = new Set(
    failingBlocks(log).flatMap((block) =>
      [...tracePaths(log.circuit, block, block.failing)].flatMap(([net, lanes]) => faultsToFail(block, net, lanes)),
    ),
  );
  eliminate(log, faults);
  return unranked([...faults].sort((a, b) => b - a).map(siteOf));
}

export const dsie: FailLogMethod = {
  name: 'dsie',
  locate: identifyAndEliminate,
  found: 'DSIE lists every site that it cannot clear, without a rank. Any number of them may be faulty.',
  none: 'DSIE cleared every site, as it can with a defect that acts only in some patterns.',
};
