/**
 * Test points are ordinary gates and flip-flops of a `Circuit`, so simulation and diagnosis have no case for them.
 * This record says which ones they are. Each point is one gate, and several points may share one added scan cell Q:
 *
 *     force-0   the net's readers get  AND(net, NAND(Q, test mode))
 *     force-1   the net's readers get   OR(net,  AND(Q, test mode))
 *     invert    the net's readers get  XOR(net,  AND(Q, test mode))
 *     observe   the cell captures      XOR(net, whatever else it captures), starting from Q itself
 */

/** Plans store a kind by its name. */
export const TEST_POINT_KINDS = ['force-0', 'force-1', 'invert', 'observe'] as const;
export type TestPointKind = (typeof TEST_POINT_KINDS)[number];

export interface TestPoint {
  readonly kind: TestPointKind;
  /** The user's net. It keeps its name and its driver. */
  readonly net: number;
  /** Which of the added scan cells drives or captures the point, counted from 0. */
  readonly cell: number;
}

export interface InsertedTestPoint extends TestPoint {
  /** The point's own gate. Its first pin reads `net`. */
  readonly gate: number;
}

export interface TestPoints {
  readonly points: readonly InsertedTestPoint[];
  /** The added scan cells are the circuit's last flip-flops. */
  readonly cellCount: number;
  /** The net that is 1 during the test, and so a `One` gate here. While it is 0, no point changes any net. */
  readonly testMode: number;
}

export const isControl = ({ kind }: Pick<TestPoint, 'kind'>): boolean => kind !== 'observe';
