import type { CaspProgram } from '../../../bist/casp/program.js';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import type { Urgency } from '../../../ecu/hardware/casp/urgent-work.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import { availabilityOf, type CaspMemory } from '../../../proto/casp-memory.js';
import { sum } from '../../numbers/statistics.js';
import { idealRow, type IntervalRow } from '../../tuning/interval-model.js';
import { buildStandInUnit } from '../simulated-unit.js';
import { buildStandInCasp } from './subsystem.js';

const INTERVALS_DRIVEN = 200;

/** Drives the real firmware with every block at one interval. */
export function runInterval(
  planned: CaspProgram,
  settings: PlanSettings,
  intervalMs: number,
  { urgent, seed }: { readonly urgent?: Urgency; readonly seed: number },
): IntervalRow[] {
  const program = { ...planned, blocks: planned.blocks.map((block) => ({ ...block, intervalMs })) };
  const casp = buildStandInCasp(program, settings.clockHz, seed);
  const roundEnds = program.blocks.map(() => [0]);
  for (const block of casp.blocks) block.workload = { load: 1, urgent };
  casp.tester.spans.subscribe(({ block, endsRound, untilMs }) => endsRound && roundEnds[block].push(untilMs));
  const unit = buildStandInUnit(settings, { shifts: 1 }, 0, seed, { casp });
  unit.runKeyCycle({ ...USUAL_TRIP, driveMs: INTERVALS_DRIVEN * intervalMs });

  return (unit.memory().casp as CaspMemory).blocks.map((status, block) => {
    const row = idealRow(program, program.blocks[block], settings.clockHz);
    const gaps = roundEnds[block].map((endMs, round, ends) => (ends.at(round + 1) ?? status.drivenMs) - endMs);
    const firmware = {
      availability: availabilityOf(status),
      missedShare: status.missedIntervals / INTERVALS_DRIVEN,
      // A gate is likelier to go in a long gap than in a short one.
      meanLatencyMs: (sum(gaps.map((gap) => gap ** 2)) / sum(gaps) + row.roundMs) / 2,
      worstLatencyMs: status.longestGapMs + row.roundMs,
    };
    return { ...row, firmware };
  });
}
