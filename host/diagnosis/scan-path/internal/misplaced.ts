/** To the signatures, a cell that cannot take a value looks much like a stuck cell before it. The cell tests can tell. */
import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../../../bist/plan/plan.js';
import { CHAIN_KINDS } from '../../../../bist/scan/chain-fault.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import { sequenceOf, type CellTests } from '../../../../bist/scan/internal/sequence.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import type { ScanSuspect } from '../../diagnosis.js';
import type { Fit } from './fits.js';

/** Whether a fault inside another cell gives the record, while neither the suspect nor a fault inside it does. */
export function liesElsewhere(
  { stumps }: Plan,
  tests: CellTests,
  { chain, failedSteps }: CellRecord,
  fits: readonly Fit[],
  { model, sites }: ScanSuspect,
): boolean {
  const fitting = new Set(fits.flatMap(({ positions }) => positions));
  const kind = CHAIN_KINDS.find((own) => own === model);
  if (!kind || fitting.size === 0 || sites.some(({ position }) => fitting.has(position))) return false;
  const underTest = new ChainUnderTest(sequenceOf(tests, shiftCount(stumps)), stumps.chains[chain].length);
  return !sites.some(({ position }) =>
    isDeepStrictEqual(underTest.failuresIn(underTest.scanOut([{ kind, position, activation: 1 }])), failedSteps),
  );
}
