// With one capture, a pattern applies one row to a cell, so a session's error is the XOR of its wrong rows' errors.
import { entryOf } from '../../../bist/derived.js';
import { netsOf } from '../../../bist/netlist/circuit.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { LANES } from '../../../bist/sim/lanes.js';
import { LaneMap } from '../evidence/lane-map.js';
import type { Evidence, Observation } from '../evidence/observations.js';
import type { Replay } from '../evidence/replay.js';
import { flipCells } from './cell-flips.js';
import { inputCountOf, isCell } from './cell-inputs.js';
import { solveTables, type Tables } from './tables.js';

/** Signature bits that every cell is first tried on. They leave little beside the true cell's equivalents. */
const SCREENING_BITS = 64;

/** The observations whose whole error is known, failing ones first. Beside signatures that repeat, others are upsets. */
export function exactObservations({ settings }: Plan, { observations }: Evidence): Observation[] {
  const anyRepeated = observations.some(({ repeated }) => repeated);
  return observations.filter(({ kind, repeated, bits }) =>
    kind === 'pass' ? bits === settings.misrWidth : kind !== 'failure' && (repeated || !anyRepeated),
  );
}

/** The tables of each of `cells` that would give exactly the observed signatures, in rising order of cells. */
export function fitTables(replay: Replay, observations: readonly Observation[], cells: readonly number[]): Tables[] {
  const map = LaneMap.of(replay.plan, observations);
  const observed = Int32Array.from(map.slots.flatMap(({ low, high }) => [low, high]));
  const [wanted, errorsOf] = [new Set(cells), new Map<number, Int32Array[]>()];
  replay.forEachBlock(map, [], false, (block) =>
    flipCells(replay, wanted, (cell) => {
      const rows = 2 ** inputCountOf(replay.plan.circuit, cell);
      const errors = entryOf(errorsOf, cell, () => Array.from({ length: rows }, () => new Int32Array(observed.length)));
      return (lane, row, low, high) => {
        const slot = map.slotOf[block * LANES + lane];
        errors[row][2 * slot] ^= low;
        errors[row][2 * slot + 1] ^= high;
      };
    }),
  );
  return [...errorsOf]
    .flatMap(([cell, errors]) => solveTables(cell, errors, observed.slice()) ?? [])
    .sort((a, b) => a.cell - b.cell);
}

/** The cells that could have caused the first few wrong signatures. */
export function shortlistCells(replay: Replay, observations: readonly Observation[]): number[] {
  const { circuit, settings } = replay.plan;
  const few = observations.filter(({ error }) => error !== 0n).slice(0, Math.ceil(SCREENING_BITS / settings.misrWidth));
  const cells = Array.from(netsOf(circuit)).filter((net) => isCell(circuit, net));
  return fitTables(replay, few, cells).map(({ cell }) => cell);
}
