import { netCount, type Circuit } from '../netlist/circuit.js';

/** Where a fault can sit: a net at its driver, numbered as the net, or one gate's pin, numbered after all the nets. */
export type Site = number;

/** A site as users see it. `gate` names the net, flip-flop or output port that the branch leads to. */
export interface SiteName {
  readonly net: string;
  readonly gate?: string;
}

export const siteCount = (circuit: Circuit): number => netCount(circuit) + circuit.pins.length;

export const siteOfPin = (circuit: Circuit, pin: number): Site => netCount(circuit) + pin;

export const isPin = (circuit: Circuit, site: Site): boolean => site >= netCount(circuit);

/** The net whose value the site carries. */
export const netOfSite = (circuit: Circuit, site: Site): number =>
  isPin(circuit, site) ? circuit.pins[site - netCount(circuit)] : site;

/** The gate that the site belongs to: the one that drives the net, or the one that has the pin. */
export function gateOfSite(circuit: Circuit, site: Site): number {
  if (!isPin(circuit, site)) return site;
  const pin = site - netCount(circuit);
  let [low, high] = [0, netCount(circuit) - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (circuit.firstPin[middle + 1] <= pin) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nameSite(circuit: Circuit, site: Site): SiteName {
  const net = circuit.names[netOfSite(circuit, site)];
  return isPin(circuit, site) ? { net, gate: circuit.names[gateOfSite(circuit, site)] } : { net };
}

/** The spelling that `--inject` takes: `n7`, or `n7>n41` for the branch of n7 into the gate that drives n41. */
export const formatSite = ({ net, gate }: SiteName): string => (gate === undefined ? net : `${net}>${gate}`);
