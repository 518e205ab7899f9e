import { netOfSite, sitesByName } from '../../bist/faults/site.js';
import { InputError, quote } from '../../bist/input/input-error.js';
import { sourceCount, type Circuit } from '../../bist/netlist/circuit.js';
import { insertTestPoints } from '../../bist/netlist/insert-test-points.js';
import type { Die } from './silicon.js';

/** The names of a circuit's scan cells, in the order of their numbers. */
function cellGroups(circuit: Circuit): Record<string, readonly string[]> {
  return {
    input: circuit.names.slice(0, circuit.inputCount),
    'flip-flop': circuit.names.slice(circuit.inputCount, sourceCount(circuit)),
    output: Array.from(circuit.captures.subarray(circuit.flopCount), (capture) => circuit.names[capture]),
  };
}

/** Rewiring a flip-flop's output renames it, so one whose name the plan lacks goes by its instance instead. */
function plannedFlopNames(planned: Circuit, actual: Circuit): string[] {
  const [plannedNames, names] = [planned, actual].map((circuit) => cellGroups(circuit)['flip-flop']);
  const instanceOf = (circuit: Circuit, flop: number): string =>
    circuit.annotations?.instances[circuit.inputCount + flop] ?? '';
  const [known, taken] = [new Set(plannedNames), new Set(names)];
  const lost = new Map(
    plannedNames.flatMap((name, flop) => (taken.has(name) ? [] : [[instanceOf(planned, flop), name]])),
  );
  lost.delete('');
  return names.map((name, flop) => (known.has(name) ? name : (lost.get(instanceOf(actual, flop)) ?? name)));
}

/** The logic with the planned test points on its nets of the same names. */
function withPlannedPoints({ testPoints, names }: Circuit, logic: Circuit, file: string): Circuit {
  if (!testPoints) return logic;
  const points = testPoints.points.map((point) => {
    const site = sitesByName(logic).get(names[point.net]);
    if (site !== undefined) return { ...point, net: netOfSite(logic, site) };
    throw new InputError(file, undefined, `lacks net ${quote(names[point.net])}, on which the plan has a test point`);
  });
  try {
    return insertTestPoints(logic, points);
  } catch (error) {
    throw error instanceof RangeError
      ? new InputError(file, undefined, `cannot take the plan's test points: ${error.message}`)
      : error;
  }
}

/** Puts other logic, read from `file`, between the scan cells of a planned design. Cells are matched by name. */
export function dieWithLogic(planned: Die, logic: Circuit, file: string): Die {
  const circuit = withPlannedPoints(planned.circuit, logic, file);
  const actualGroups: Record<string, readonly string[]> = {
    ...cellGroups(circuit),
    'flip-flop': plannedFlopNames(planned.circuit, circuit),
  };
  let first = 0;
  const actualCell = Object.entries(cellGroups(planned.circuit)).flatMap(([group, names]) => {
    const cells = new Map(actualGroups[group].map((name, index) => [name, first + index]));
    const plannedNames = new Set(names);
    const extra = actualGroups[group].find((name) => !plannedNames.has(name));
    first += actualGroups[group].length;
    const matched = names.map((name) => {
      const cell = cells.get(name);
      if (cell === undefined) throw new InputError(file, undefined, `lacks the plan's ${group} ${quote(name)}`);
      return cell;
    });
    if (extra !== undefined)
      throw new InputError(file, undefined, `has ${group} ${quote(extra)}, which the plan lacks`);
    return matched;
  });
  const chains = planned.stumps.chains.map((chain) => chain.map((cell) => actualCell[cell]));
  const plannedInputs = new Array<number>(circuit.inputCount);
  actualCell.slice(0, circuit.inputCount).forEach((actual, input) => (plannedInputs[actual] = input));
  return { circuit, stumps: { ...planned.stumps, chains }, settings: planned.settings, plannedInputs };
}
