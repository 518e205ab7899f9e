import type { Block, CaspPlan } from '../../../bist/casp/block.js';
import type { BlockProgram, CaspProgram } from '../../../bist/casp/program.js';
import { CaspSubsystem } from '../../../ecu/casp-subsystem.js';
import { AgeingLogic, type Ageing } from '../../../ecu/hardware/casp/ageing-logic.js';
import { LiveBlock } from '../../../ecu/hardware/casp/live-block.js';

export type SimulatedCasp = CaspSubsystem<AgeingLogic>;

/** Leaves the netlist out. */
function programOf(block: Block): BlockProgram {
  const { name, intervalMs, flops, periodPs, testPeriodPs, pairs, expected, compared, dictionary, spares } = block;
  return { name, intervalMs, flops, periodPs, testPeriodPs, pairs, expected, compared, dictionary, spares };
}

/** The blocks of a plan as one chip has them. `ageing` has a list for each. */
export function buildCasp(
  plan: CaspPlan,
  clockHz: number,
  ageing: readonly (readonly Ageing[])[],
  seed: number,
): SimulatedCasp {
  const program = { ...plan, blocks: plan.blocks.map(programOf) };
  const blocks = plan.blocks.map(
    (block, index) => new LiveBlock(program.blocks[index], new AgeingLogic(block, ageing[index], seed), seed),
  );
  return new CaspSubsystem(program, clockHz, blocks);
}

/** The real firmware and tester, on logic that always answers as expected. */
export function buildStandInCasp(program: CaspProgram, clockHz: number, seed: number): CaspSubsystem {
  const blocks = program.blocks.map((block) => new LiveBlock(block, { responses: () => block.expected }, seed));
  return new CaspSubsystem(program, clockHz, blocks);
}
