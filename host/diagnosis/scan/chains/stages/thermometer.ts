// Thermometer patterns, for several slow or several fast cells. A load with one edge keeps that form, and each fault
// that the edge passes moves it by one cell. So where it ends up, which the fault-free chains reveal, counts the faults
// so far. Cells that feed only their own chain are never observable there, and are told apart by that chain's unload.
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
import { BATCH_RUNS, bitOfRun, constantRuns, imageOf, runsIn, streamOfRun, withLoads, type Batch } from '../batch.js';
import {
  faultsAt,
  narrowed,
  positionsBetween,
  type AnyCandidates,
  type Candidates,
  type TypedCandidate,
} from '../candidate.js';
import { faultyChainsOf, locateInEachChain, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { constantLoads, predictValues } from '../predictor.js';
import { fitUnload, type FaultPositions } from '../unload-fit.js';
import type { PositionRange } from './bounding.js';

const CAPTURES = [1, 2, 3];
const CONFLICTS = 200;

/**
 * One run of a batch. The cell at `position` is the last before the edge for fast faults, and the first after it for
 * slow ones.
 */
interface EdgeProbe {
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

/**
 * Even odds for half of the runs. A quarter get mostly ones and a quarter mostly zeros, which opens wide gates such as
 * a counter's carry.
 */
function weightedWord(random: Random): number {
  const seldom = random.uint32() & random.uint32() & random.uint32() & random.uint32();
  return (random.uint32() & 0xffff) | ((seldom ^ 0xff0000) & ~0xffff);
}

const made = derived<Plan, Map<string, EdgeProbes>>(() => new Map());
const generators = derived<Plan, Map<string, TestGenerator>>(() => new Map());

/** Makes and reads the patterns that tell whether the one edge in a faulty chain's load has moved past a cell. */
class EdgeProbes {
  private readonly chain: number;
  private readonly isFast: boolean;
  private readonly brokenChains: readonly number[];
  private readonly faultFreeCells: readonly number[];
  private readonly captures: readonly number[];
  private readonly known = new Map<string, EdgeProbe | undefined>();

  private constructor(
    private readonly plan: Plan,
    private readonly own: Candidates,
    private readonly broken: AnyCandidates,
  ) {
    [this.chain, this.isFast] = [own[0].chain, own[0].kind === 'chain-fast'];
    this.brokenChains = faultyChainsOf(broken);
    // A stuck cell corrupts every capture after the first, and its place is not known here.
    this.captures = broken.some(({ kind }) => kind && isStuck(kind)) ? [1] : CAPTURES;
    const faultFree = plan.stumps.chains.filter((_, chain) => !this.brokenChains.includes(chain));
    this.faultFreeCells = faultFree.flatMap((cells) => [...cells]).filter((cell) => cell >= plan.circuit.inputCount);
  }

  /** Units with the same symptoms share their patterns. */
  static of(plan: Plan, own: Candidates, broken: AnyCandidates): EdgeProbes {
    const key = [own[0], ...broken].map(({ chain, kind }) => `${chain} ${kind}`).join();
    return entryOf(made(plan), key, () => new EdgeProbes(plan, own, broken));
  }

  /**
   * The probes that make a cell observable in the fault-free chains, with the fewest captures first. Each is made when
   * it is first asked for.
   */
  *at(position: number, padding: number): Generator<EdgeProbe> {
    const { circuit, stumps } = this.plan;
    if (this.faultFreeCells.length === 0 || stumps.chains[this.chain][position] >= sourceCount(circuit)) return;
    for (const captures of this.captures) {
      for (const tail of this.tailsAt(position, padding)) {
        const key = `${position} ${captures} ${tail}`;
        const probe = entryOf(this.known, key, () => this.make(position, captures, tail, new Random('edge', key)));
        if (probe) yield probe;
      }
    }
  }

  /**
   * Probes of a cell to which the faulty chain itself answers otherwise under one placement of its faults than under
   * the other.
   */
  *between(position: number, padding: number, placements: readonly (readonly number[])[]): Generator<EdgeProbe> {
    const cells = [...this.plan.stumps.chains[this.chain]];
    for (const captures of this.captures) {
      for (const tail of this.tailsAt(position, padding)) {
        const random = new Random('own edge', `${position} ${captures} ${tail}`);
        const draft = this.draft(position, captures, tail, () => weightedWord(random));
        const batch = this.withEdgeMoved(draft, -padding);
        const trials = placements.map((positions) => ({ batch, placed: faultsAt(this.own, positions) }));
        const [one, other] = predictValues(this.plan, trials);
        const run = [...runsIn(differingRuns(cells, one, other))].at(0);
        if (run !== undefined) yield { ...draft, run };
      }
    }
  }

  /** The runs of a batch that are probes, whoever made them: this chain's load has one edge, and other broken chains' none. */
  *among(batch: Batch): Generator<EdgeProbe> {
    if (batch.masks || !this.captures.includes(batch.captures)) return;
    const otherChains = this.brokenChains.filter((chain) => chain !== this.chain);
    for (const run of runsIn(constantRuns(batch, otherChains))) {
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

  /**
   * The moves that agree with what the fault-free chains unloaded in a single run, if the edge was sent with this
   * padding.
   */
  movesThatGive(probe: EdgeProbe, padding: number, seen: Int32Array): number[] {
    return this.imagesThatGive(probe, padding, seen).map(({ passed }) => passed - padding);
  }

  /**
   * The places that agree with what the fault-free chains unloaded and, if `readsOwnChain`, with the faulty chain's unload
   * too. There are none if its faults cannot explain the answer.
   */
  placesThatGive(
    probe: EdgeProbe,
    padding: number,
    seen: Int32Array,
    places: FaultPositions,
    readsOwnChain = true,
  ): FaultPositions {
    const { chain, isFast } = this;
    const cells = this.plan.stumps.chains[chain];

    // Each fault that the edge passes moves it, and with it the last cell at which the next can do so.
    const reach = (fault: number): number => probe.position + (isFast ? fault - padding : padding - fault);
    const fits = this.imagesThatGive(probe, padding, seen).map(({ passed, batch, values }) => {
      const reached = places.map((positions, fault) => positions.filter((at) => at <= reach(fault) === fault < passed));
      if (!readsOwnChain) return reached.every(({ length }) => length > 0) ? reached : reached.map(() => []);
      const loaded = batch.loads[chain].map((word) => bitOfRun(word, probe.run));
      const captured = imageOf(cells, values, probe.run);
      return fitUnload({ isFast, loaded, captured, seen: imageOf(cells, seen, 0) }, reached);
    });
    return places.map((positions, fault) => positions.filter((at) => fits.some((fit) => fit[fault].includes(at))));
  }

  private imagesThatGive(probe: EdgeProbe, padding: number, seen: Int32Array): Image[] {
    const images = Array.from({ length: this.own.length + 1 }, (_, passed) => {
      const sent = this.withEdgeMoved(probe, passed - padding);
      // Fast cells in a row at scan-in hold the zero that waits there, instead of the tail.
      const mostZeros = this.isFast && probe.tail === 1 ? passed : 0;
      return Array.from({ length: mostZeros + 1 }, (_, zeros) => ({
        passed,
        batch: { ...sent, loads: sent.loads.with(this.chain, [...sent.loads[this.chain]].fill(0, 0, zeros)) },
      }));
    }).flat();
    return predictValues(this.plan, images)
      .map((values, index) => ({ ...images[index], values }))
      .filter(({ values }) =>
        this.faultFreeCells.every((cell) => bitOfRun(values[cell], probe.run) === (seen[cell] & 1)),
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

  /** Random loads of the fault-free chains are tried first, and the test generator only where they fail. */
  private make(position: number, captures: number, tail: number, random: Random): EdgeProbe | undefined {
    const { stumps } = this.plan;
    const draft = this.draft(position, captures, tail, () => random.uint32() | 0);
    const found = this.verified(draft);
    const cube = found ? undefined : this.generate(draft);
    if (!cube) return found;
    const { batch } = draft;
    const cared = new Map(cube.map((bit) => [positionOf(bit), 0 - valueOf(bit)]));
    const wordAt = (chain: number, at: number): number => cared.get(stumps.chains[chain][at]) ?? batch.loads[chain][at];
    return this.verified({ ...draft, batch: withLoads(batch, wordAt) });
  }

  /** Finds a run that tells an edge that has not moved from one that has, however far. */
  private verified(draft: Omit<EdgeProbe, 'run'>): EdgeProbe | undefined {
    const trials = Array.from({ length: this.own.length + 1 }, (_, move) => ({
      batch: this.withEdgeMoved(draft, move),
    }));
    const [still, ...moved] = predictValues(this.plan, trials);
    const differing = (values: Int32Array): number => differingRuns(this.faultFreeCells, values, still);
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
    return entryOf(generators(this.plan), key, () => {
      const circuit = unroll(this.plan.circuit, captures);
      const observed = this.faultFreeCells.map((cell) => circuit.captures[cell - circuit.inputCount]);
      return new TestGenerator(circuit, { observed });
    });
  }
}

/** Whether the fault lies at a position or upstream of it. Nothing, if that cell's load cannot be seen. */
type Thermometer = (position: number) => Promise<boolean | undefined>;

/** Halves a range for as long as a cell in it can be seen. */
export async function bisect({ first, last }: PositionRange, isUpstream: Thermometer): Promise<PositionRange> {
  const unobservable = new Set<number>();
  for (;;) {
    const middle = (first + last - 1) / 2;
    const open = positionsBetween(first, last - 1).filter((position) => !unobservable.has(position));
    if (open.length === 0) return { first, last };
    const position = open.reduce((a, b) => (Math.abs(b - middle) < Math.abs(a - middle) ? b : a));
    const answer = await isUpstream(position);
    if (answer === undefined) unobservable.add(position);
    else if (answer) last = position;
    else first = position + 1;
  }
}

/** Applies one run of a batch, and returns what the cells unloaded. */
async function apply(log: ChainFailLog, sent: Batch, run: number): Promise<Int32Array | undefined> {
  const stream = streamOfRun(log.plan.stumps, sent, run);
  return (await log.ask([stream], sent.loads[0].length, sent.captures)).at(0)?.seen;
}

async function readFaultFreeChains(log: ChainFailLog, own: Candidates, probes: EdgeProbes): Promise<FaultPositions> {
  const places: number[][] = [];
  for (const [earlier, candidate] of own.entries()) {
    const open = { first: (places.at(-1)?.[0] ?? -1) + 1, last: candidate.scores.length - own.length + earlier };
    const { first, last } = await bisect(open, async (position) => {
      for (const probe of log.isCutShort ? [] : probes.at(position, earlier)) {
        // The edge is sent with `earlier` bits of padding, which the faults before the one in question use up.
        const seen = await apply(log, probes.withEdgeMoved(probe, -earlier), probe.run);
        const verdicts = new Set(seen && probes.movesThatGive(probe, earlier, seen).map((move) => move > 0));
        if (verdicts.size === 1) return verdicts.has(true);
      }
      return undefined;
    });
    places.push(positionsBetween(first, last));
  }
  return places;
}

/** The placement nearest to scan-in that has one of the faults at `least` or beyond. */
function placementFrom(places: FaultPositions, fault: number, least: number): number[] | undefined {
  const placement: number[] = [];
  for (const [index, positions] of places.entries()) {
    const position = positions.find((at) => at > (placement.at(-1) ?? -1) && (index !== fault || at >= least));
    if (position === undefined) return undefined;
    placement.push(position);
  }
  return placement;
}

/**
 * Puts the edge between each two places that are left. An answer narrows all the faults, since each leaves its mark on
 * the unload.
 */
async function readOwnChain(log: ChainFailLog, probes: EdgeProbes, bracketed: FaultPositions): Promise<FaultPositions> {
  let places = bracketed;
  for (const [fault, positions] of bracketed.entries()) {
    for (const position of positions) {
      const isOpen = (): boolean => places[fault].slice(0, -1).includes(position) && !log.isCutShort;
      const [here, beyond] = [position, position + 1].map((least) => placementFrom(places, fault, least));
      for (const probe of isOpen() && here && beyond ? probes.between(position, fault, [here, beyond]) : []) {
        const seen = await apply(log, probes.withEdgeMoved(probe, -fault), probe.run);
        if (seen) places = probes.placesThatGive(probe, fault, seen, places);
        // Something else is broken too, so that the unloads before this one are not to be trusted either.
        if (places[fault].length === 0) return bracketed;
        if (!isOpen()) break;
      }
    }
  }
  return places;
}

/** Reads the probes of a stored retest. As on the bench, the faulty chain's own unload counts only if all of them fit. */
function readStored(log: ChainFailLog, own: Candidates, probes: EdgeProbes): FaultPositions {
  const answers = log.stored.flatMap((batch) =>
    Array.from(probes.among(batch), (probe) => ({ probe, seen: batch.seen.map((word) => bitOfRun(word, probe.run)) })),
  );
  const anywhere = own.map(({ scores }, fault) =>
    [...scores.keys()].slice(fault, scores.length - own.length + fault + 1),
  );
  const bracketed = answers.reduce<FaultPositions>((places, { probe, seen }) => {
    const fewer = probes.placesThatGive(probe, 0, seen, places, false);
    return fewer[0].length > 0 ? fewer : places;
  }, anywhere);
  const fitting = answers.reduce((places, { probe, seen }) => probes.placesThatGive(probe, 0, seen, places), bracketed);
  return fitting[0].length > 0 ? fitting : bracketed;
}

async function locate(log: ChainFailLog, own: Candidates, probes: EdgeProbes): Promise<TypedCandidate[]> {
  const places = log.canAsk
    ? await readOwnChain(log, probes, await readFaultFreeChains(log, own, probes))
    : readStored(log, own, probes);
  return own.map((candidate, fault) =>
    narrowed(candidate, 'thermometer', (position) => places[fault].includes(position)),
  );
}

export const suitsThermometer = ({ kind, activation }: TypedCandidate): boolean =>
  activation === 1 && (kind === 'chain-fast' || kind === 'chain-slow');

export const readThermometer: ChainStage = async (log, candidates) => {
  const broken = [...log.untyped, ...candidates];
  const found = await locateInEachChain(candidates, suitsThermometer, (own) =>
    locate(log, own, EdgeProbes.of(log.plan, own, broken)),
  );
  log.report('apply thermometer patterns', found);
  return found;
};
