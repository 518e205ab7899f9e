/** A measured value with its confidence interval. */
export interface Estimate {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

/** The two-sided quantiles of the normal distribution, by confidence level. */
const QUANTILES = { 0.95: 1.959963984540054, 0.99: 2.5758293035489 };
export type Confidence = keyof typeof QUANTILES;

/** The share of `trials` that were `hits`. Wilson's interval keeps its width when there are no hits, or no misses. */
export function wilsonInterval(hits: number, trials: number, confidence: Confidence = 0.95): Estimate {
  if (trials === 0) return { value: NaN, low: 0, high: 1 };
  const z = QUANTILES[confidence];
  const centre = (hits + z ** 2 / 2) / (trials + z ** 2);
  const margin = (z * Math.sqrt((hits * (trials - hits)) / trials + z ** 2 / 4)) / (trials + z ** 2);
  return { value: hits / trials, low: hits === 0 ? 0 : centre - margin, high: hits === trials ? 1 : centre + margin };
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number => sum(values) / values.length;

/** The logarithm of a sum, from those of its terms, which may be too large or too small to add as they are. */
export function logSum(logarithms: readonly number[]): number {
  const largest = logarithms.reduce((a, b) => Math.max(a, b), -Infinity);
  if (largest === -Infinity) return largest;
  return largest + Math.log(logarithms.reduce((total, term) => total + Math.exp(term - largest), 0));
}

/** The least of 1, 2, 5, 10, 20 and so on that `fits` as the width of a histogram's bins. */
export function roundWidth(fits: (width: number) => boolean): number {
  for (let decade = 1; ; decade *= 10) {
    const width = [decade, 2 * decade, 5 * decade].find(fits);
    if (width !== undefined) return width;
  }
}

/** Student's quantile by the Cornish-Fisher series, which is within 1% from three degrees of freedom on. */
function studentQuantile(z: number, freedom: number): number {
  const terms = [
    z,
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
    (79 * z ** 9 + 776 * z ** 7 + 1482 * z ** 5 - 1920 * z ** 3 - 945 * z) / 92160,
  ];
  return sum(terms.map((term, order) => term / freedom ** order));
}

/** The mean with Student's interval. Fewer than four samples bound nothing. */
export function meanInterval(samples: readonly number[], confidence: Confidence = 0.95): Estimate {
  const value = mean(samples);
  const freedom = samples.length - 1;
  if (freedom < 3) return { value, low: -Infinity, high: Infinity };
  const variance = sum(samples.map((sample) => (sample - value) ** 2)) / freedom;
  const margin = studentQuantile(QUANTILES[confidence], freedom) * Math.sqrt(variance / samples.length);
  return { value, low: value - margin, high: value + margin };
}

/** The median of `length` sorted samples, between the ranks that hold it whatever the distribution. */
function medianOfRanks(length: number, at: (rank: number) => number): Estimate {
  const outside = Math.floor((length - QUANTILES[0.95] * Math.sqrt(length)) / 2) - 1;
  const value = (at(Math.floor((length - 1) / 2)) + at(Math.floor(length / 2))) / 2;
  return outside < 0
    ? { value, low: -Infinity, high: Infinity }
    : { value, low: at(outside), high: at(length - 1 - outside) };
}

/** The median with its interval. Too few samples bound nothing. */
export function medianInterval(samples: readonly number[]): Estimate {
  const sorted = samples.toSorted((a, b) => a - b);
  return medianOfRanks(sorted.length, (rank) => sorted[rank]);
}

/** Counts samples by their value, so it does not grow with their number, and their order changes nothing. */
export class Histogram {
  size = 0;
  private readonly counts = new Map<number, number>();

  add(value: number, count = 1): void {
    this.counts.set(value, (this.counts.get(value) ?? 0) + count);
    this.size += count;
  }

  /** In rising order. */
  entries(): [value: number, count: number][] {
    return [...this.counts].sort(([a], [b]) => a - b);
  }

  median(): Estimate {
    return medianOfRanks(this.size, (rank) => this.at(rank));
  }

  /** The least value that so large a share of the samples does not exceed. */
  quantile(share: number): number {
    return this.at(Math.ceil(share * this.size) - 1);
  }

  private at(rank: number): number {
    let seen = 0;
    return this.entries().find(([, count]) => (seen += count) > rank)?.[0] ?? NaN;
  }
}
