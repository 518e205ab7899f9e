import { FaultGrader } from '../../bist/sim/grader.js';
import { testPatterns } from '../../bist/sim/patterns.js';
import { sessionCycles, timingOf } from '../../bist/stumps/cost.js';

/** The patterns of each key-on slot of a fault-free unit's test. */
function slotsOf({ settings, stumps }) {
  const timing = timingOf(stumps);
  const budget = (settings.keyOnBudgetMs * settings.clockHz) / 1000;
  const sessions = Math.floor((budget - timing.shifts) / sessionCycles(settings, timing, 0));
  const length = Math.min(sessions * settings.sessionLength, settings.patterns);
  const all = testPatterns(stumps, settings.patterns);
  return Array.from({ length: Math.ceil(settings.patterns / length) }, (_, slot) => ({
    ...all,
    count: Math.min(length, settings.patterns - slot * length),
    write: (first, count, target) => all.write(slot * length + first, count, target),
  }));
}

/**
 * The share of the uncollapsed stuck-at faults that is detected within 1, 2, ... key cycles from an
 * `onset`. It comes from fault grading and the slot budget alone, with no simulated unit.
 */
export function expectedDetections(plan, onset) {
  const [slots, grader] = [slotsOf(plan), new FaultGrader(plan.circuit, plan.stumps, 1)];
  return slots.map((_, waited) => {
    const { stems, pins } = grader.apply(slots[(onset - 1 + waited) % slots.length]).coverage().stuckAt;
    return (stems.detected + pins.detected) / (stems.faults + pins.faults);
  });
}
