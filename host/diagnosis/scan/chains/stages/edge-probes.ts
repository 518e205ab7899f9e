/** Patterns that show whether the one edge in a faulty chain's load has moved past a cell. */
import { careBit, positionOf, valueOf, type Cube } from '../../../../../bist/atpg/cube.js';
import { isCube, TestGenerator } from '../../../../../bist/atpg/test-generator.js';
import { derived, entryOf } from '../../../../../bist/derived.js';
import { sourceCount } from '../../../../../bist/netlist/circuit.js';
import { unroll } from '../../../../../bist/netlist/unroll.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { isStuck } from '../../../../../bist/scan/chain-fault.js';
import { MOST_COUNTED_FAULTS } from '../../../../../bist/scan/flush.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { BATCH_RUNS, bitOfRun, constantRuns, runsIn, withLoads, type Batch } from '../batch.js';
import { faultsAt, type Lead, type TypedLead } from '../candidate.js';
import { constantLoads, predict } from '../predictor.js';
import { fitUnload, type Places } from '../unload-fit.js';

const CAPTURES = [1, 2, 3];
const CONFLICTS = 200;

/** One run of a batch. The cell at `position` is the last before the edge for fast faults, and the first after it for slow ones. */
export interface EdgeProbe {
  readonly batch: Batch;
  readonly run: number;
  readonly position: number;
  /** The value that is shifted in after the edge. */
  readonly tail: number;
}

/** A load that the faults may have made of a probe, and what the cells then capture. */
interface Image {
  /** The number of faults that the edge has passed. */
  readonly passed: number;
  readonly batch: Batch;
  readonly values: Int32Array;
}

const differingRuns = (cells: readonly number[], one: Int32Array, other: Int32Array): number =>
  cells.reduce((runs, cell) => runs | (one[cell] ^ other[cell]), 0);

/** Even odds for half of the runs. A quarter get mostly ones and a quarter mostly zeros, which opens wide gates such as a counter's carry. */
function weightedWord(random: Random): number {
  const seldom = random.uint32() & random.uint32() & random.uint32() & random.uint32();
  return (random.uint32() & 0xffff) | ((seldom ^ 0xff0000) & ~0xffff);
}

const made = derived<Plan, Map<string, EdgeProbes>>(() => new Map());
const generators = derived<Plan, Map<string, TestGenerator>>(() => new Map());

export class EdgeProbes {
  private readonly chain: number;
  private readonly isFast: boolean;
  private readonly brokenChains: readonly number[];
  private readonly soundCells: readonly number[];
  private readonly captures: readonly number[];
  private readonly known = new Map<string, EdgeProbe | undefined>();

  private constructor(
    private readonly plan: Plan,
    private readonly own: readonly TypedLead[],
    private readonly broken: readonly Lead[],
  ) {
    [this.chain, this.isFast] = [own[0].chain, own[0].kind === 'chain-fast'];
    this.brokenChains = [...new Set(broken.map(({ chain }) => chain))];
    // A stuck cell spoils every capture after the first, and its place is not known here.
    this.captures = broken.some(({ kind }) => kind && isStuck(kind)) ? [1] : CAPTURES;
    const sound = plan.stumps.chains.filter((_, chain) => !this.brokenChains.includes(chain));
    this.soundCells = sound.flatMap((cells) => [...cells]).filter((cell) => cell >= plan.circuit.inputCount);
  }

  /** Units with the same symptoms share their patterns. */
  static of(plan: Plan, own: readonly TypedLead[], broken: readonly Lead[]): EdgeProbes {
    const key = [own[0], ...broken].map(({ chain, kind }) => `${chain} ${kind}`).join();
    return entryOf(made(plan), key, () => new EdgeProbes(plan, own, broken));
  }

  /** The probes that show a cell in the sound chains, with the fewest captures first. Each is made when it is first asked for. */
  *at(position: number, padding: number): Generator<EdgeProbe> {
    if (this.soundCells.length === 0 || this.plan.stumps.chains[this.chain][position] >= sourceCount(this.plan.circuit))
      return;
    for (const captures of this.captures) {
      for (const tail of this.tailsAt(position, padding)) {
        const key = `${position} ${captures} ${tail}`;
        if (!this.known.has(key)) this.known.set(key, this.make(position, captures, tail, new Random('edge', key)));
        const probe = this.known.get(key);
        if (probe) yield probe;
      }
    }
  }

  /** Probes of a cell to which the faulty chain itself answers otherwise under one placement of its faults than under the other. */
  *between(position: number, padding: number, placements: readonly (readonly number[])[]): Generator<EdgeProbe> {
    const cells = [...this.plan.stumps.chains[this.chain]];
    for (const captures of this.captures) {
      for (const tail of this.tailsAt(position, padding)) {
        const random = new Random('own edge', `${position} ${captures} ${tail}`);
        const draft = this.draft(position, captures, tail, () => weightedWord(random));
        const batch = this.withEdgeMoved(draft, -padding);
        const trials = placements.map((positions) => ({ batch, placed: faultsAt(this.own, positions) }));
        const [one, other] = Array.from(predict(this.plan, trials), ({ values }) => values);
        const run = [...runsIn(differingRuns(cells, one, other))].at(0);
        if (run !== undefined) yield { ...draft, run };
      }
    }
  }

  /** The runs of a batch that are probes, whoever made them: this chain's load has one edge, and other broken chains' none. */
  *among(batch: Batch): Generator<EdgeProbe> {
    if (batch.masks || !this.captures.includes(batch.captures)) return;
    for (const run of runsIn(
      constantRuns(
        batch,
        this.brokenChains.filter((chain) => chain !== this.chain),
      ),
    )) {
      const load = batch.loads[this.chain].map((word) => bitOfRun(word, run));
      const tail = 1 - load[load.length - 1];
      const edge = load.lastIndexOf(tail) + 1;
      const position = this.isFast ? edge : edge - 1;
      const hasOneEdge = edge > 0 ? load.indexOf(1 - tail) === edge : this.isFast && tail === 0;
      if (hasOneEdge) yield { batch, run, position, tail };
    }
  }

  /** The probe's runs, with the edge moved as so many faults would move it. */
  withEdgeMoved({ batch, position, tail }: Omit<EdgeProbe, 'run'>, move: number): Batch {
    const edge = this.isFast ? position + move : position + 1 - move;
    return withLoads(batch, (chain, at) => (chain === this.chain ? (at < edge ? 0 - tail : tail - 1) : undefined));
  }

  /** The moves that agree with what the sound chains unloaded in a single run, if the edge was sent with this padding. */
  movesThatGive(probe: EdgeProbe, padding: number, seen: Int32Array): number[] {
    return this.imagesThatGive(probe, padding, seen).map(({ passed }) => passed - padding);
  }

  /**
   * The places that agree with what the fault-free chains unloaded and, if `readsOwnChain`, with the faulty chain's unload
   * too. There are none if its faults cannot explain the answer.
   */
  placesThatGive(probe: EdgeProbe, padding: number, seen: Int32Array, places: Places, readsOwnChain = true): Places {
    const { chain, isFast } = this;
    const cells = this.plan.stumps.chains[chain];
    const bitsOf = (words: Int32Array, run: number): number[] =>
      Array.from(cells, (cell) => bitOfRun(words[cell], run));
    // Each fault that the edge passes moves it, and with it the last cell at which the next can do so.
    const reach = (fault: number): number => probe.position + (isFast ? fault - padding : padding - fault);
    const fits = this.imagesThatGive(probe, padding, seen).map(({ passed, batch, values }) => {
      const reached = places.map((positions, fault) => positions.filter((at) => at <= reach(fault) === fault < passed));
      if (!readsOwnChain) return reached.every(({ length }) => length > 0) ? reached : reached.map(() => []);
      const loaded = batch.loads[chain].map((word) => bitOfRun(word, probe.run));
      return fitUnload({ isFast, loaded, captured: bitsOf(values, probe.run), seen: bitsOf(seen, 0) }, reached);
    });
    return places.map((positions, fault) => positions.filter((at) => fits.some((fit) => fit[fault].includes(at))));
  }

  private imagesThatGive(probe: EdgeProbe, padding: number, seen: Int32Array): Image[] {
    const images = Array.from({ length: this.own.length + 1 }, (_, passed) => {
      const sent = this.withEdgeMoved(probe, passed - padding);
      // Fast cells in a row at scan-in show the zero that waits there, instead of the tail.
      const mostZeros = this.isFast && probe.tail === 1 ? passed : 0;
      return Array.from({ length: mostZeros + 1 }, (_, zeros) => ({
        passed,
        batch: { ...sent, loads: sent.loads.with(this.chain, [...sent.loads[this.chain]].fill(0, 0, zeros)) },
      }));
    }).flat();
    return Array.from(predict(this.plan, images), ({ values }, index) => ({ ...images[index], values })).filter(
      ({ values }) => this.soundCells.every((cell) => bitOfRun(values[cell], probe.run) === (seen[cell] & 1)),
    );
  }

  /** Only zeros wait at scan-in after a load, so an edge that has yet to enter can have no other tail. */
  private tailsAt(position: number, padding: number): number[] {
    return this.isFast && position <= padding ? [0] : [0, 1];
  }

  private draft(position: number, captures: number, tail: number, word: () => number): Omit<EdgeProbe, 'run'> {
    const { stumps } = this.plan;
    const loads = stumps.chains.map(() => Array.from({ length: shiftCount(stumps) + MOST_COUNTED_FAULTS }, word));
    return { batch: constantLoads({ runs: BATCH_RUNS, captures, loads }, this.broken, 0), position, tail };
  }

  /** Random loads of the sound chains are tried first, and the test generator only where they fail. */
  private make(position: number, captures: number, tail: number, random: Random): EdgeProbe | undefined {
    const { stumps } = this.plan;
    const draft = this.draft(position, captures, tail, () => random.uint32() | 0);
    const found = this.verified(draft);
    const cube = found ? undefined : this.generate(draft);
    if (!cube) return found;
    const cared = new Map(cube.map((bit) => [positionOf(bit), 0 - valueOf(bit)]));
    const batch = withLoads(
      draft.batch,
      (chain, at) => cared.get(stumps.chains[chain][at]) ?? draft.batch.loads[chain][at],
    );
    return this.verified({ ...draft, batch });
  }

  /** Finds a run that tells an edge that has not moved from one that has, however far. */
  private verified(draft: Omit<EdgeProbe, 'run'>): EdgeProbe | undefined {
    const trials = Array.from({ length: this.own.length + 1 }, (_, move) => ({
      batch: this.withEdgeMoved(draft, move),
    }));
    const [still, ...moved] = Array.from(predict(this.plan, trials), ({ values }) => values);
    const differing = (values: Int32Array): number => differingRuns(this.soundCells, values, still);
    const run = [...runsIn(moved.reduce((runs, values) => runs & differing(values), -1))].at(0);
    return run === undefined ? undefined : { ...draft, run };
  }

  private generate(draft: Omit<EdgeProbe, 'run'>): Cube | undefined {
    const { circuit, stumps } = this.plan;
    const { loads, captures } = this.withEdgeMoved(draft, 0);
    const generator = this.generatorFor(captures);
    generator.forget();
    const fixed = this.brokenChains.flatMap((chain) =>
      Array.from(stumps.chains[chain], (cell, at) => careBit(cell, loads[chain][at] & 1)),
    );
    generator.fix(fixed.filter((bit) => positionOf(bit) < sourceCount(circuit)));
    const kind = loads[this.chain][draft.position] ? 'stuck-at-0' : 'stuck-at-1';
    const outcome = generator.detect({ site: stumps.chains[this.chain][draft.position], kind }, CONFLICTS);
    return isCube(outcome) ? outcome : undefined;
  }

  private generatorFor(captures: number): TestGenerator {
    const key = `${captures} ${this.brokenChains.join()}`;
    return entryOf(generators(this.plan), key, () => this.newGenerator(captures));
  }

  private newGenerator(captures: number): TestGenerator {
    const circuit = unroll(this.plan.circuit, captures);
    return new TestGenerator(circuit, {
      observed: this.soundCells.map((cell) => circuit.captures[cell - circuit.inputCount]),
    });
  }
}
