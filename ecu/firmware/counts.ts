/** The wire format's counts have 32 bits, and stay at the greatest value once they reach it. */
export const capped = (count: number): number => Math.min(count, 2 ** 32 - 1);
