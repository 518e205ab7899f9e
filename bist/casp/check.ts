import { gateCount, Gate, netCount, sourceCount } from '../netlist/circuit.js';
import { MOST_WAVEFORMS, type Block, type CaspPlan } from './block.js';
import { CASP_LIMITS, SCHEDULES, testCount } from './program.js';

const within = (value: number, [least, most]: readonly [number, number]): boolean => value >= least && value <= most;

function modulesFit({ circuit, modules, dictionary: { moduleEnds } }: Block): boolean {
  const gates = modules.flatMap((module) => [...module.gates]);
  const isGate = (net: number): boolean =>
    net >= sourceCount(circuit) && net < netCount(circuit) && circuit.kinds[net] !== Gate.Capture;
  return (
    within(modules.length, CASP_LIMITS.modules) &&
    gates.length === gateCount(circuit) &&
    new Set(gates.filter(isGate)).size === gates.length &&
    moduleEnds.every((end, module) =>
      within(end - (moduleEnds[module - 1] ?? 0), [0, 2 * modules[module].gates.length]),
    )
  );
}

function testsFit(block: Block): boolean {
  const { circuit, pairs, expected, compared, dictionary } = block;
  return (
    sourceCount(circuit) > 0 &&
    within(testCount(block), CASP_LIMITS.pairs) &&
    testCount(block) * netCount(circuit) <= MOST_WAVEFORMS &&
    within(block.intervalMs, CASP_LIMITS.intervalMs) &&
    within(block.testPeriodPs, [1, block.periodPs]) &&
    [pairs.launches, pairs.vectors, expected, compared, dictionary.columns].every(
      ({ words, height, stride }) => words.length === height * stride,
    )
  );
}

/** Whether the blocks of a plan from a file are well formed, given that their circuits are. */
export const isWellFormed = ({ schedule, availability, drainMs, accumulatorBits, blocks }: CaspPlan): boolean =>
  SCHEDULES.includes(schedule) &&
  availability >= 0 &&
  availability < 1 &&
  within(drainMs, CASP_LIMITS.drainMs) &&
  within(accumulatorBits, CASP_LIMITS.accumulatorBits) &&
  within(blocks.length, CASP_LIMITS.blocks) &&
  blocks.every((block) => modulesFit(block) && testsFit(block));
