// The ways in which a study sums up its trials.
import { mean, meanInterval, medianInterval, sum, wilsonInterval } from '../../numbers/statistics.js';
import type { Measure } from './study.js';

/** None, one or several. What is undefined does not count. */
type Some<Item> = Item | undefined | readonly (Item | undefined)[];

/** The samples that one item holds, given by a function or as the name of a field. */
type Samples<Item, Sample> =
  | ((item: Item) => Some<Sample>)
  | { [Field in keyof Item]-?: Item[Field] extends Some<Sample> ? Field : never }[keyof Item];

const listOf = <Item>(some: Some<Item>): Item[] => [some].flat().filter((item) => item !== undefined) as Item[];

function maker<Sample>(unit: Measure<never>['unit'], sumUp: Measure<Sample>['of']) {
  return <Item>(heading: string, meaning: string, samples: Samples<NoInfer<Item>, Sample>): Measure<Item> => {
    const samplesOf = (item: Item): Sample[] =>
      listOf(typeof samples === 'function' ? samples(item) : (item[samples] as Some<Sample>));
    return { heading, meaning, unit, of: (items) => sumUp(items.flatMap(samplesOf)) };
  };
}

const meanUpTo =
  (most: number): Measure<number>['of'] =>
  (samples) => {
    const { low, high } = meanInterval(samples);
    return { value: mean(samples), low: Math.max(0, low), high: Math.min(most, high) };
  };

export const total = maker<number>('count', sum);
export const count = maker<boolean>('count', (flags) => flags.filter(Boolean).length);
export const largest = maker<number>('count', (samples) => samples.reduce((a, b) => Math.max(a, b), 0));
export const share = maker<boolean>('share', (flags) => wilsonInterval(flags.filter(Boolean).length, flags.length));
/** Of samples from 0 to 1. */
export const meanShare = maker('share', meanUpTo(1));
/** Of samples that are never negative. */
export const average = maker('amount', meanUpTo(Infinity));
export const median = maker<number>('amount', medianInterval);

/** Turns measures of the items within a result, such as its defects, into measures of the result. */
export function over<Result, Item>(itemsOf: (result: Result) => Some<Item>) {
  const lift = (measure: Measure<Item>): Measure<Result> => ({
    ...measure,
    of: (results) => measure.of(results.flatMap((result) => listOf(itemsOf(result)))),
  });
  return (measures: Record<string, Measure<Item>>): Record<string, Measure<Result>> =>
    Object.fromEntries(Object.entries(measures).map(([key, measure]) => [key, lift(measure)]));
}

/** A result, and the milliseconds that it took. */
export function timed<Result>(work: () => Result): [Result, number] {
  const started = performance.now();
  return [work(), performance.now() - started];
}
