import { Gate, type Circuit } from '../netlist/circuit.js';
import { fanoutOf, readerCount } from '../netlist/fanout.js';
import { gateOfSite, isPin, siteOfPin, type Site } from './site.js';

/** The four faults that every site can have, as bits of one byte. */
export const FaultBit = { 'stuck-at-0': 1, 'stuck-at-1': 2, 'slow-to-rise': 4, 'slow-to-fall': 8 } as const;
export const ALL_FAULTS = 15;
export type FaultKind = keyof typeof FaultBit;

export interface Fault {
  readonly site: Site;
  readonly kind: FaultKind;
}

const OPPOSITE: Record<FaultKind, FaultKind> = {
  'stuck-at-0': 'stuck-at-1',
  'stuck-at-1': 'stuck-at-0',
  'slow-to-rise': 'slow-to-fall',
  'slow-to-fall': 'slow-to-rise',
};

export const invertsOutput = (kind: number): boolean =>
  kind === Gate.Nand || kind === Gate.Nor || kind === Gate.Xnor || kind === Gate.Not;

/** The faults on a gate's pin that no test can tell from a fault on the gate's output. */
export function mergedFaults(kind: number, inputs: number): number {
  if (kind === Gate.Cover) return 0;
  if (inputs === 1) return ALL_FAULTS;
  if (kind === Gate.And || kind === Gate.Nand) return FaultBit['stuck-at-0'];
  return kind === Gate.Or || kind === Gate.Nor ? FaultBit['stuck-at-1'] : 0;
}

/** A net with one reader is the same site as that reader's pin, and goes by the pin. Any other site is itself. */
export function canonicalSite(circuit: Circuit, site: Site): Site {
  const fanout = fanoutOf(circuit);
  if (isPin(circuit, site) || readerCount(fanout, site) !== 1) return site;
  const reader = fanout.readers[fanout.firstReader[site]];
  return siteOfPin(circuit, circuit.pins.indexOf(site, circuit.firstPin[reader]));
}

/** The fault that stands for all those structurally equivalent to this one: the one nearest to the stem. */
export function representative(circuit: Circuit, { site, kind }: Fault): Fault {
  for (;;) {
    site = canonicalSite(circuit, site);
    if (!isPin(circuit, site)) return { site, kind };
    const gate = gateOfSite(circuit, site);
    const inputs = circuit.firstPin[gate + 1] - circuit.firstPin[gate];
    if (!(mergedFaults(circuit.kinds[gate], inputs) & FaultBit[kind])) return { site, kind };
    if (invertsOutput(circuit.kinds[gate])) kind = OPPOSITE[kind];
    site = gate;
  }
}
