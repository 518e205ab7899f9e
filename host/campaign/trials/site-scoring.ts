import { forcedValues, victimsOf, type Behaviour } from '../../../bist/faults/defect.js';
import { netOfSite } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { RawSite } from '../../diagnosis/raw/raw-method.js';

/** For each net that a defect makes wrong: whether it is listed, with a value that the defect can force on it. */
export function victimsFound(circuit: Circuit, defect: Behaviour, sites: readonly RawSite[]): boolean[] {
  const forced = forcedValues(defect.kind);
  return victimsOf(defect).map((victim) =>
    sites.some(
      ({ net, model }) =>
        net === netOfSite(circuit, victim) && forcedValues(model).some((value) => forced.includes(value)),
    ),
  );
}
