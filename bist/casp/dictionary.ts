import { gateCount, type Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';
import { BitTable } from './bit-table.js';
import type { Modules } from './modules.js';
import { PairSimulator, type SwitchingActivity } from './pair-simulator.js';
import type { StoredDictionary, VectorPairs } from './program.js';

/**
 * - `tf` (transition fault): a slow net keeps its old value, and the test must fail.
 * - `utf` (unspecified transition fault): a slow net takes an unknown value, and the test may fail.
 * - `trax` (transition-X): as `utf`, but a glitch activates the fault too.
 */
export const DELAY_MODELS = ['trax', 'utf', 'tf'] as const;
export type DelayModel = (typeof DELAY_MODELS)[number];

/** A net has two delay faults: it is slow to fall, or slow to rise. */
export const delayFault = (net: number, rising: boolean): number => 2 * net + Number(rising);

export const faultsOf = (nets: Uint32Array): number[] =>
  Array.from({ length: 2 * nets.length }, (_, index) => delayFault(nets[index >> 1], index % 2 === 1));

/** A row for each `delayFault`, with a one for each test that detects it. */
export function rowsOf({ before, after, hazards }: SwitchingActivity, exposure: BitTable, model: DelayModel): BitTable {
  const { height, width, stride } = exposure;
  const rows = new BitTable(2 * height, width);
  for (let net = 0, at = 0; net < height; net++) {
    for (let word = 0; word < stride; word++, at++) {
      const glitches = model === 'trax' ? hazards.words[at] : 0;
      const [from, to, exposed] = [before.words[at], after.words[at], exposure.words[at]];
      rows.words[delayFault(net, false) * stride + word] = exposed & (glitches | (from & ~to));
      rows.words[delayFault(net, true) * stride + word] = exposed & (glitches | (~from & to));
    }
  }
  return rows;
}

export function fullDictionary(circuit: Circuit, pairs: VectorPairs, model: DelayModel, progress?: Progress): BitTable {
  const simulator = new PairSimulator(circuit, pairs);
  return rowsOf(simulator.activity(), simulator.exposure(model === 'tf' ? 'flip' : 'unknown', progress), model);
}

function contains({ words, stride }: BitTable, outer: number, inner: number): boolean {
  for (let word = 0; word < stride; word++) {
    if (words[inner * stride + word] & ~words[outer * stride + word]) return false;
  }
  return true;
}

/** The faults of one module that no other stands for: by an equal row, or, if `subsume`, by one that contains theirs. */
function representatives(rows: BitTable, faults: readonly number[], subsume: boolean): number[] {
  const weighed = faults.map((fault) => ({ fault, weight: rows.weight(fault) })).filter(({ weight }) => weight > 0);
  const keptByTest = Array.from({ length: rows.width }, (): typeof weighed => []);
  const kept = weighed
    .sort((a, b) => b.weight - a.weight)
    .filter((row) => {
      const lists = rows.ones(row.fault).map((test) => keptByTest[test]);
      // A row that contains this one is listed under each of its tests, so the shortest list will do.
      const rivals = lists.reduce((shortest, list) => (list.length < shortest.length ? list : shortest));
      if (rivals.some(({ fault, weight }) => (subsume || weight === row.weight) && contains(rows, fault, row.fault)))
        return false;
      for (const list of lists) list.push(row);
      return true;
    });
  return kept.map(({ fault }) => fault).sort((a, b) => a - b);
}

/** The faults on the gates' outputs that a dictionary must keep, for each module. */
export function collapse(rows: BitTable, modules: Modules, model: DelayModel): number[][] {
  return modules.map(({ gates }) => representatives(rows, faultsOf(gates), model !== 'tf'));
}

/** Lays the rows of these faults out as the chip reads them. */
export function storeDictionary(rows: BitTable, faultsByModule: readonly (readonly number[])[]): StoredDictionary {
  const faults = faultsByModule.flat();
  const columns = new BitTable(rows.width, faults.length);
  faults.forEach((fault, index) => rows.ones(fault).forEach((test) => columns.set(test, index)));
  let end = 0;
  return { columns, moduleEnds: faultsByModule.map(({ length }) => (end += length)) };
}

export interface DictionarySize {
  readonly faults: number;
  readonly rows: number;
  readonly bytes: number;
  /** Of a dictionary that holds every response bit of every fault and test. */
  readonly fullResponseBytes: number;
}

export function dictionarySize(circuit: Circuit, tests: number, rows: number): DictionarySize {
  const faults = 2 * gateCount(circuit);
  const fullResponseBytes = Math.ceil((faults * tests * circuit.captures.length) / 8);
  return { faults, rows, bytes: Math.ceil((rows * tests) / 8), fullResponseBytes };
}
