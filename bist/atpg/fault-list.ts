import { FaultBit, mergedFaults, representative, type Fault, type FaultKind } from '../faults/collapse.js';
import { forcedValues } from '../faults/defect.js';
import { siteCount, siteOfPin, type Site } from '../faults/site.js';
import { netCount, netsOf, type Circuit } from '../netlist/circuit.js';
import { fanoutOf, readerCount } from '../netlist/fanout.js';
import type { Random } from '../random.js';
import type { FaultFacts } from './fault-classes.js';

export const STUCK_AT: readonly FaultKind[] = ['stuck-at-0', 'stuck-at-1'];
export const TRANSITION: readonly FaultKind[] = ['slow-to-rise', 'slow-to-fall'];
export const FAULT_KINDS: readonly FaultKind[] = [...STUCK_AT, ...TRANSITION];

const slotOf = ({ site, kind }: Fault): number => FAULT_KINDS.length * site + FAULT_KINDS.indexOf(kind);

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

/** Looks faults up in a list: that of a site with kind number k of `FAULT_KINDS` is at `4 * site + k`, or else -1. */
export function placesIn(circuit: Circuit, faults: readonly Fault[]): Int32Array {
  const places = new Int32Array(FAULT_KINDS.length * siteCount(circuit)).fill(-1);
  faults.forEach((fault, place) => (places[slotOf(fault)] = place));
  return places;
}

/** `collapsed` must hold the collapsed faults of all kinds. */
export function factsOf(circuit: Circuit, collapsed: readonly Fault[]): FaultFacts {
  const places = placesIn(circuit, collapsed);
  const placeOf = (site: Site, kind: FaultKind): number => places[slotOf(representative(circuit, { site, kind }))];
  const weights = new Int32Array(collapsed.length);
  const count = (site: Site): void => {
    for (const kind of FAULT_KINDS) weights[placeOf(site, kind)]++;
  };
  for (const net of netsOf(circuit)) count(net);
  circuit.pins.forEach((net, pin) => {
    if (readerCount(fanoutOf(circuit), net) > 1) count(siteOfPin(circuit, pin));
  });
  return { weights, locations: Int32Array.from(collapsed, ({ site, kind }) => placeOf(site, forcedValues(kind)[0])) };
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
