import { entryOf } from '../derived.js';
import type { Fault, FaultKind } from '../faults/collapse.js';
import type { Tally } from '../faults/coverage.js';
import { gateOfSite } from '../faults/site.js';
import { modulePathOf, netCount, netsOf, type Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';
import type { FaultGrader } from '../sim/grader.js';
import { slicePatterns, type Patterns } from '../sim/patterns.js';
import { collapsedFaults, STUCK_AT } from './fault-list.js';
import type { Shortfall } from './test-set.js';

const SEEDED_STEPS = 8;

/** Collapsed faults by what became of them. The other four add up to `faults`. */
export type FaultAccount = Record<'faults' | 'detected' | Shortfall, number>;

export interface ModelReport extends FaultAccount {
  /** By path; the top module's is ''. A module's faults leave out those of the modules inside it. */
  readonly modules: readonly (FaultAccount & { readonly module: string })[];
}

/** The collapsed faults that the first so many patterns detect. */
export interface CurvePoint {
  readonly patterns: number;
  readonly stuckAt: number;
  readonly transition: number;
}

export interface CoverageReport {
  readonly randomPatterns: number;
  readonly stuckAt: ModelReport;
  /** Only if transition faults were aimed at. Untestable ones are so when launched by the last shift. */
  readonly transition?: ModelReport;
  readonly curve: readonly CurvePoint[];
}

const emptyAccount = (): FaultAccount => ({ faults: 0, detected: 0, untestable: 0, aborted: 0, omitted: 0 });

/** Counts the faults of these kinds. All are detected but the `shortfalls`. */
export function accountFor(
  circuit: Circuit,
  kinds: readonly FaultKind[],
  shortfalls: ReadonlyMap<Fault, Shortfall>,
): ModelReport {
  const total = emptyAccount();
  const modules = new Map<string, FaultAccount>();
  const count = (fault: Fault, column: keyof FaultAccount): void => {
    const module = modulePathOf(circuit, gateOfSite(circuit, fault.site));
    const account = entryOf(modules, module, emptyAccount);
    account[column]++;
    total[column]++;
  };
  for (const fault of collapsedFaults(circuit, kinds)) count(fault, 'faults');
  for (const [fault, reason] of shortfalls) if (kinds.includes(fault.kind)) count(fault, reason);
  for (const account of [total, ...modules.values()]) {
    account.detected = account.faults - account.untestable - account.aborted - account.omitted;
  }
  const rows = Array.from(modules, ([module, account]) => ({ module, ...account }));
  return { ...total, modules: rows.sort((one, other) => (one.module < other.module ? -1 : 1)) };
}

/** The stuck-at coverage that automotive parts usually aim at. */
export const USUAL_AIM = 0.9;

export type ModuleLoss = Tally & { readonly module: string };

/** The modules with collapsed stuck-at faults that the grader has not detected, the most first. A flat netlist has none. */
export function lossesOf(circuit: Circuit, grader: FaultGrader): ModuleLoss[] {
  if (netsOf(circuit).every((net) => modulePathOf(circuit, net) === '')) return [];
  // Every plan with a low coverage comes here, so a module is looked up once for each gate, not for each fault.
  const [faults, missed] = [new Uint32Array(netCount(circuit)), new Uint32Array(netCount(circuit))];
  for (const fault of collapsedFaults(circuit, STUCK_AT)) {
    const gate = gateOfSite(circuit, fault.site);
    faults[gate]++;
    if (!grader.detects(fault)) missed[gate]++;
  }
  const modules = new Map<string, { faults: number; missed: number }>();
  faults.forEach((count, gate) => {
    const tally = entryOf(modules, modulePathOf(circuit, gate), () => ({ faults: 0, missed: 0 }));
    tally.faults += count;
    tally.missed += missed[gate];
  });
  return [...modules]
    .filter(([, tally]) => tally.missed > 0)
    .sort(([one, a], [other, b]) => b.missed - a.missed || (one < other ? -1 : 1))
    .map(([module, tally]) => ({ module, faults: tally.faults, detected: tally.faults - tally.missed }));
}

/** Doubling through the pseudo-random patterns, whose gains fade, then in equal steps through the seeded ones. */
function stepsOf(random: number, all: number): Set<number> {
  const steps = new Set<number>();
  for (let patterns = 1; patterns < random; patterns *= 2) steps.add(patterns);
  for (let step = 0; step <= SEEDED_STEPS; step++)
    steps.add(random + Math.ceil(((all - random) * step) / SEEDED_STEPS));
  return steps;
}

/** Applies all the patterns, and notes the coverage on the way. */
export function gradeInSteps(grader: FaultGrader, all: Patterns, random: number, progress?: Progress): CurvePoint[] {
  const curve: CurvePoint[] = [];
  for (const patterns of stepsOf(random, all.count)) {
    const from = curve.at(-1)?.patterns ?? 0;
    grader.apply(slicePatterns(all, from, patterns), (done) => progress?.(from + done, all.count));
    const { stuckAt, transition } = grader.coverage();
    curve.push({ patterns, stuckAt: stuckAt.collapsed.detected, transition: transition.collapsed.detected });
  }
  return curve;
}
