import { entryOf } from '../derived.js';
import { netOfSite, sitesByName } from '../faults/site.js';
import { quote } from '../input/input-error.js';
import { didYouMean } from '../input/nearest.js';
import { parentPath } from '../netlist/annotations.js';
import { modulePathOf, netCount, netsOf, type Circuit } from '../netlist/circuit.js';

/** Whether `name` fits a pattern that was cut at each `*`. */
function matches(pieces: readonly string[], name: string): boolean {
  const [first, last] = [pieces[0], pieces[pieces.length - 1]];
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces.slice(1, -1)) {
    at = name.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}

/** What each name stands for: a net, a pin's net, or all the nets that a cell instance or a module drives. */
function netsUnderNames(design: Circuit): Map<string, number[]> {
  const nets = new Map(Array.from(sitesByName(design), ([name, site]) => [name, [netOfSite(design, site)]]));
  const add = (name: string, net: number): unknown => entryOf(nets, name, () => []).push(net);
  for (const net of netsOf(design)) {
    const instance = design.annotations?.instances[net];
    if (instance) add(instance, net);
    for (let path = modulePathOf(design, net); path !== ''; path = parentPath(path)) add(path, net);
  }
  return nets;
}

function netsKeptOff(design: Circuit, patterns: readonly string[]): Uint8Array {
  const isKeptOff = new Uint8Array(netCount(design));
  if (patterns.length === 0) return isKeptOff;
  const nets = netsUnderNames(design);
  for (const pattern of patterns) {
    const pieces = pattern.split('*');
    const names = pieces.length > 1 ? [...nets.keys()].filter((name) => matches(pieces, name)) : [pattern];
    const named = names.flatMap((name) => nets.get(name) ?? []);
    if (named.length === 0) {
      throw new RangeError(
        `${design.name} has no net, cell or module ${quote(pattern)} to keep test points off.${didYouMean(pattern, nets.keys())}`,
      );
    }
    for (const net of named) isKeptOff[net] = 1;
  }
  return isKeptOff;
}

/** The nets that may get a point: none inside a library cell, and none that the user names. Throws a RangeError for an unknown name. */
export function allowedNets(design: Circuit, keepOff: readonly string[]): Uint32Array {
  const isKeptOff = netsKeptOff(design, keepOff);
  const { annotations } = design;
  const isInsideCell = (net: number): boolean =>
    annotations !== undefined &&
    annotations.instances[net] !== '' &&
    annotations.roles[annotations.roleOf[net]].output === '';
  return netsOf(design).filter((net) => !isKeptOff[net] && !isInsideCell(net));
}
