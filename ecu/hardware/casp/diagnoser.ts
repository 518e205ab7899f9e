import type { DiagnoserSize } from '../../../bist/casp/cost.js';
import type { StoredDictionary } from '../../../bist/casp/program.js';

export interface OnChipDiagnosis {
  /** For each module, its faults that could have failed every failing test. */
  readonly counts: readonly number[];
  readonly cycles: number;
}

/** Beckler's diagnosis architecture, register by register and cycle by cycle. */
export function diagnoseOnChip(
  size: Pick<DiagnoserSize, 'tests' | 'accumulatorBits'>,
  { columns, moduleEnds }: StoredDictionary,
  failedTests: readonly number[],
): OnChipDiagnosis {
  const verdicts = new Uint8Array(size.tests);
  for (const test of failedTests) verdicts[test] = 1;
  const accumulator = new Uint8Array(size.accumulatorBits);
  const counts = moduleEnds.map(() => 0);
  let [cycles, head, faultIndex, module] = [0, 0, 0, 0];

  while (faultIndex < columns.width) {
    const batch = Math.min(accumulator.length, columns.width - faultIndex);
    accumulator.fill(0);
    // The verdict register is a ring sized for the longest test, so it must go all the way round for every batch.
    for (let test = 0; test < verdicts.length; test++, cycles++, head = (head + 1) % verdicts.length) {
      if (!verdicts[head]) continue;
      for (let bit = 0; bit < batch; bit++) accumulator[bit] |= 1 ^ columns.get(test, faultIndex + bit);
    }
    for (let bit = 0; bit < batch; bit++, cycles++, faultIndex++) {
      while (faultIndex >= moduleEnds[module]) module++;
      if (!accumulator[bit]) counts[module]++;
    }
  }
  return { counts, cycles };
}
