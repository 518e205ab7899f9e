import { parseDefect } from '../../bist/faults/injection.js';
import { parseBench } from '../../bist/netlist/bench.js';
import { sourceCount } from '../../bist/netlist/circuit.js';
import { Random } from '../../bist/random.js';
import { vectorPatterns } from '../../bist/sim/patterns.js';
import { Simulator } from '../../bist/sim/simulator.js';
import { FailLogSimulator } from '../../host/campaign/trials/fail-logs.js';

/** Ports are names with spaces between them, and gates are `.bench` lines with semicolons between them. */
export function benchOf(inputs, outputs, gates) {
  const ports = (kind, names) => names.split(' ').map((name) => `${kind}(${name})`);
  const lines = [...ports('INPUT', inputs), ...ports('OUTPUT', outputs), ...gates.split(';')];
  return parseBench('example.bench', lines.join('\n'), 'example');
}

/** A vector is a number with one bit a source, or those bits written out, the first source first. Each launches the next. */
export function testerFor(circuit, vectors, captures = 1) {
  const numbers = vectors.map((bits) => (typeof bits === 'string' ? parseInt([...bits].reverse().join(''), 2) : bits));
  return new FailLogSimulator(
    new Simulator(circuit),
    vectorPatterns(sourceCount(circuit), Int32Array.from(numbers)),
    captures,
  );
}

export const logFor = (circuit, vectors, defects, captures = 1) =>
  testerFor(circuit, vectors, captures).logOf(defects.map((text) => parseDefect(circuit, text)));

export function randomVectors(seed, count) {
  const random = new Random(seed, 'vectors');
  return Array.from({ length: count }, () => random.uint32());
}

export const failingBitsOf = ({ blocks }) => blocks.map(({ failing }) => failing);
