import { FaultBit, mergedFaults, type Fault, type FaultKind } from '../faults/collapse.js';
import { siteOfPin, type Site } from '../faults/site.js';
import { netCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import type { Random } from '../random.js';

export const STUCK_AT: readonly FaultKind[] = ['stuck-at-0', 'stuck-at-1'];
export const TRANSITION: readonly FaultKind[] = ['slow-to-rise', 'slow-to-fall'];

/** One fault for each class of equivalent faults of these kinds: those that `countCoverage` counts as collapsed. */
export function collapsedFaults(circuit: Circuit, wanted: readonly FaultKind[]): Fault[] {
  const { kinds, firstPin } = circuit;
  const { stemOf } = fanoutOf(circuit);
  const faults: Fault[] = [];
  const add = (site: Site, merged: number): void => {
    for (const kind of wanted) if (!(merged & FaultBit[kind])) faults.push({ site, kind });
  };
  for (let gate = 0; gate < netCount(circuit); gate++) {
    const merged = mergedFaults(kinds[gate], firstPin[gate + 1] - firstPin[gate]);
    for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) add(siteOfPin(circuit, pin), merged);
    if (stemOf[gate] === gate) add(gate, 0);
  }
  return faults;
}

/** Neighbouring faults mostly exclude one another, so tests merge better when faults come in random order. */
export function shuffled(faults: readonly Fault[], random: Random): Fault[] {
  const order = [...faults];
  for (let last = order.length - 1; last > 0; last--) {
    const other = random.below(last + 1);
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}
