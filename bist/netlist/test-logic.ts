// What the gates that test points added are to the user, who knows only the design.
import { derived } from '../derived.js';
import { inputsOf, sourceCount, type Circuit } from './circuit.js';
import { isControl } from './test-points.js';

/** The gate of the control point on each net that has one. */
export const controlGatesOf = derived(
  ({ testPoints }: Circuit): ReadonlyMap<number, number> =>
    new Map(testPoints?.points.filter(isControl).map(({ net, gate }) => [net, gate])),
);

/** The user's net that each control point's gate passes on. */
export const controlledNetsOf = derived(
  (circuit: Circuit): ReadonlyMap<number, number> =>
    new Map(Array.from(controlGatesOf(circuit), ([net, gate]) => [gate, net])),
);

/** Says of each added gate, flip-flop and capture what it is. */
export const testLogicOf = derived((circuit: Circuit): ReadonlyMap<number, string> => {
  const parts = new Map<number, string>();
  if (!circuit.testPoints) return parts;
  const { points, cellCount, testMode } = circuit.testPoints;
  parts.set(testMode, 'test mode of the test points');
  for (let back = 1; back <= cellCount; back++) {
    parts.set(sourceCount(circuit) - back, 'scan cell of test points');
    parts.set(circuit.captures[circuit.flopCount - back], 'scan cell of test points');
  }
  for (const point of points) {
    parts.set(point.gate, `${point.kind} test point on ${circuit.names[point.net]}`);
    if (isControl(point)) parts.set(inputsOf(circuit, point.gate)[1], 'enable gate of test points');
  }
  return parts;
});

/** The names of the nets that have points. */
export const netsWithPoints = ({ testPoints, names }: Circuit): string[] =>
  testPoints?.points.map(({ net }) => names[net]) ?? [];
