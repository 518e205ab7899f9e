import { alternate, bisdCommand } from './timing.js';

/** The largest ITC'99 dictionary of Beckler's thesis, against the native simulator's `reference` job. */
export function dictionaryBench(reference, netlist, runs) {
  const command = (model) => bisdCommand('dictionary', netlist, '--modules', 10, '--pairs', 657, '--model', model);
  return Object.fromEntries(
    ['trax', 'tf'].map((model) => [
      `b14, 657 pairs, ${model}`,
      alternate(reference, new Array(runs).fill(command(model))),
    ]),
  );
}
