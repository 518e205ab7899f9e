import { Gate, gateCount, type Circuit } from '../../bist/netlist/circuit.js';
import { testLogicOf } from '../../bist/netlist/test-logic.js';
import { TEST_POINT_KINDS, type TestPointKind } from '../../bist/netlist/test-points.js';
import { areaOf } from '../../bist/plan/area.js';
import { formatCount, formatPercent, plural } from '../numbers/format.js';

/** What `plan --json` prints as `testPoints`. The counts of its `circuit` include the added gates and flip-flops. */
export interface TestPointSummary {
  readonly count: number;
  /** Of the design's own gates. */
  readonly share: number;
  readonly addedGates: number;
  readonly addedFlipFlops: number;
  /** In two-input gates, and as a share of the design's own area. */
  readonly area: number;
  readonly areaShare: number;
  /** Each point's own net, the user's net that it is on, and its scan cell. */
  readonly points: readonly { name: string; kind: TestPointKind; net: string; cell: string }[];
}

const NOT_GATES: readonly number[] = [Gate.FlipFlop, Gate.Capture];

export function summariseTestPoints(circuit: Circuit): TestPointSummary | undefined {
  if (!circuit.testPoints) return undefined;
  const { points, cellCount } = circuit.testPoints;
  const { names, kinds } = circuit;
  const added = [...testLogicOf(circuit).keys()].filter((gate) => !NOT_GATES.includes(kinds[gate])).length;
  const { design, testPoints: area } = areaOf(circuit);
  const firstCell = circuit.inputCount + circuit.flopCount - cellCount;
  return {
    count: points.length,
    share: points.length / Math.max(1, gateCount(circuit) - added),
    // Test mode is a constant gate in the circuit, but on the chip it is only a wire.
    addedGates: added - 1,
    addedFlipFlops: cellCount,
    area,
    areaShare: area / Math.max(1, design),
    points: points.map(({ kind, net, gate, cell }) => ({
      name: names[gate],
      kind,
      net: names[net],
      cell: names[firstCell + cell],
    })),
  };
}

export function describeTestPoints({
  count,
  share,
  addedGates,
  addedFlipFlops,
  areaShare,
  points,
}: TestPointSummary): string {
  const kinds = TEST_POINT_KINDS.flatMap((kind) => {
    const { length } = points.filter((point) => point.kind === kind);
    return length > 0 ? [`${formatCount(length)} ${kind}`] : [];
  });
  const cost = `${plural(addedGates, 'gate')} and ${plural(addedFlipFlops, 'flip-flop')}, or ${formatPercent(areaShare, 1)} of the area`;
  return `${formatCount(count)} on ${formatPercent(share)} of the gates (${kinds.join(', ')}), which add ${cost}`;
}
