import fc from 'fast-check';
import { DEFECT_KIND_NAMES, isBridgeKind } from '../../bist/faults/defect.js';
import { parseBench } from '../../bist/netlist/bench.js';
import { Gate, inputsOf } from '../../bist/netlist/circuit.js';
import { coverOfTable } from '../../bist/netlist/truth-table.js';
import { Random } from '../../bist/random.js';
import { CHAIN_KINDS } from '../../bist/scan/chain-fault.js';
import { cellCount } from '../../bist/stumps/stumps.js';

export const seeds = () => fc.noShrink(fc.integer({ min: 0, max: 2 ** 31 - 1 }));

const TYPES = ['AND', 'NAND', 'OR', 'NOR', 'NAND', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUFF', 'LUT'];

/** Reconvergent logic with every kind of gate, repeated pins, constants and dangling nets. */
export function randomBench(seed, gates = 40) {
  const random = new Random(seed, 'circuit');
  const inputs = Array.from({ length: 1 + random.below(6) }, (_, index) => `i${index}`);
  const flops = Array.from({ length: random.below(gates / 4) }, (_, index) => `q${index}`);
  const nets = [...inputs, ...flops];
  const pickNet = () => random.pick(random.chance(0.6) ? nets.slice(-6) : nets);
  const lines = inputs.map((name) => `INPUT(${name})`);
  for (let gate = 0; gate < gates; gate++) {
    const type = random.pick(TYPES);
    const pins = Array.from({ length: type === 'NOT' || type === 'BUFF' ? 1 : 1 + random.below(4) }, pickNet);
    const table = type === 'LUT' ? ` 0x${random.bits(2 ** pins.length).toString(16)}` : '';
    lines.push(
      `n${gate} = ${random.chance(0.02) ? random.pick(['gnd', 'vdd']) : `${type}${table} (${pins.join(', ')})`}`,
    );
    nets.push(`n${gate}`);
  }
  const outputs = [nets.at(-1), pickNet(), random.pick(nets)];
  return [
    ...lines,
    ...flops.map((name) => `${name} = DFF(${random.pick(nets)})`),
    ...outputs.map((name) => `OUTPUT(${name})`),
  ].join('\n');
}

export const randomCircuit = (seed, gates = 40) => parseBench('random.bench', randomBench(seed, gates), 'random');

/** Up to `count` defects of any kind that together close no loop. A wired bridge keeps its two nets to itself. */
export function randomDefects(circuit, seed, count) {
  const random = new Random(seed, 'defects');
  const size = circuit.kinds.length;
  const nets = [...circuit.kinds.keys()].filter((net) => circuit.kinds[net] !== Gate.Capture);
  const reads = Array.from(circuit.kinds, (_, net) => [...inputsOf(circuit, net)]);
  const dependsOn = (net, on, seen = new Set()) =>
    net === on || (!seen.has(net) && seen.add(net) && reads[net].some((input) => dependsOn(input, on, seen)));
  const defects = [];
  const isFree = (net) => defects.every(({ site, other }) => site !== net && other !== net);
  for (let tries = 0; tries < count; tries++) {
    const kind = random.pick([
      'stuck-at-0',
      'stuck-at-1',
      'slow-to-rise',
      'slow-to-fall',
      'slow',
      'wrong-gate',
      'wrong-sequence',
      ...DEFECT_KIND_NAMES.filter(isBridgeKind),
    ]);
    const [site, other] = [random.pick(nets), random.pick(nets)];
    const inputs = inputsOf(circuit, site).length;
    if (!isFree(site)) continue;
    if (kind === 'wrong-gate') {
      if (inputs > 0)
        defects.push({ kind, site, cover: coverOfTable(random.bits(2 ** inputs), inputs), activation: 1 });
    } else if (kind === 'wrong-sequence') {
      const row = () => Array.from({ length: inputs }, () => random.below(2)).join('');
      const sequences = Array.from({ length: 2 ** inputs }, () => `${row()}-${row()}`);
      if (inputs > 0) defects.push({ kind, site, sequences, activation: 1 });
    } else if (!isBridgeKind(kind)) {
      defects.push({ kind, site: random.chance(0.5) ? site : size + random.below(circuit.pins.length), activation: 1 });
    } else if (isFree(other) && !dependsOn(other, site) && !dependsOn(site, other)) {
      defects.push({ kind, site, other, activation: 1 });
      if (kind.startsWith('wired')) reads[site] = reads[other] = [...reads[site], ...reads[other]];
      else reads[site].push(other);
    }
  }
  return defects;
}

/** Up to `count` permanent faults of any kind, on different scan cells. */
export function randomChainDefects(circuit, seed, count) {
  const random = new Random(seed, 'chain defects');
  const cells = new Set(Array.from({ length: count }, () => random.below(cellCount(circuit))));
  return [...cells].map((cell) => ({ kind: random.pick(CHAIN_KINDS), cell, activation: 1 }));
}
