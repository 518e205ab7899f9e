// Reads the description of an LBIST that somebody else designed.
import { z } from 'zod';
import { quote } from '../../bist/input/input-error.js';
import { didYouMean } from '../../bist/input/nearest.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { checkLbist, LBIST_LIMITS } from '../../bist/plan/lbist-check.js';
import { cellsByName, parseCell } from '../../bist/scan/cells.js';
import { MISR_RESETS, type Lbist } from '../../bist/stumps/lbist.js';
import { FORMS } from '../../bist/stumps/shift-register.js';
import type { InputDrive } from '../../bist/stumps/stumps.js';
import { readYaml } from './yaml-file.js';
import { choice, mapping, parsed, section, wholeBetween, yesOrNo } from './yaml-values.js';

/** It names every flip-flop of the design. */
const MAX_DESCRIPTION_BYTES = 2 ** 24;

/** Accepts `6862`, `0x1ACE`, `0b1010` and `32'h1ACE`, at any width. */
function parseSeed(text: string): bigint {
  const plain = text
    .toLowerCase()
    .replace(/[\s_]/g, '')
    .replace(/^\d*'h/, '0x')
    .replace(/^\d*'b/, '0b');
  if (!/^(?:0x[\da-f]+|0b[01]+|\d+)$/.test(plain) || plain.length > 2000)
    throw new RangeError('expected a whole number, such as 0x1ACE');
  return BigInt(plain);
}

const stage = wholeBetween(0, 2 ** 16);
/** A lone stage needs no brackets, except for an input, where 0 and 1 are levels. */
const stages = z.preprocess((value) => (typeof value === 'number' ? [value] : value), z.array(stage));
const name = z.union([z.string(), z.number()], 'expected a name').transform(String);

const register = (limits: readonly [number, number]) =>
  ({
    width: wholeBetween(...limits),
    form: choice(FORMS),
    taps: stages,
    xnor: yesOrNo.default(false),
  }) as const;

const lbistKeys = mapping({
  prpg: mapping({ ...register(LBIST_LIMITS.prpgWidth), seed: parsed(parseSeed) }),
  misr: mapping({
    ...register(LBIST_LIMITS.misrWidth),
    seed: parsed(parseSeed).default(0n),
    reset: choice(MISR_RESETS).default('never'),
  }),
  shifts: wholeBetween(...LBIST_LIMITS.shifts),
  chains: z.array(mapping({ cells: z.array(name), from: stages, to: stages })),
  'cut-off': yesOrNo.default(false),
  inputs: section(
    z.record(
      z.string(),
      z.union([wholeBetween(0, 1), z.array(stage)], 'expected 0, 1, or a list of PRPG stages such as [4, 17]'),
    ),
    {},
  ),
});

/** The subjects of the notes that name ports which are no inputs of the logic under test. */
const SET_ASIDE = ['clock', 'asynchronous reset', 'scan enable', 'scan input', 'power port'];

/** The inputs that a name stands for: one, all the bits of a bus, or none if it is a port that was set aside. */
function inputsNamed(circuit: Circuit, written: string): number[] {
  const cell = cellsByName(circuit).get(written);
  if (cell !== undefined && cell < circuit.inputCount) return [cell];
  const names = circuit.names.slice(0, circuit.inputCount);
  const isMeant = (port: string): boolean => port === written || port.startsWith(`${written}[`);
  const bits = [...names.keys()].filter((input) => isMeant(names[input]));
  const notes = circuit.annotations?.notes ?? [];
  if (bits.length > 0 || notes.some((note) => SET_ASIDE.includes(note.subject) && note.names.some(isMeant)))
    return bits;
  throw new RangeError(`${circuit.name} has no input ${quote(written)}.${didYouMean(written, names)}`);
}

/** Whatever is wrong in the file is reported with its line. */
export function readLbist(file: string, circuit: Circuit): Lbist {
  const yaml = readYaml(file, lbistKeys, {}, MAX_DESCRIPTION_BYTES);
  const { prpg, misr, shifts, 'cut-off': cutOff } = yaml.value;
  const chains = yaml.value.chains.map((chain, index) => ({
    ...chain,
    cells: Uint32Array.from(chain.cells, (cell, place) =>
      yaml.at(['chains', index, 'cells', place], () => parseCell(circuit, cell)),
    ),
  }));
  const inputs = Object.entries(yaml.value.inputs)
    .flatMap(([written, from]) =>
      yaml.at(['inputs', written], () => inputsNamed(circuit, written)).map((input) => ({ input, from }) as InputDrive),
    )
    .sort((a, b) => a.input - b.input);
  const lbist = { prpg, misr, shifts, chains, cutOff, inputs };
  checkLbist(lbist, circuit, (path, check) => yaml.at(path, check));
  return lbist;
}
