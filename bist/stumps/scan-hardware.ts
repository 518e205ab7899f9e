/** Scan hardware that an integrator may add. A plan that chooses none of it has none of these settings. */
import { checkWholeNumbers } from '../input/limits.js';

export const CELL_TESTS = ['full', 'low-power'] as const;

export interface ScanHardware {
  /** P: multiplexers let a flush cross over among each P chains. */
  readonly reconfigurable?: number;
  /** The chains that leave through one XOR compactor when the workshop reads their bits. */
  readonly sharedCompactor?: number;
  /** The sequence of flushes that looks for faults inside the scan cells. */
  readonly cellTests?: (typeof CELL_TESTS)[number];
}

export const HARDWARE_LIMITS = { reconfigurable: [2, 6], sharedCompactor: [2, 32] } as const;

/** Throws a RangeError that names the first option that cannot be built. */
export function checkHardware(hardware: ScanHardware): void {
  checkWholeNumbers(hardware, HARDWARE_LIMITS);
  if (hardware.cellTests !== undefined && !CELL_TESTS.includes(hardware.cellTests)) {
    throw new RangeError(`the cell tests must be ${CELL_TESTS.join(' or ')}`);
  }
}
