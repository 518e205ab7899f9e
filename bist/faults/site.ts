import { derived } from '../derived.js';
import { inputsOf, netCount, netsByName, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { controlGatesOf, controlledNetsOf, testLogicOf } from '../netlist/test-logic.js';

/** Where a fault can sit: a net at its driver, numbered as the net, or one gate's pin, numbered after all the nets. */
export type Site = number;

/** A site as users see it. `gate` names the net, flip-flop or output port that the branch leads to. */
export interface SiteName {
  readonly net: string;
  readonly gate?: string;
  /** Where the netlist gives them: the cell instance and its pin, its library cell, and the path of its module. */
  readonly instance?: string;
  readonly pin?: string;
  readonly cell?: string;
  readonly module?: string;
  /** If the site is in the logic that test points added: what that part is, such as `force-1 test point on n7`. */
  readonly testPoint?: string;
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

/** A branch keeps the name of the user's net, even if a control point lies between the two. */
export const branchName = (circuit: Circuit, net: number, gate: number): SiteName => ({
  net: circuit.names[controlledNetsOf(circuit).get(net) ?? net],
  gate: circuit.names[gate],
});

export function nameSite(circuit: Circuit, site: Site): SiteName {
  const [net, gate] = [netOfSite(circuit, site), gateOfSite(circuit, site)];
  const testPoint = testLogicOf(circuit).get(gate);
  const name = {
    ...(isPin(circuit, site) ? branchName(circuit, net, gate) : { net: circuit.names[net] }),
    ...(testPoint && { testPoint }),
  };
  if (!circuit.annotations) return name;
  const { instances, modules, moduleOf, roles, roleOf } = circuit.annotations;
  const { cell, output, inputs } = roles[roleOf[gate]];
  const pin = isPin(circuit, site) ? inputs.at(site - siteOfPin(circuit, circuit.firstPin[gate])) : output;
  const instance = instances[gate];
  return {
    ...name,
    ...(instance && { instance }),
    ...(pin && { pin }),
    ...(cell && { cell }),
    module: modules[moduleOf[gate]],
  };
}

/** Every name that a user may give a site by: a net's name, its other names, and `instance/pin`. */
export const sitesByName = derived((circuit: Circuit): ReadonlyMap<string, Site> => {
  if (!circuit.annotations) return netsByName(circuit);
  const { instances, roles, roleOf, aliases, aliasNets } = circuit.annotations;
  const sites = new Map<string, Site>();
  // Where several gates of a cell read one pin, the last entry wins, so the first gate is put in last.
  for (let gate = netCount(circuit) - 1; gate >= 0; gate--) {
    const { output, inputs } = roles[roleOf[gate]];
    if (output) sites.set(`${instances[gate]}/${output}`, gate);
    inputsOf(circuit, gate).forEach((_, index) => {
      if (inputs.at(index))
        sites.set(`${instances[gate]}/${inputs[index]}`, siteOfPin(circuit, circuit.firstPin[gate] + index));
    });
  }
  aliases.forEach((alias, index) => sites.set(alias, aliasNets[index]));
  for (const [name, net] of netsByName(circuit)) sites.set(name, net);
  return sites;
});

/** The spelling that `--inject` takes: `n7`, or `n7>n41` for the branch of n7 into the gate that drives n41. */
export const formatSite = ({ net, gate }: SiteName): string => (gate === undefined ? net : `${net}>${gate}`);

/** The pins that read a net, in rising order. */
export function branchesOf(circuit: Circuit, net: number): Site[] {
  const { firstReader, readers } = fanoutOf(circuit);
  const gates = [...new Set(readers.subarray(firstReader[net], firstReader[net + 1]))].sort((a, b) => a - b);
  return gates.flatMap((gate) =>
    [...inputsOf(circuit, gate)].flatMap((input, pin) =>
      input === net ? [siteOfPin(circuit, circuit.firstPin[gate] + pin)] : [],
    ),
  );
}

/** The pins that `branchName` gives a net's name: its own branches, and those after its control point. */
export function namedBranchesOf(circuit: Circuit, net: number): Site[] {
  const control = controlGatesOf(circuit).get(net);
  return [...(control === undefined ? [] : branchesOf(circuit, control)), ...branchesOf(circuit, net)];
}

/** The first of a net's branches into the gate of that name. */
export const branchInto = (circuit: Circuit, net: number, gateName: string | undefined): Site | undefined =>
  namedBranchesOf(circuit, net).find((branch) => circuit.names[gateOfSite(circuit, branch)] === gateName);
