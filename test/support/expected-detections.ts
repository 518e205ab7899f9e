import { siteOfPin } from '../../bist/faults/site.js';
import { netsOf } from '../../bist/netlist/circuit.js';
import { fanoutOf, readerCount } from '../../bist/netlist/fanout.js';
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
 * The share of all stuck-at faults, on nets and fan-out branches, that is detected within 1, 2, ... key cycles from an
 * `onset`. It comes from fault grading and the slot budget alone, with no simulated unit.
 */
export function expectedDetections(plan, onset) {
  const { circuit, stumps } = plan;
  const sites = [...netsOf(circuit)].flatMap((gate) => {
    const pins = Array.from(
      { length: circuit.firstPin[gate + 1] - circuit.firstPin[gate] },
      (_, at) => circuit.firstPin[gate] + at,
    );
    return [
      gate,
      ...pins
        .filter((pin) => readerCount(fanoutOf(circuit), circuit.pins[pin]) > 1)
        .map((pin) => siteOfPin(circuit, pin)),
    ];
  });
  const faults = sites.flatMap((site) => ['stuck-at-0', 'stuck-at-1'].map((kind) => ({ site, kind })));
  const [slots, grader] = [slotsOf(plan), new FaultGrader(circuit, stumps, 1)];
  return slots.map((_, waited) => {
    grader.apply(slots[(onset - 1 + waited) % slots.length]);
    return faults.filter((fault) => grader.detects(fault)).length / faults.length;
  });
}
