/** Area in two-input gates. It counts logic, and neither wiring nor memory. */
import { Gate, inputsOf, netCount, type Circuit } from '../netlist/circuit.js';
import { testLogicOf } from '../netlist/test-logic.js';
import { LFSR_WIDTHS, MISR_TAPS, PHASE_TAPS } from '../stumps/stumps.js';

/** A counter's bit is a flip-flop with a half adder, and a mask bit one with a hold multiplexer. */
export const Gates = { CounterBit: 12, FlipFlop: 6, MaskBit: 9, Multiplexer: 3, StickyFlag: 7, Xor: 3 } as const;

const SCAN_CELL_AREA = Gates.FlipFlop + Gates.Multiplexer;

/** A chain's share of the phase shifter and of the XOR network before the MISR. */
export const CHAIN_AREA = Gates.Xor * (PHASE_TAPS - 1 + MISR_TAPS);

/** What a PRPG takes beyond the narrowest, which every plan has. */
export const widerPrpgArea = (width: number): number => SCAN_CELL_AREA * (width - LFSR_WIDTHS[0]);

/** So many test points are sure to fit into this area: each is at most an XOR, and a cell has at most two enable gates. */
export function pointsWithin(area: number, pointsACell: number): number {
  const cell = SCAN_CELL_AREA + 2;
  return Math.max(0, Math.floor((area - cell) / (Gates.Xor + cell / pointsACell)));
}

/** So many may fit, if half of them are an AND or an OR, and the others an XOR. */
export const pointsLikelyWithin = (area: number, pointsACell: number): number =>
  Math.floor(area / ((1 + Gates.Xor) / 2 + SCAN_CELL_AREA / pointsACell));

/** An inverter or a buffer counts as a whole gate, and every flip-flop as a scan cell. */
function areaOfGate(circuit: Circuit, gate: number): number {
  const kind = circuit.kinds[gate];
  const inputs = inputsOf(circuit, gate).length;
  if (kind === Gate.FlipFlop) return SCAN_CELL_AREA;
  if (kind === Gate.Capture || inputs === 0) return 0;
  if (kind === Gate.Xor || kind === Gate.Xnor) return Math.max(1, Gates.Xor * (inputs - 1));
  if (kind !== Gate.Cover) return Math.max(1, inputs - 1);
  return Math.max(1, circuit.covers[circuit.coverOf[gate]].cubes.join('').replaceAll('-', '').length - 1);
}

/** Of the user's design, and of what test points add to it. */
export function areaOf(circuit: Circuit): { design: number; testPoints: number } {
  const added = testLogicOf(circuit);
  const area = { design: 0, testPoints: 0 };
  for (let gate = 0; gate < netCount(circuit); gate++)
    area[added.has(gate) ? 'testPoints' : 'design'] += areaOfGate(circuit, gate);
  return area;
}
