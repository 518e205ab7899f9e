// The diagnosis of a defect inside a cell, after chapter 3 of Fan's thesis. Where the thesis traces X's to guess in which
// cycle a cell was wrong, and then validates, this simulates every possibility and solves for the conditions.
import { formatRow, formatSequence } from '../../../bist/faults/cell-rows.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { hasLane, isEmpty, LANES } from '../../../bist/sim/lanes.js';
import type { FailLog } from '../raw/fail-log.js';
import { LogReplay } from '../raw/log-replay.js';
import type { RawMethod } from '../raw/raw-method.js';
import { candidateCells } from './candidate-cells.js';
import { inputCountOf, tryCells } from './cell-inputs.js';
import { cellSuspects, type CellFit } from './cell-suspects.js';
import { solveConditions, type Claim, type Conflict } from './condition-solver.js';
import { flipHistories, type FlipHistory } from './flip-histories.js';

/** Each capture more doubles the work. */
export const MOST_CAPTURES = 4;

/** The ways in which a defect may depend on its cell's inputs, simplest first. A row has at most eight bits. */
const DEPENDENCES = [
  {
    model: 'wrong-gate',
    conditionOf: (_: number, row: number): number => row,
    format: formatRow,
  },
  {
    model: 'wrong-sequence',
    conditionOf: (previous: number, row: number): number => (previous << 8) | row,
    format: (condition: number, inputs: number): string => formatSequence(condition >> 8, condition & 255, inputs),
  },
] as const;

/** Where a history is refuted, the cell cannot be wrong under just those conditions that would have made it happen. */
function conflictsOf(
  histories: readonly FlipHistory[],
  conditionOf: (previous: number, row: number) => number,
): Conflict[] {
  const conflicts = new Map<string, Conflict>();
  for (const { flips, rows, refuted } of histories) {
    for (let lane = 0; lane < LANES; lane++) {
      if (!hasLane(refuted, lane)) continue;
      const claims = flips.map((flip, at): Claim => 2 * conditionOf(rows[at][lane], rows[at + 1][lane]) + Number(flip));
      conflicts.set(claims.join(), claims);
    }
  }
  return Array.from(conflicts.values(), (claims) => [...new Set(claims)]);
}

/** Nothing, if some pattern refutes them all. */
function possibleHistories(replay: LogReplay, cell: number): FlipHistory[] | undefined {
  const all: FlipHistory[] = [];
  for (const block of replay.log.blocks) {
    const histories = flipHistories(replay, block, cell);
    const hopeless = block.lanes.map((lanes, word) =>
      histories.reduce((left, { refuted }) => left & refuted[word], lanes),
    );
    if (!isEmpty(hopeless)) return undefined;
    all.push(...histories);
  }
  return all;
}

function fitCell(circuit: Circuit, cell: number, histories: readonly FlipHistory[]): CellFit | undefined {
  const inputs = inputCountOf(circuit, cell);
  for (const { model, conditionOf, format } of DEPENDENCES) {
    const solution = solveConditions(conflictsOf(histories, conditionOf));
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

export const cellFromBits: RawMethod = (log) => cellSuspects(fitCells(log, candidateCells(log)));
