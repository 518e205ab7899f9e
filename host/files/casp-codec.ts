import { BitTable } from '../../bist/casp/bit-table.js';
import type { Block, CaspPlan } from '../../bist/casp/block.js';
import type { SchedulePolicy } from '../../bist/casp/program.js';
import { sourceCount } from '../../bist/netlist/circuit.js';
import { bisd } from '../../proto/generated/plan.js';
import { alignedCopy, bytesOf, decodeCircuit, encodeCircuit, present } from './circuit-codec.js';

const wire = bisd.plan;

function encodeBlock(block: Block): bisd.plan.Block.$Properties {
  const { name, intervalMs, periodPs, testPeriodPs, pairs, expected, compared, dictionary, modules } = block;
  return {
    name,
    intervalMs,
    periodPs,
    testPeriodPs,
    testCount: expected.height,
    circuit: encodeCircuit(block.circuit),
    launches: bytesOf(pairs.launches.words),
    vectors: bytesOf(pairs.vectors.words),
    expected: bytesOf(expected.words),
    compared: bytesOf(compared.words),
    dictionary: bytesOf(dictionary.columns.words),
    modules: modules.map(({ name, gates }, module) => ({
      name,
      gates: bytesOf(gates),
      rowsEnd: dictionary.moduleEnds[module],
      hasSpare: block.spares.includes(module),
    })),
  };
}

export const encodeCasp = (casp: CaspPlan): bisd.plan.Casp.$Properties => ({
  ...casp,
  blocks: casp.blocks.map(encodeBlock),
});

function decodeBlock(stored: bisd.plan.Block): Block {
  const { name, intervalMs, periodPs, testPeriodPs } = stored;
  const circuit = decodeCircuit(new wire.Circuit(present(stored.circuit, 'circuit for a block')));
  const modules = stored.modules.map((module) => new wire.Module(module));
  const moduleEnds = modules.map(({ rowsEnd }) => rowsEnd);
  const table = (bytes: Uint8Array, width: number): BitTable =>
    new BitTable(stored.testCount, width, new Int32Array(alignedCopy(bytes)));
  return {
    name,
    intervalMs,
    flops: circuit.flopCount,
    periodPs,
    testPeriodPs,
    circuit,
    pairs: {
      launches: table(stored.launches, sourceCount(circuit)),
      vectors: table(stored.vectors, sourceCount(circuit)),
    },
    expected: table(stored.expected, circuit.captures.length),
    compared: table(stored.compared, circuit.captures.length),
    dictionary: { columns: table(stored.dictionary, moduleEnds.at(-1) ?? 0), moduleEnds },
    modules: modules.map((module) => ({ name: module.name, gates: new Uint32Array(alignedCopy(module.gates)) })),
    spares: [...modules.keys()].filter((module) => modules[module].hasSpare),
  };
}

export function decodeCasp(stored: bisd.plan.Casp.$Properties): CaspPlan {
  const { schedule, availability, drainMs, accumulatorBits, blocks } = new wire.Casp(stored);
  return {
    schedule: schedule as SchedulePolicy,
    availability,
    drainMs,
    accumulatorBits,
    blocks: blocks.map((block) => decodeBlock(new wire.Block(block))),
  };
}
