/** The faults inside a scan cell, grouped by what can be seen of them. Far fewer groups than faults need to be tried. */
import { derived } from '../../../../bist/netlist/circuit.js';
import { Random } from '../../../../bist/random.js';
import { ChainUnderTest } from '../../../../bist/scan/internal/chain-response.js';
import { internalFaults, type InternalFault } from '../../../../bist/scan/internal/faults.js';
import { FaultyCell } from '../../../../bist/scan/internal/faulty-cell.js';
import { EXTREME_DATA, passWords, switchFault } from '../../../../bist/scan/internal/passage.js';
import { CHIP_CELL, type Schematic } from '../../../../bist/scan/internal/schematic.js';
import { sequenceOf, type CellTests } from '../../../../bist/scan/internal/sequence.js';

/** The patterns repeat after so many bits. Cells are compared in a chain that is so long, at each place. */
export const PHASES = 4;
const RANDOM_SHIFTS = 48;

/** A fault, with one of the two outcomes of its fights. */
export interface Variant {
  readonly fault: InternalFault;
  readonly cell: FaultyCell;
}

/** Variants that the cell tests do not tell apart. */
export interface Behaviour {
  readonly variants: Variant[];
  /** Whether those see them differently as D goes. */
  readonly followsData: boolean;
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
  const chain = new ChainUnderTest(sequenceOf(tests, PHASES + 1), PHASES);
  const groups = new Map<string, Behaviour>();
  for (const fault of internalFaults(CHIP_CELL)) {
    for (const winner of [0, 1]) {
      const cell = new FaultyCell(CHIP_CELL, fault, winner);
      const seen = (position: number, data: number): string =>
        textOf(chain.scanOut([switchFault(cell, position, data)]));
      const byData = EXTREME_DATA.map((data) => seen(0, data));
      const key = [...byData, ...EXTREME_DATA.slice(1).map((data, at) => seen(at + 1, data))].join('');
      const own = groups.get(key) ?? { variants: [], followsData: new Set(byData).size > 1 };
      own.variants.push({ fault, cell });
      groups.set(key, own);
    }
  }
  return [...groups.values()];
}

const known = new Map<CellTests, readonly Behaviour[]>();

/** They depend on no circuit, so they are worked out once in a process. */
export function behavioursUnder(tests: CellTests): readonly Behaviour[] {
  const behaviours = known.get(tests) ?? group(tests);
  known.set(tests, behaviours);
  return behaviours;
}
