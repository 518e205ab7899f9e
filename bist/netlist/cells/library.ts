import { defaultPins, makeCell, type Cell } from './cell.js';
import { templateOf } from './configurable.js';
import type { CellTable } from './family.js';
import { ICE40, XILINX } from './fpga.js';
import { GSCLIB } from './gsclib.js';
import { GTECH } from './gtech.js';
import { NANGATE45 } from './nangate.js';
import { SAED } from './saed.js';
import { SG13G2 } from './sg13g2.js';
import { SKY130 } from './sky130.js';
import { MCNC, YOSYS } from './tool-cells.js';

/** The cells of the user's Liberty files. Each is worked out only if the design uses it. */
export type LibertyCells = ReadonlyMap<string, () => Cell>;

const TABLES = [SKY130, SG13G2, NANGATE45, ...SAED, GSCLIB, YOSYS, MCNC, GTECH, XILINX, ICE40];
const LONGEST_NAME = 100;

function cellsIn(table: CellTable, name: string): Cell[] {
  const base = table.name.exec(name)?.[1] ?? '';
  return table.families.flatMap(([pattern, describe]) => {
    const groups: (string | undefined)[] | null = new RegExp(`^(?:${pattern.source})$`).exec(base);
    if (!groups) return [];
    const description = describe(...groups.slice(1).map((group) => group ?? ''));
    if ('describe' in description) return [templateOf(name, description)];
    return [makeCell(name, description, defaultPins(description, table.outputsFirst))];
  });
}

/** Libraries share names such as AND2X1, so there may be several. An instance's pins tell them apart. */
export const builtInCells = (name: string): Cell[] =>
  name.length > LONGEST_NAME ? [] : TABLES.flatMap((table) => cellsIn(table, name));
