import { DistinguishingSetBuilder } from '../atpg/distinguishing-set.js';
import { SeedEncoder } from '../atpg/encoders.js';
import { FaultClasses, type Resolution } from '../atpg/fault-classes.js';
import { collapsedFaults, factsOf, FAULT_KINDS, STUCK_AT, TRANSITION } from '../atpg/fault-list.js';
import { ResponseSimulator } from '../atpg/fault-responses.js';
import { TestGenerator } from '../atpg/test-generator.js';
import { sourceCount } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { LANES } from '../sim/lanes.js';
import { testPatterns } from '../sim/patterns.js';
import type { Plan, WorkOptions } from './plan.js';

export type Resolutions = Readonly<Record<'stuckAt' | 'transition', Resolution>>;

export interface DistinguishingSeeds {
  readonly seeds: readonly Int32Array[];
  readonly before: Resolutions;
  readonly after: Resolutions;
}

/** Finds at most `limit` seeds that tell apart the stuck-at and transition faults to which the test gets the same responses. */
export function findDistinguishingSeeds(
  { circuit, stumps, settings }: Pick<Plan, 'circuit' | 'stumps' | 'settings'>,
  limit: number,
  { threads = 1, progress }: WorkOptions,
): DistinguishingSeeds {
  const test = testPatterns(stumps, settings.patterns);
  const faults = collapsedFaults(circuit, FAULT_KINDS);
  const classes = new FaultClasses(factsOf(circuit, faults));
  const simulator = new ResponseSimulator(circuit, stumps, faults, threads);
  for (let first = 0; first < test.count; first += LANES) {
    classes.split(simulator.ofBlock(test, first, classes.isOpen));
    progress?.(Math.min(first + LANES, test.count), test.count);
  }
  const measure = (): Resolutions => ({
    stuckAt: classes.resolutionOf((fault) => STUCK_AT.includes(faults[fault].kind)),
    transition: classes.resolutionOf((fault) => TRANSITION.includes(faults[fault].kind)),
  });
  const before = measure();
  if (limit === 0) return { seeds: [], before, after: before };

  const random = new Random(settings.seed, 'distinguishing seeds');
  const encoder = new SeedEncoder(stumps, sourceCount(circuit), random);
  const tools = { generator: new TestGenerator(circuit, { launch: stumps }), encoder, simulator, random };
  const seeds = new DistinguishingSetBuilder(faults, classes, tools, limit).build(progress);
  return { seeds, before, after: measure() };
}
