/** 1, 2, 5, 10, 20, 50 and so on. */
export const decimalLadder = (length: number): number[] =>
  Array.from({ length }, (_, step) => [1, 2, 5][step % 3] * 10 ** Math.floor(step / 3));
