import { derived } from '../derived.js';
import { sitesByName } from '../faults/site.js';
import { quote } from '../input/input-error.js';
import { didYouMean } from '../input/nearest.js';
import { sourceCount, type Circuit } from '../netlist/circuit.js';
import { cellCount } from '../stumps/stumps.js';

/** An output port often bears the name of the flip-flop that drives it, so its wrapper cell needs another. */
const OUTPUT_SUFFIX = ':out';

/** A flip-flop or an input's wrapper cell goes by the net that it drives. */
export function cellName(circuit: Circuit, cell: number): string {
  if (cell < sourceCount(circuit)) return circuit.names[cell];
  return circuit.names[circuit.captures[cell - circuit.inputCount]] + OUTPUT_SUFFIX;
}

/** Every name that a user may give a scan cell by. Later entries win. */
export const cellsByName = derived((circuit: Circuit): ReadonlyMap<string, number> => {
  const own = Array.from({ length: cellCount(circuit) }, (_, cell) => [cellName(circuit, cell), cell] as const);
  const ports = own
    .slice(sourceCount(circuit))
    .map(([name, cell]) => [name.slice(0, -OUTPUT_SUFFIX.length), cell] as const);
  return new Map([...ports, ...[...sitesByName(circuit)].filter(([, site]) => site < sourceCount(circuit)), ...own]);
});

export function parseCell(circuit: Circuit, name: string): number {
  const cell = cellsByName(circuit).get(name);
  if (cell !== undefined) return cell;
  const hint = sitesByName(circuit).has(name)
    ? ' That is in the logic: name a flip-flop by its output net.'
    : didYouMean(name, cellsByName(circuit).keys());
  throw new RangeError(`${circuit.name} has no scan cell ${quote(name)}.${hint}`);
}
