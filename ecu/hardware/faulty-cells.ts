import { Random } from '../../bist/random.js';
import type { InternalDefect } from '../../bist/scan/internal/faults.js';
import { FaultyCell } from '../../bist/scan/internal/faulty-cell.js';
import { CHIP_CELL } from '../../bist/scan/internal/schematic.js';
import { DATA_STAND_INS, switchFault, type ShiftFaults } from '../../bist/scan/passage.js';

/**
 * Adds the cells that are simulated at switch level. The chip's seed decides their contentions, and what D does in
 * shifts.
 */
export function withFaultyCells(
  faults: ShiftFaults,
  chains: readonly Uint32Array[],
  defects: readonly InternalDefect[],
  seed: number,
): ShiftFaults {
  if (new Set(defects.map(({ cell }) => cell)).size < defects.length)
    throw new RangeError('a scan cell can have only one fault inside it at a time');
  const all = new Map(faults);
  for (const defect of defects) {
    const random = new Random(seed, 'scan cell', defect.cell);
    const chain = chains.findIndex((cells) => cells.includes(defect.cell));
    const cell = new FaultyCell(CHIP_CELL, defect, random.below(2));
    const fault = switchFault(cell, chains[chain].indexOf(defect.cell), random.below(DATA_STAND_INS));
    all.set(chain, [...(all.get(chain) ?? []), fault]);
  }
  return all;
}
