import { derived } from '../../../bist/derived.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { isWithin, type Lanes } from '../../../bist/sim/lanes.js';
import { Unknowns } from '../../../bist/sim/unknowns.js';
import { netsOnAllPaths } from '../backtracing/path-trace.js';
import { captureCount, failingBlocks, failingLanes, type FailLog, type LogBlock } from '../raw/fail-log.js';
import { isCell, tryCells } from './cell-inputs.js';

const flopsByCapture = derived(
  ({ captures, flopCount, inputCount }: Circuit) =>
    new Map(Array.from(captures.subarray(0, flopCount), (capture, flop) => [capture, inputCount + flop])),
);

function reachesFailingBits(circuit: Circuit, unknowns: Unknowns, block: LogBlock, cell: number): boolean {
  const doubt: [number, Lanes] = [cell, failingLanes(block)];
  let carried: [number, Lanes][] = [];
  for (let cycle = 1; cycle < captureCount(block); cycle++) {
    unknowns.spread(block.cycles[cycle], [doubt, ...carried]);
    carried = unknowns.nets.flatMap((net) => {
      const flop = flopsByCapture(circuit).get(net);
      return flop === undefined ? [] : [[flop, unknowns.at(net).slice()]];
    });
  }
  unknowns.spread(block.cycles[captureCount(block)], [doubt, ...carried]);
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
