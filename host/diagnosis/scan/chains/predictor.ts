// The one simulation of load, capture and unload that all stages share. Each pass of the kernel serves sixteen trials.
import { derived, entryOf } from '../../../../bist/derived.js';
import type { Behaviour } from '../../../../bist/faults/defect.js';
import { sourceCount } from '../../../../bist/netlist/circuit.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import {
  isStuck,
  stuckCells,
  stuckValue,
  type ChainFault,
  type ChainFaults,
} from '../../../../bist/scan/chain-fault.js';
import { HIGHEST, LOWEST } from '../../../../bist/scan/forms.js';
import { resetChain, shift, unload, type Shifted } from '../../../../bist/scan/shift.js';
import { clockFlipFlops } from '../../../../bist/sim/captures.js';
import { LANE_WORDS, noLanes, type Lanes } from '../../../../bist/sim/lanes.js';
import { Unknowns } from '../../../../bist/sim/unknowns.js';
import { cellCount } from '../../../../bist/stumps/stumps.js';
import { inGroups } from '../../../numbers/groups.js';
import { runsMask, withLoads, wrongCompactedBits, type Batch } from './batch.js';
import { faultAt, isTyped, positionsOf, type AnyCandidates } from './candidate.js';
import { simulatorOf } from './signatures.js';

/** A value in 0/1/X: a bit is X where its lowest and its highest value differ. */
export type Bounds<Value> = readonly [low: Value, high: Value];

/** A word for each cell of a chain. */
type Words = readonly number[];

const isSteady = (faults: readonly ChainFault[]): boolean => faults.every(({ activation }) => activation === 1);

function placedLoad(faults: readonly ChainFault[], length: number, load: Words): Bounds<Shifted> {
  const low = shift(LOWEST, faults, resetChain(length), load);
  return [low, isSteady(faults) ? low : shift(HIGHEST, faults, resetChain(length), load)];
}

function placedUnload(faults: readonly ChainFault[], loaded: Bounds<Shifted>, captured: Bounds<Words>): Bounds<Words> {
  const low = unload(LOWEST, faults, loaded[0], captured[0]);
  return [low, isSteady(faults) && captured[0] === captured[1] ? low : unload(HIGHEST, faults, loaded[1], captured[1])];
}

/**
 * The load of a chain, wherever among their positions its candidates lie. A cell's load depends only on how many faults
 * it has passed, so it is enough to move them from their first positions to their last, one after another.
 */
export function looseLoad(candidates: AnyCandidates, load: Words): Bounds<Words> {
  const { length } = candidates[0].scores;
  if (!candidates.every(isTyped) || candidates.some(({ kind }) => kind !== candidates[0].kind))
    return [new Array<number>(length).fill(0), new Array<number>(length).fill(-1)];
  const ends = candidates.map(positionsOf);
  const shown = Array.from({ length: candidates.length + 1 }, (_, moved) => {
    const faults = candidates.map((candidate, index) =>
      faultAt(candidate, ends[index].at(index < moved ? -1 : 0) as number),
    );
    return placedLoad(faults, length, load);
  }).flatMap((bounds) => bounds.map((shifted) => shifted.shown));
  return [
    shown.reduce((low, row) => low.map((word, position) => word & row[position])),
    shown.reduce((high, row) => high.map((word, position) => word | row[position])),
  ];
}

/** Gives each broken chain a load that its faults cannot change: its stuck value, or else `word` in every cell. */
export function constantLoads(batch: Batch, broken: AnyCandidates, word: number): Batch {
  const words = new Map(broken.map(({ chain, kind }) => [chain, kind && isStuck(kind) ? 0 - stuckValue(kind) : word]));
  return withLoads(batch, (chain) => words.get(chain));
}

/** The faults that a chip is assumed to have. A chain's faults are placed at cells, or loose, or there are none. */
export interface ChainHypothesis {
  readonly placed?: ChainFaults;
  /**
   * These may be at any of their positions. Their unloads are given as captured, and not compared where they could be
   * corrupted.
   */
  readonly loose?: AnyCandidates;
  readonly logic?: readonly Behaviour[];
  /** Nets that are not to be trusted. */
  readonly masked?: readonly number[];
}

/** Trials that are predicted together must have equally many captures. Unknown values take only one. */
export interface ChainTrial extends ChainHypothesis {
  readonly batch: Batch;
}

/** A word for each cell. */
export interface Prediction {
  readonly values: Int32Array;
  readonly unknown: Int32Array;
  /** Where the unit's answer contradicts it. For a compacted batch, a word for each bit of the unload. */
  readonly wrong: Int32Array;
}

export const wrongRuns = (wrong: Int32Array): number => wrong.reduce((runs, word) => runs | word, 0);

const unknownsOf = derived(({ circuit }: Plan) => new Unknowns(circuit));

/** One pass of the kernel, with a trial in each word of its lanes. */
class Pass {
  private readonly unknownLanes = new Map<number, Lanes>();
  private readonly loaded: ReadonlyMap<number, Bounds<Shifted>>[];
  private readonly unknown: Int32Array | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly trials: readonly ChainTrial[],
  ) {
    const simulator = simulatorOf(plan);
    this.loaded = trials.map((trial, word) => this.load(trial, word));
    const defects = trials.flatMap(({ logic = [] }, word) =>
      logic.map((behaviour) => ({ behaviour, active: noLanes().fill(-1, word, word + 1) })),
    );
    for (let capture = 0; capture < trials[0].batch.captures; capture++) {
      if (capture > 0) this.clock();
      simulator.run(defects);
    }
    if (this.unknownLanes.size > 0) this.unknown = unknownsOf(plan).spread(simulator.values, this.unknownLanes).lanes;
  }

  predict(word: number): Prediction {
    const { circuit, stumps } = this.plan;
    const { batch, placed, loose = [] } = this.trials[word];
    const [values, unknown] = [this.captured(simulatorOf(this.plan).values, word), this.captured(this.unknown, word)];
    for (const [chain, loaded] of this.loaded[word]) {
      const cells = [...stumps.chains[chain]];
      const lowest = cells.map((cell) => values[cell] & ~unknown[cell]);
      const highest = this.unknown ? cells.map((cell) => values[cell] | unknown[cell]) : lowest;
      const [low, high] = placedUnload(placed?.get(chain) ?? [], loaded, [lowest, highest]);
      cells.forEach(
        (cell, position) => ([values[cell], unknown[cell]] = [low[position], low[position] ^ high[position]]),
      );
    }
    const ignored = loose.length > 0 ? unknown.slice() : unknown;
    for (const candidate of loose) {
      const last = positionsOf(candidate).at(-1) as number;
      for (const cell of stumps.chains[candidate.chain].subarray(0, last + 1)) ignored[cell] = -1;
    }
    if (batch.masks) return { values, unknown, wrong: wrongCompactedBits(this.plan, batch, values, ignored) };
    const [wrong, valid] = [new Int32Array(cellCount(circuit)), runsMask(batch)];
    for (let cell = 0; batch.seen && cell < wrong.length; cell++)
      wrong[cell] = (values[cell] ^ batch.seen[cell]) & ~ignored[cell] & valid;
    return { values, unknown, wrong };
  }

  private load({ batch, placed, loose = [], masked = [] }: ChainTrial, word: number): Map<number, Bounds<Shifted>> {
    const { circuit, stumps } = this.plan;
    const { kernel } = simulatorOf(this.plan);
    const stimulus = kernel.words('stimulus');
    const launchStimulus = kernel.words('launchStimulus');
    const sources = sourceCount(circuit);
    const loaded = new Map<number, Bounds<Shifted>>();
    stumps.chains.forEach((cells, chain) => {
      const load = batch.loads[chain];
      const faults = placed?.get(chain);
      const candidates = loose.filter((candidate) => candidate.chain === chain);
      const shifted = faults && placedLoad(faults, cells.length, load);
      if (shifted) loaded.set(chain, shifted);
      const [low, high] =
        shifted?.map(({ shown }) => shown) ?? (candidates.length > 0 ? looseLoad(candidates, load) : [load, load]);
      for (let position = 0; position < cells.length; position++) {
        const cell = cells[position];
        if (cell >= sources) continue;
        stimulus[cell * LANE_WORDS + word] = low[position];
        launchStimulus[cell * LANE_WORDS + word] = shifted ? shifted[0].launch[position] : load[position + 1];
        if (low[position] !== high[position]) this.makeUnknown(cell, word, low[position] ^ high[position]);
      }
    });
    for (const net of masked) this.makeUnknown(net, word, -1);
    return loaded;
  }

  private clock(): void {
    const { circuit, stumps } = this.plan;
    const simulator = simulatorOf(this.plan);
    clockFlipFlops(simulator);
    this.trials.forEach(({ placed = new Map() }, word) => {
      for (const [cell, value] of stuckCells(stumps.chains, placed)) {
        if (cell < sourceCount(circuit)) simulator.kernel.words('stimulus')[cell * LANE_WORDS + word] = -value;
      }
    });
  }

  private makeUnknown(net: number, word: number, runs: number): void {
    entryOf(this.unknownLanes, net, noLanes)[word] |= runs;
  }

  private captured(nets: Int32Array | undefined, word: number): Int32Array {
    const { captures, inputCount } = this.plan.circuit;
    const cells = new Int32Array(inputCount + captures.length);
    for (let index = 0; nets && index < captures.length; index++)
      cells[inputCount + index] = nets[captures[index] * LANE_WORDS + word];
    return cells;
  }
}

export function* predictUnloads(plan: Plan, trials: readonly ChainTrial[]): Generator<Prediction> {
  for (const some of inGroups(trials, LANE_WORDS)) {
    const pass = new Pass(plan, some);
    yield* some.map((_, word) => pass.predict(word));
  }
}

/** What each trial unloads, a word for each cell. */
export const predictValues = (plan: Plan, trials: readonly ChainTrial[]): Int32Array[] =>
  Array.from(predictUnloads(plan, trials), ({ values }) => values);

/**
 * Every net of a fault-free chip, as `Simulator` lays them out: the batch is the first word. It holds until the next
 * pass.
 */
export function goldenValues(plan: Plan, batch: Batch): Int32Array {
  predictUnloads(plan, [{ batch }]).next();
  return simulatorOf(plan).values;
}
