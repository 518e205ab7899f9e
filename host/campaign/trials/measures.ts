import { mean, meanInterval, medianInterval, sum, wilsonInterval } from '../../numbers/statistics.js';
import type { Measure } from './study.js';

/** The ways in which a study sums up its trials. Each takes the samples that one result holds: none, one or several. */

type Samples<Result, Sample> = (result: Result) => Sample | readonly Sample[];
type Maker<Sample> = <Result>(heading: string, meaning: string, samples: Samples<Result, Sample>) => Measure<Result>;

function maker<Sample>(unit: Measure<never>['unit'], sumUp: Measure<Sample>['of']): Maker<Sample> {
  return (heading, meaning, samples) => ({ heading, meaning, unit, of: (results) => sumUp(results.flatMap(samples)) });
}

const meanUpTo =
  (most: number): Measure<number>['of'] =>
  (samples) => {
    const { low, high } = meanInterval(samples);
    return { value: mean(samples), low: Math.max(0, low), high: Math.min(most, high) };
  };

export const total = maker<number>('count', sum);
export const largest = maker<number>('count', (samples) => samples.reduce((a, b) => Math.max(a, b), 0));
export const share = maker<boolean>('share', (flags) => wilsonInterval(flags.filter(Boolean).length, flags.length));
/** Of samples from 0 to 1. */
export const meanShare = maker('share', meanUpTo(1));
/** Of samples that are never negative. */
export const average = maker('amount', meanUpTo(Infinity));
export const median = maker<number>('amount', medianInterval);

/** Makes a measure a headline: tables give its interval, and the HTML page draws it under this title. */
export const headline = <Result>(title: string, measure: Measure<Result>): Measure<Result> => ({
  ...measure,
  headline: title,
});

/** A result, and the milliseconds that it took. */
export function timed<Result>(work: () => Result): [Result, number] {
  const started = performance.now();
  return [work(), performance.now() - started];
}
