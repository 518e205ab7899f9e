/** A result, and the milliseconds that it took. */
export function timed<Result>(work: () => Result): [Result, number] {
  const started = performance.now();
  return [work(), performance.now() - started];
}
