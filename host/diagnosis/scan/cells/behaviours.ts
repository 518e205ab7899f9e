/** The faults inside a scan cell, grouped by what can be seen of them. Far fewer groups than faults need to be tried. */
import { derived, entryOf } from '../../../../bist/derived.js';
import { Random } from '../../../../bist/random.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import { internalFaults, type InternalFault } from '../../../../bist/scan/internal/faults.js';
import { FaultyCell } from '../../../../bist/scan/internal/faulty-cell.js';
import { CHIP_CELL, type Schematic } from '../../../../bist/scan/internal/schematic.js';
import { CELL_STEPS, sequenceOf, type CellTests } from '../../../../bist/scan/internal/sequence.js';
import { EXTREME_DATA, passWords, switchFault } from '../../../../bist/scan/passage.js';

/** Cells are compared in one chain: at each phase of the patterns, and deep enough for a node to leak after a reset. */
const [CELLS, FURTHER_POSITIONS] = [32, [9, 22, 31]];
const RANDOM_SHIFTS = 48;

/** A fault, with one of the two outcomes of its fights. */
export interface Variant {
  readonly fault: InternalFault;
  readonly cell: FaultyCell;
}

/** Variants that the cell tests do not tell apart. */
export interface Behaviour {
  readonly variants: Variant[];
  /** Where D makes a difference to what those see: only while scan enable is low, or in plain shifts too. */
  readonly followsData: 'never' | 'enable' | 'shifts';
}

const textOf = (bits: Uint8Array | Int32Array): string => Buffer.from(bits.buffer).toString('latin1');

/** What a cell shows in a load, a capture and an unload of random bits. */
export const atFullSpeed = derived((cell: FaultyCell): string => {
  const random = new Random('behaviour');
  const word = (): number => random.uint32() | 0;
  const [load, unload] = [0, 1].map(() => Array.from({ length: RANDOM_SHIFTS }, word));
  const captured = word();
  const shown = EXTREME_DATA.flatMap((data) => {
    const fault = switchFault(cell, 0, data);
    const loaded = passWords(fault, load, 0);
    return [loaded.shown, passWords(fault, unload, captured, loaded.after).shown];
  });
  return shown.map(textOf).join('');
});

const soundCell = derived((schematic: Schematic) => new FaultyCell(schematic, undefined, 0));

/** Whether it shifts and captures as a sound cell does at full speed. */
export const isQuiet = ({ cell }: Variant): boolean => atFullSpeed(cell) === atFullSpeed(soundCell(CHIP_CELL));

function group(tests: CellTests): Behaviour[] {
  const sequence = sequenceOf(tests, CELLS + 1);
  const chain = new ChainUnderTest(sequence, CELLS);
  const { from, until } = sequence.steps[CELL_STEPS.indexOf('enable')];
  const followed = (byData: readonly string[]): Behaviour['followsData'] => {
    if (new Set(byData).size === 1) return 'never';
    return new Set(byData.map((seen) => seen.slice(0, from) + seen.slice(until))).size === 1 ? 'enable' : 'shifts';
  };
  const groups = new Map<string, Behaviour>();
  for (const fault of internalFaults(CHIP_CELL)) {
    for (const winner of [0, 1]) {
      const cell = new FaultyCell(CHIP_CELL, fault, winner);
      const seen = (position: number, data: number): string =>
        textOf(chain.scanOut([switchFault(cell, position, data)]));
      const byData = EXTREME_DATA.map((data) => seen(0, data));
      const key = [...byData, ...FURTHER_POSITIONS.map((position, at) => seen(position, EXTREME_DATA[at + 1]))].join(
        '',
      );
      const own = groups.get(key) ?? { variants: [], followsData: followed(byData) };
      own.variants.push({ fault, cell });
      groups.set(key, own);
    }
  }
  return [...groups.values()];
}

const known = new Map<CellTests, readonly Behaviour[]>();

/** They depend on no circuit, so they are worked out once in a process. */
export function behavioursUnder(tests: CellTests): readonly Behaviour[] {
  return entryOf(known, tests, () => group(tests));
}
