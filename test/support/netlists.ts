import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { InputError } from '../../bist/input/input-error.js';
import { outputCount, sourceCount } from '../../bist/netlist/circuit.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { scratchFolder } from './environment.js';
import { simulateScalar } from './reference-model.js';

export function scratchFile(name, contents) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, contents);
  return file;
}

export const readWritten = (name, contents, options = {}) => readNetlist(scratchFile(name, contents), options);

/** The message, without its folder, with which `action` refuses its input. */
export async function refusalOf(action) {
  const error = await Promise.resolve()
    .then(action)
    .then(
      () => undefined,
      (error) => error,
    );
  expect(error, String(error?.stack)).to.be.instanceOf(InputError);
  return error.message.replace(/^[^:]*\//, '');
}

export const inputNames = (circuit) => circuit.names.slice(0, circuit.inputCount);
export const flopNames = (circuit) => circuit.names.slice(circuit.inputCount, sourceCount(circuit));
export const outputNames = (circuit) =>
  Array.from(
    { length: outputCount(circuit) },
    (_, output) => circuit.names[circuit.captures[circuit.flopCount + output]],
  );

/** What each flip-flop and output captures, by name. `valueOf` gives the value of each input and flip-flop. */
export function capturesOf(circuit, valueOf) {
  const values = simulateScalar(circuit, circuit.names.slice(0, sourceCount(circuit)).map(valueOf));
  return Object.fromEntries(Array.from(circuit.captures, (capture) => [circuit.names[capture], values[capture]]));
}

/** Checks, for every value of the sources, that the captures are what `model` makes of them. */
export function expectFunction(circuit, model) {
  const sources = circuit.names.slice(0, sourceCount(circuit));
  for (let row = 0; row < 2 ** sources.length; row++) {
    const values = Object.fromEntries(sources.map((name, index) => [name, (row >> index) & 1]));
    const expected = Object.fromEntries(Object.entries(model(values)).map(([name, value]) => [name, Number(value)]));
    expect(
      capturesOf(circuit, (name) => values[name]),
      JSON.stringify(values),
    ).to.deep.equal(expected);
  }
}

/** The named outputs in each cycle, when the circuit starts at 0 and each cycle's captures are the next one's state. */
export function runAsMachine(circuit, cycles, inputOf, outputs) {
  const captures = outputs.map((name) => circuit.captures[circuit.flopCount + outputNames(circuit).indexOf(name)]);
  let state = new Array(circuit.flopCount).fill(0);
  return Array.from({ length: cycles }, (_, cycle) => {
    const values = simulateScalar(circuit, [...inputNames(circuit).map((name) => inputOf(name, cycle)), ...state]);
    state = state.map((_, flop) => values[circuit.captures[flop]]);
    return captures.map((capture) => values[capture]).join('');
  });
}

/** The names in each of the notes on what was done for test, by subject. */
export const notesOf = (circuit) =>
  Object.fromEntries(circuit.annotations.notes.map(({ subject, names }) => [subject, names]));

/** The lines that a test bench prints under Icarus Verilog. */
export function runIcarus(bench, sources) {
  const file = scratchFile('bench.v', bench);
  execFileSync('iverilog', ['-g2012', '-s', 'bench', '-o', `${file}vp`, file, ...sources]);
  return execFileSync('vvp', ['-n', `${file}vp`], { encoding: 'utf8' })
    .trim()
    .split('\n');
}
