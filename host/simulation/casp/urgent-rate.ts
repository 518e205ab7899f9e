const MOST_JOBS_A_MS = 100;

/** Throws a RangeError if urgent jobs come too often to simulate. */
export function checkUrgentRate(perMs: number): number {
  if (perMs > MOST_JOBS_A_MS) throw new RangeError(`expected at most ${MOST_JOBS_A_MS}/ms`);
  return perMs;
}
