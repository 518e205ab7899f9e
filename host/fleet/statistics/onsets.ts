import type { Verdict } from '../../diagnosis/core/result.js';
import { roundWidth } from '../../numbers/statistics.js';
import type { OnsetBand, VerdictCounts } from '../../report/fleet-result.js';

const MOST_BANDS = 12;

export const noVerdicts = (): VerdictCounts => ({
  permanent: 0,
  intermittent: 0,
  transient: 0,
  incomplete: 0,
  pass: 0,
});

/** Counts verdicts in bands of equal width. A unit that never failed has no key cycle, and is in no band. */
export function bandsOf(verdicts: readonly Verdict[], keyCycles: readonly (number | undefined)[]): OnsetBand[] {
  const known = keyCycles.filter((cycle) => cycle !== undefined);
  if (known.length === 0) return [];
  const [first, last] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  const width = roundWidth((cycles) => Math.ceil(last / cycles) - Math.ceil(first / cycles) < MOST_BANDS);
  const lowest = Math.ceil(first / width);
  const bands = Array.from({ length: Math.ceil(last / width) - lowest + 1 }, (_, band) => ({
    from: Math.max(0, (lowest + band - 1) * width + 1),
    until: (lowest + band) * width,
    verdicts: noVerdicts(),
  }));
  keyCycles.forEach((cycle, unit) => {
    if (cycle !== undefined) bands[Math.ceil(cycle / width) - lowest].verdicts[verdicts[unit]]++;
  });
  return bands;
}
