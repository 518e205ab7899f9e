// The diagnosis of a defect inside a cell from failing bits, after chapter 3 of Fan's thesis. Where the thesis traces
// X's to guess in which cycle a cell was wrong, and then validates, this simulates every possibility and solves for the
// conditions.
import { derived } from '../../../../bist/derived.js';
import { formatRow, formatSequence } from '../../../../bist/faults/cell-rows.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { hasLane, isEmpty, isWithin, LANES, type Lanes } from '../../../../bist/sim/lanes.js';
import { Unknowns } from '../../../../bist/sim/unknowns.js';
import {
  captureCount,
  failingBlocks,
  failingLanes,
  LogReplay,
  NO_WRONG_BITS,
  type FailLog,
  type LogBlock,
  type WrongBits,
} from '../fail-log/fail-log.js';
import type { FailLogMethod } from '../fail-log/method.js';
import { netsOnAllPaths } from '../fail-log/path-trace.js';
import { cellSuspects, inputCountOf, isCell, rowOfLane, tryCells, type CellFit } from './cell.js';
import { solveConditions, type ConditionConflict, type ConditionLiteral } from './condition-solver.js';

const flopsByCapture = derived(
  ({ captures, flopCount, inputCount }: Circuit) =>
    new Map(Array.from(captures.subarray(0, flopCount), (capture, flop) => [capture, inputCount + flop])),
);

function reachesFailingBits(circuit: Circuit, unknowns: Unknowns, block: LogBlock, cell: number): boolean {
  const unknownOutput: [number, Lanes] = [cell, failingLanes(block)];
  let carried: [number, Lanes][] = [];
  for (let cycle = 1; cycle < captureCount(block); cycle++) {
    unknowns.spread(block.cycles[cycle], [unknownOutput, ...carried]);
    carried = unknowns.nets.flatMap((net) => {
      const flop = flopsByCapture(circuit).get(net);
      return flop === undefined ? [] : [[flop, unknowns.at(net).slice()]];
    });
  }
  unknowns.spread(block.cycles[captureCount(block)], [unknownOutput, ...carried]);
  return [...block.failing].every(([point, lanes]) => isWithin(lanes, unknowns.at(circuit.captures[point])));
}

/** The cells from which an X, present in every cycle, reaches every failing bit. Nothing else can be the one defect. */
export function candidateCells(log: FailLog): number[] {
  const { circuit } = log;
  const [blocks, unknowns] = [failingBlocks(log), new Unknowns(circuit)];
  const traced = netsOnAllPaths(circuit, blocks, 'some').filter((net) => isCell(circuit, net));
  return tryCells(circuit, traced, (cell) =>
    blocks.every((block) => reachesFailingBits(circuit, unknowns, block, cell)) ? cell : undefined,
  );
}

/** One way in which a cell could have behaved in all the patterns of a block: right or wrong in each cycle. */
interface FlipHistory {
  /** Whether the cell's output is wrong, for each capture. */
  readonly flips: readonly boolean[];
  /** The row that the cell's inputs then select in each lane: in the launch cycle, and before each capture. */
  readonly rows: readonly Uint8Array[];
  /** The patterns in which the response would not have been the observed one. */
  readonly refuted: Lanes;
}

const rowsOfLanes = (circuit: Circuit, cell: number, values: Int32Array): Uint8Array =>
  new Uint8Array(LANES).map((_, lane) => rowOfLane(circuit, cell, values, lane));

/** Simulates all of a cell's histories: two for one capture, four for two, and so on. Whatever its defect, it had one. */
export function flipHistories(replay: LogReplay, block: LogBlock, cell: number): FlipHistory[] {
  const { circuit } = replay.log;
  const inverted = [{ behaviour: { kind: 'inverted', site: cell } }] as const;

  function continuing(flips: boolean[], rows: Uint8Array[], carried: WrongBits): FlipHistory[] {
    const cycle = flips.length + 1;
    if (cycle > captureCount(block)) return [{ flips, rows, refuted: replay.mismatches(block, carried) }];
    const ifRight = carried.size > 0 ? replay.capture(block, cycle, carried, []) : NO_WRONG_BITS;
    const ifWrong = replay.capture(block, cycle, carried, inverted);
    const seen = [...rows, rowsOfLanes(circuit, cell, replay.simulator.values)];
    return [...continuing([...flips, false], seen, ifRight), ...continuing([...flips, true], seen, ifWrong)];
  }

  return continuing([], [rowsOfLanes(circuit, cell, block.cycles[0])], NO_WRONG_BITS);
}

/** The ways in which a defect may depend on its cell's inputs, simplest first. A row has at most eight bits. */
const DEPENDENCES = [
  { model: 'wrong-gate', conditionOf: (_: number, row: number): number => row, format: formatRow },
  {
    model: 'wrong-sequence',
    conditionOf: (previous: number, row: number): number => (previous << 8) | row,
    format: (condition: number, inputs: number): string => formatSequence(condition >> 8, condition & 255, inputs),
  },
] as const;
type Dependence = (typeof DEPENDENCES)[number];

/** Where a history is refuted, the cell cannot be wrong under just those conditions that would have made it happen. */
function conflictsOf(histories: readonly FlipHistory[], { conditionOf }: Dependence): ConditionConflict[] {
  const conflicts = new Map<string, ConditionConflict>();
  for (const { flips, rows, refuted } of histories) {
    for (let lane = 0; lane < LANES; lane++) {
      if (!hasLane(refuted, lane)) continue;
      const literals = flips.map(
        (flip, at): ConditionLiteral => 2 * conditionOf(rows[at][lane], rows[at + 1][lane]) + Number(flip),
      );
      conflicts.set(literals.join(), literals);
    }
  }
  return Array.from(conflicts.values(), (literals) => [...new Set(literals)]);
}

/** All histories of a cell, or nothing if some pattern refutes every one. */
function possibleHistories(replay: LogReplay, cell: number): FlipHistory[] | undefined {
  const all: FlipHistory[] = [];
  for (const block of replay.log.blocks) {
    const histories = flipHistories(replay, block, cell);
    const refutingAll = block.lanes.map((lanes, word) =>
      histories.reduce((left, { refuted }) => left & refuted[word], lanes),
    );
    if (!isEmpty(refutingAll)) return undefined;
    all.push(...histories);
  }
  return all;
}

function fitCell(circuit: Circuit, cell: number, histories: readonly FlipHistory[]): CellFit | undefined {
  const inputs = inputCountOf(circuit, cell);
  for (const dependence of DEPENDENCES) {
    const { model, format } = dependence;
    const solution = solveConditions(conflictsOf(histories, dependence));
    if (!solution) continue;
    const written = (conditions: readonly number[]): string[] => conditions.map((one) => format(one, inputs)).sort();
    return { net: cell, model, conditions: { failing: written(solution.failing), passing: written(solution.passing) } };
  }
  return undefined;
}

/** Those of the cells that, wrong under some conditions, give exactly the log. */
export function fitCells(log: FailLog, cells: readonly number[]): CellFit[] {
  const replay = new LogReplay(log);
  const outcomes = tryCells(log.circuit, cells, (cell) => {
    const histories = possibleHistories(replay, cell);
    return histories && { fit: fitCell(log.circuit, cell, histories) };
  });
  return outcomes.flatMap(({ fit }) => fit ?? []);
}

export const cellFromBits: FailLogMethod = {
  name: 'cell-internal',
  locate: (log) => cellSuspects(fitCells(log, candidateCells(log))),
  none: 'No defect inside a single cell gives these responses.',
};
