import type { Coverage } from '../../bist/faults/coverage.js';
import type { TestNote } from '../../bist/netlist/annotations.js';
import { coverageGapsOf, type CoverageGap } from '../../bist/netlist/coverage-gaps.js';
import { goldenReadings } from '../../bist/plan/golden-log.js';
import { flushCost, hardwareCosts, type FlushCost, type HardwareCost } from '../../bist/plan/hardware-cost.js';
import { chipShapeOf, onChipMemory, type OnChipMemory } from '../../bist/plan/memory.js';
import type { Plan } from '../../bist/plan/plan.js';
import { testCycles, testTimeMs } from '../../bist/stumps/cost.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import { degreeOf } from '../../bist/stumps/polynomial.js';
import { storedSeedCount } from '../../bist/stumps/prpg.js';
import { formatReference, sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { windowCycles } from '../../bist/stumps/window-cost.js';
import { fingerprintOf } from '../files/plan-file.js';
import { formatBytes, formatCount, formatHertz, formatMilliseconds, plural } from '../numbers/format.js';
import { describeCasp, summariseCasp, type CaspSummary } from './casp/block-summary.js';
import { gapRows } from './common/coverage-gaps.js';
import { indent, table } from './common/terminal.js';
import { describeNote } from './common/test-notes.js';
import { describeCircuit, formatCoverage, summariseCircuit, type CircuitSummary } from './coverage.js';
import { formatSignature } from './golden-log.js';
import { describeHardware } from './hardware-cost.js';
import { describeTestPoints, summariseTestPoints, type TestPointSummary } from './test-points.js';
import { describeTree, summariseTrees, type TreeSummary } from './trees/tree-summary.js';

/** What `plan` and `show` print. In JSON, a budget without a limit is null. */
export interface PlanSummary {
  readonly fingerprint: string;
  readonly circuit: CircuitSummary;
  readonly settings: Omit<PlanSettings, 'reference'> & { readonly reference: string };
  readonly sessions: number;
  readonly shiftsPerPattern: number;
  readonly lfsrWidth: number;
  /** The patterns at the end of the test that come from stored seeds. `settings.patterns` includes them. */
  readonly seededPatterns: number;
  readonly testPoints?: TestPointSummary;
  readonly coverage: Coverage;
  readonly coverageGaps: readonly CoverageGap[];
  /** Of a test in which no session is repeated. */
  readonly testCycles: number;
  readonly testTimeMs: number;
  /** The most that a unit with a defect spends on its signature window, after the test. 0 without a window. */
  readonly windowTimeMs: number;
  readonly memory: OnChipMemory;
  /** Its time comes on top of `testTimeMs`. Its records, like the memory of `hardware`, are part of `memory`. */
  readonly flush: FlushCost;
  readonly hardware: readonly HardwareCost[];
  readonly trees: readonly TreeSummary[];
  /** What was done to the design to make it testable. */
  readonly notes: readonly TestNote[];
  readonly casp?: CaspSummary;
  /** If somebody else designed the hardware. `memory`, `flush` and the window then hold only for an exported controller. */
  readonly lbist?: {
    readonly misrReset: Lbist['misr']['reset'];
    readonly longestChain: number;
    /** What the MISR shows after each session. */
    readonly goldenSignatures: readonly bigint[];
  };
}

export function summarisePlan(plan: Plan): PlanSummary {
  const { circuit, settings, stumps, coverage } = plan;
  const shape = chipShapeOf(plan);
  return {
    fingerprint: fingerprintOf(plan),
    circuit: summariseCircuit(circuit),
    settings: { ...settings, reference: formatReference(settings.reference) },
    sessions: sessionCount(settings),
    shiftsPerPattern: shape.shifts,
    lfsrWidth: stumps.described?.prpg.width ?? degreeOf(stumps.lfsrPolynomial),
    seededPatterns: storedSeedCount(stumps),
    testPoints: summariseTestPoints(circuit),
    coverage,
    coverageGaps: coverageGapsOf(circuit),
    testCycles: testCycles(settings, shape),
    testTimeMs: testTimeMs(settings, shape),
    windowTimeMs: (1000 * windowCycles(settings, shape)) / settings.clockHz,
    memory: onChipMemory(settings, shape),
    flush: flushCost(plan),
    hardware: hardwareCosts(plan),
    trees: summariseTrees(circuit),
    notes: circuit.annotations?.notes ?? [],
    ...(plan.casp && { casp: summariseCasp(plan.casp, settings.clockHz) }),
    ...(stumps.described && {
      lbist: {
        misrReset: stumps.described.misr.reset,
        longestChain: Math.max(...stumps.chains.map(({ length }) => length)),
        goldenSignatures: goldenReadings(plan),
      },
    }),
  };
}

function describeBudget(slot: string, ms: number): string[] {
  return ms === 0 ? [] : [ms === Infinity ? `at ${slot}` : `up to ${formatMilliseconds(ms)} at ${slot}`];
}

const MEMORY_PARTS: Record<Exclude<keyof OnChipMemory, 'totalBytes'>, string> = {
  referenceBytes: 'golden signatures',
  failMemoryBytes: 'fail memory',
  windowBytes: 'window',
  seedBytes: 'seeds',
  chainRecordBytes: 'chain records',
  scanHardwareBytes: 'added scan hardware',
  caspBytes: 'blocks',
  stateBytes: 'counters and history',
};

function describeMemory(memory: OnChipMemory): string {
  const used = (Object.keys(MEMORY_PARTS) as (keyof typeof MEMORY_PARTS)[]).filter((part) => memory[part] > 0);
  const parts = used.map((part) => `${MEMORY_PARTS[part]} ${formatBytes(memory[part])}`);
  return `${formatBytes(memory.totalBytes)} on chip: ${parts.join(', ')}`;
}

/** What is known of somebody else's LBIST says nothing of its controller. */
function rowsOfLbist(summary: PlanSummary, lbist: NonNullable<PlanSummary['lbist']>): Record<string, string> {
  const { settings } = summary;
  const reset = lbist.misrReset === 'never' ? 'that is never reset' : 'that is reset for each session';
  return {
    'test time': `${formatMilliseconds(summary.testTimeMs)} at ${formatHertz(settings.clockHz)}`,
    test: `${plural(settings.patterns, 'pattern')} of ${plural(summary.shiftsPerPattern, 'shift')}, in ${plural(summary.sessions, 'session')} of ${settings.sessionLength}`,
    scan: `${plural(settings.chains, 'chain')} of up to ${plural(lbist.longestChain, 'cell')}, ${summary.lfsrWidth}-bit PRPG, ${settings.misrWidth}-bit MISR ${reset}`,
    'golden signature': `${formatSignature(lbist.goldenSignatures[summary.sessions - 1], settings.misrWidth)} at the end of the test`,
  };
}

export function describePlan(summary: PlanSummary): string[] {
  const { settings, coverage, memory, flush } = summary;
  const slots = [
    ...describeBudget('key-on', settings.keyOnBudgetMs),
    ...describeBudget('key-off', settings.keyOffBudgetMs),
  ];
  const [stuckAt, transition] = [coverage.stuckAt.collapsed, coverage.transition.collapsed];
  const seeded = summary.seededPatterns > 0 ? ` (${formatCount(summary.seededPatterns)} from stored seeds)` : '';
  const detected = `${formatCoverage(stuckAt)} of ${formatCount(stuckAt.faults)} stuck-at and ${formatCoverage(transition)} of ${formatCount(transition.faults)} transition faults, collapsed`;
  const rows = {
    ...(summary.testPoints && { 'test points': describeTestPoints(summary.testPoints) }),
    'test time': `${formatMilliseconds(summary.testTimeMs)} at ${formatHertz(settings.clockHz)}, run ${slots.join(' and ')}`,
    memory: describeMemory(memory),
    flush: `${formatMilliseconds(flush.timeMs)} more in each slot, or up to ${formatMilliseconds(flush.longestTimeMs)} after a wrong bit`,
    test: `${plural(settings.patterns, 'pattern')}${seeded} in ${plural(summary.sessions, 'session')} of ${settings.sessionLength}, up to ${plural(settings.attempts, 'attempt')} each, ${settings.reference} golden signatures`,
    scan: `${plural(settings.chains, 'chain')} of up to ${plural(summary.shiftsPerPattern - 1, 'cell')}, ${summary.lfsrWidth}-bit PRPG, ${settings.misrWidth}-bit MISR`,
    ...Object.fromEntries(summary.trees.map((tree) => [tree.signal.replace('-', ' '), describeTree(tree)])),
    'fail memory': `${plural(settings.failMemory, 'entry', 'entries')}, ${plural(settings.overflowSignatures, 'overflow signature')}, policy ${settings.policy}, ${settings.rule} rule`,
    ...(summary.windowTimeMs > 0 && {
      window: `${plural(settings.windowPatterns, 'signature')} of single patterns once a defect is confirmed, in up to ${formatMilliseconds(summary.windowTimeMs)} of spare test time`,
    }),
  };
  return [
    `Plan ${summary.fingerprint} for ${describeCircuit(summary.circuit)}`,
    ...indent(
      table(
        [
          ['coverage', detected],
          ...gapRows(summary.coverageGaps),
          ...Object.entries(summary.lbist ? rowsOfLbist(summary, summary.lbist) : rows),
        ],
        'll',
      ),
    ),
    ...describeHardware(summary.hardware),
    ...(summary.notes.length > 0 ? ['Prepared for test', ...indent(summary.notes.map(describeNote))] : []),
    ...(summary.casp ? describeCasp(summary.casp) : []),
  ];
}
