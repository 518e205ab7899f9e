/**
 * A rising-edge mux-D scan flip-flop, rebuilt from the prose of Fan Yang's thesis on faults inside scan cells. Its pins are
 * data D, scan input TI, scan enable TE, clock CP and output Q. The resettable cell adds the active-low CD.
 */

export interface Transistor {
  /** A PMOS has a P before its number, and conducts when its gate is low. */
  readonly name: string;
  readonly isP: boolean;
  readonly gate: string;
  readonly source: string;
  readonly drain: string;
  /** A keeper's transistors lose against those that write its latch. */
  readonly isKeeper: boolean;
}

export interface Schematic {
  /** Without the supply rails. */
  readonly nodes: readonly string[];
  readonly transistors: readonly Transistor[];
}

export const [VDD, VSS] = ['Vdd', 'Vss'];

/** Each row is a transistor's name, gate, source and drain. */
const stage = (isKeeper: boolean, ...rows: string[]): Transistor[] =>
  rows.map((row) => {
    const [name, gate, source, drain] = row.split(' ');
    return { name, isP: /^M?P/.test(name), gate, source, drain, isKeeper };
  });

const forward = (...rows: string[]): Transistor[] => stage(false, ...rows);
const keeper = (...rows: string[]): Transistor[] => stage(true, ...rows);

const inverter = (number: string, input: string, output: string): Transistor[] =>
  forward(`MP${number} ${input} ${VDD} ${output}`, `MN${number} ${input} ${VSS} ${output}`);

/** The master's inverter and the slave's keeper pull down to the given nodes. */
const flipFlop = (masterFoot: string, slaveFoot: string): Transistor[] => [
  ...inverter('10', 'CP', 'CPN'),
  ...inverter('11', 'CPN', 'CP1'),
  ...inverter('01E', 'TE', 'TEN'),
  ...forward('MP01A TE Vdd N19', 'MP01B D N19 Din', 'MN01A D N20 Din', 'MN01B TEN Vss N20'),
  ...forward('MP01D TEN Vdd N22', 'MP01C TI N22 Din', 'MN01D TI N21 Din', 'MN01C TE Vss N21'),
  ...inverter('E', 'Din', 'DP'),
  ...forward('MP02 CP1 DP N1', 'MN02 CPN DP N1', 'MP05 N1 Vdd MD', `MN05 N1 ${masterFoot} MD`),
  ...keeper('MP04 MD Vdd N2', 'MP03 CPN N2 N1', 'MN03 CP1 N3 N1', 'MN04 MD Vss N3'),
  ...forward('MP06 CPN MD SD', 'MN06 CP1 MD SD'),
  ...inverter('09', 'SD', 'N4'),
  ...keeper('MP08 N4 Vdd N5', 'MP07 CP1 N5 SD', 'MN07 CPN N6 SD', `MN08 N4 ${slaveFoot} N6`),
  ...inverter('12', 'SD', 'Q'),
];

function schematicOf(transistors: readonly Transistor[]): Schematic {
  const nodes = new Set(transistors.flatMap(({ gate, source, drain }) => [gate, source, drain]));
  return { nodes: [...nodes].filter((node) => node !== VDD && node !== VSS), transistors };
}

export const SCHEMATICS = {
  plain: schematicOf(flipFlop(VSS, VSS)),
  resettable: schematicOf([
    ...flipFlop('N7', 'N8'),
    ...forward('P09 CD Vdd MD', 'N14 CD Vss N7'),
    ...keeper('P13 CD Vdd N5', 'N04 CD Vss N8'),
  ]),
} as const;

/** Workshop runs start from a reset of every scan cell, so that is the cell which chips are made of. */
export const CHIP_CELL = SCHEMATICS.resettable;
