// Static partitioning, after chapter 4 of Fan's thesis: blocks of equal size, made once for a design.
import { derived } from '../../../../bist/derived.js';
import { gateCount, netCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { Cones, isGate, Region } from './cones.js';

/** Of the open points, the one that shares most of its cone with the block. The smaller cone wins a tie. */
function nextPoint(cones: Cones, open: ReadonlySet<number>, shared: Int32Array): number {
  let [best, most] = [-1, -1];
  for (const point of open) {
    const ratio = cones.sharedGateRatio(point, shared);
    if (ratio > most || (ratio === most && cones.sizes[point] < cones.sizes[best])) [best, most] = [point, ratio];
  }
  return best;
}

function assignBlocks(circuit: Circuit, count: number): Uint8Array {
  const [cones, assigned] = [Cones.of(circuit, 1), new Region(circuit)];
  const open = new Set(circuit.captures.keys());
  const blockOf = new Uint8Array(netCount(circuit)).fill(count - 1);
  for (let block = 0; block < count - 1; block++) {
    const shared = new Int32Array(circuit.captures.length);
    const limit = assigned.gates.length + gateCount(circuit) / count;
    while (assigned.gates.length < limit && open.size > 0) {
      const point = nextPoint(cones, open, shared);
      open.delete(point);
      for (const net of assigned.addCone(point, 1)) {
        blockOf[net] = block;
        if (isGate(circuit, net)) cones.countIn(net, shared);
      }
    }
  }
  return blockOf;
}

const knownBlocks = derived<Circuit, (Uint8Array | undefined)[]>(() => []);

/** The block of each net. A gate reads only its own block and earlier ones, so no error leaves a block and comes back. */
export const staticBlocks = (circuit: Circuit, count: number): Uint8Array =>
  (knownBlocks(circuit)[count] ??= assignBlocks(circuit, count));
