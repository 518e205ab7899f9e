import { netsOf } from '../../bist/netlist/circuit.js';
import { isControl, TEST_POINT_KINDS } from '../../bist/netlist/test-points.js';
import { Random } from '../../bist/random.js';

/** Up to `count` test points of every kind, on any nets, which share up to three scan cells. */
export function randomTestPoints(circuit, seed, count = 8) {
  const random = new Random(seed, 'test points');
  const points = Array.from({ length: count }, (_, index) => ({
    kind: random.pick(TEST_POINT_KINDS),
    net: random.pick([...netsOf(circuit)]),
    cell: index % 3,
  }));
  return points.filter(
    (point, index) =>
      index === points.findIndex((other) => other.net === point.net && isControl(other) === isControl(point)),
  );
}
