// Symbolic simulation: each cell whose load is in doubt gets a symbol, and a symbol that comes out alone tells what the
// cell held.
import { derived } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { stuckValue } from '../../../../../bist/scan/chain-fault.js';
import { bitOfRun, type Answered } from '../batch.js';
import { narrowed, positionsOf, type AnyCandidates, type ChainCandidate, type TypedCandidate } from '../candidate.js';
import { EventSimulator, type Algebra } from '../event-simulator.js';
import { narrowEach, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { goldenValues, looseLoad, type Bounds } from '../predictor.js';
import { boundByUnloads, isPermanentlyStuck } from './bounding.js';

const UNKNOWN = 0.5;

/** The symbol of position p is p + 2, which makes its inverse negative. Different symbols that meet are unknown. */
const SYMBOLS: Algebra = {
  and(first, second) {
    if (first === 1 || first === second) return second;
    if (second === 1) return first;
    return first === 0 || second === 0 || first + second === 1 ? 0 : UNKNOWN;
  },
  xor(first, second) {
    if (first === 0 || first === 1) return first ? 1 - second : second;
    if (second === 0 || second === 1) return second ? 1 - first : first;
    if (first === UNKNOWN) return UNKNOWN;
    return first === second ? 0 : first + second === 1 ? 1 : UNKNOWN;
  },
};

const eventSimulatorOf = derived(({ circuit }: Plan) => new EventSimulator(circuit, SYMBOLS));

/** One run's load: its value where that is sure, and otherwise a symbol or unknown. */
export const symbolsOf = ([low, high]: Bounds<readonly number[]>, run: number, isNamed = true): number[] =>
  low.map((word, position) =>
    bitOfRun(word ^ high[position], run) ? (isNamed ? position + 2 : UNKNOWN) : bitOfRun(word, run),
  );

/** A cell whose load was corrupted lies at the fault or downstream, and one whose load was not, upstream. */
export const withCellSeen = (candidate: TypedCandidate, position: number, isCorrupted: boolean): TypedCandidate =>
  narrowed(candidate, 'symbolic', (at) => at <= position === isCorrupted);

/** A cell that surely captured the other value, and unloads the stuck one, lies at the fault or upstream. */
function withLostCaptures(plan: Plan, batch: Answered, run: number, candidate: TypedCandidate): TypedCandidate {
  const stuck = stuckValue(candidate.kind);
  const corrupted = plan.stumps.chains[candidate.chain].findLastIndex(
    (cell) => eventSimulatorOf(plan).captured(cell) === 1 - stuck && bitOfRun(batch.seen[cell], run) === stuck,
  );
  return narrowed(candidate, 'symbolic', (position) => position >= corrupted);
}

function readBatch(plan: Plan, batch: Answered, candidate: TypedCandidate, others: AnyCandidates): TypedCandidate {
  const { chains } = plan.stumps;
  const [simulator, values, load] = [eventSimulatorOf(plan), goldenValues(plan, batch), batch.loads[candidate.chain]];
  const corruptible = new Set(others.flatMap(({ chain }) => [...chains[chain]]));
  for (const cell of chains[candidate.chain].subarray(0, (positionsOf(candidate).at(-1) as number) + 1))
    corruptible.add(cell);
  const inChain = (chain: number): ChainCandidate[] => others.filter((other) => other.chain === chain);
  const elsewhere = others.map(({ chain }) => looseLoad(inChain(chain), batch.loads[chain]));

  for (let run = 0; run < batch.runs && positionsOf(candidate).length > 1; run++) {
    simulator.start(values, run);
    others.forEach(({ chain }, index) => simulator.load(chains[chain], symbolsOf(elsewhere[index], run, false)));
    const held = new Map<number, number>();
    simulator.load(chains[candidate.chain], symbolsOf(looseLoad([candidate], load), run), (cell, symbol) => {
      if ((symbol > 1 || symbol < 0) && !corruptible.has(cell))
        held.set(Math.max(symbol, 1 - symbol) - 2, bitOfRun(batch.seen[cell], run) ^ Number(symbol < 0));
    });
    for (const [position, bit] of held)
      candidate = withCellSeen(candidate, position, bit !== bitOfRun(load[position], run));
    if (isPermanentlyStuck(candidate)) candidate = withLostCaptures(plan, batch, run, candidate);
  }
  return candidate;
}

/** The window shrinks with every run, which lets more symbols through in the next. So one pass is nearly as good as many. */
function narrowBySymbols(log: ChainFailLog, candidate: TypedCandidate, others: AnyCandidates): TypedCandidate {
  log.countSimulations(1);
  return log.wholeBatches.reduce((known, batch) => readBatch(log.plan, batch, known, others), candidate);
}

export const simulateSymbols: ChainStage = (log, candidates) => {
  const windows = narrowEach(candidates, isPermanentlyStuck, (candidate) => boundByUnloads(log, candidate, 'symbolic'));
  if (candidates.some(isPermanentlyStuck)) log.report('bound by the unloads', windows);
  const found = narrowEach(
    windows,
    ({ activation }) => activation === 1,
    (candidate, others) => narrowBySymbols(log, candidate, [...log.untyped, ...others]),
  );
  log.report('simulate with symbols', found);
  return found;
};
