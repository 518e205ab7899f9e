import { formatBytes, formatCount, formatMilliseconds, formatPercent, plural } from '../numbers/format.js';
import type { Binding, BudgetName } from '../tuning/design/binding.js';
import type { Budgets } from '../tuning/design/budgets.js';
import type { Design, DesignRow } from '../tuning/design/design.js';
import { describeGaps } from './common/coverage-gaps.js';
import { indent, table } from './common/terminal.js';
import { DIAGNOSIS, formatRate, tabulate, type Column } from './tuning-tables.js';
import { describeSetting, explainDiagnosis, formatUpsetRate } from './tuning-text.js';

/** Rounded down, as every coverage is. */
const formatReached = (share: number): string => formatPercent(Math.floor(1e4 * share + 1e-9) / 1e4);
const formatTarget = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;

const CHOICES: Column<DesignRow>[] = [
  ['test', 'points', (row) => formatCount(row.testPoints)],
  ['', 'chains', (row) => formatCount(row.chains)],
  ['', 'patterns', (row) => formatCount(row.patterns)],
  ['', 'seeds', (row) => formatCount(row.seeds)],
  ['session', 'length', (row) => formatCount(row.sessionLength)],
  ['', 'attempts', (row) => String(row.attempts)],
  ['', 'reference', (row) => row.reference],
  ['', 'time', (row) => formatMilliseconds(row.expectedTimeMs)],
  ['', 'ROM', (row) => formatBytes(row.uses.romBytes)],
  ['fail', 'memory', (row) => formatBytes(row.uses.failMemoryBytes)],
  ['', 'area', (row) => formatPercent(row.uses.area, 1)],
];

const RESULTS: Column<DesignRow>[] = [
  ['stuck-at', 'coverage', (row) => formatReached(row.coverage.stuckAt)],
  ['transition', 'coverage', (row) => formatReached(row.coverage.transition)],
  ['false', 'rejects', (row) => formatRate(row.falseRejectRate)],
  ...DIAGNOSIS,
];

export const designLetter = (row: number): string => String.fromCharCode('A'.charCodeAt(0) + row);

/** What each design is and takes, and what it gives. */
export function designTables({ rows }: Design): string[][][] {
  const letter: Column<DesignRow> = ['', '', (row) => designLetter(rows.indexOf(row))];
  return [CHOICES, RESULTS].map((columns) => tabulate([letter, ...columns], rows));
}

export function describeBudgets(budgets: Budgets): string {
  const slot = (name: string, ms: number): string | false =>
    ms > 0 && `${ms === Infinity ? 'any time' : formatMilliseconds(ms)} at ${name}`;
  const bytes = (name: string, count?: number): string | false =>
    count !== undefined && `${formatBytes(count)} of ${name}`;
  const parts = [
    slot('key-on', budgets.keyOnMs),
    slot('key-off', budgets.keyOffMs),
    `a whole test in ${plural(budgets.keyCycles, 'key cycle')}`,
    bytes('ROM', budgets.romBytes),
    bytes('fail memory', budgets.failMemoryBytes),
    bytes('memory in all', budgets.totalBytes),
    budgets.area !== undefined && `${formatTarget(budgets.area)} more area`,
    `${formatRate(budgets.falseRejectRate)} false rejects at ${formatUpsetRate(budgets.upsetRate)} unmasked upsets`,
  ];
  return `${formatTarget(budgets.coverage)} of the stuck-at faults, with at most ${parts.filter(Boolean).join(', ')}`;
}

/** To three digits, so that the amount which is printed is still enough. */
function roundedUp(amount: number): number {
  const step = 10 ** (Math.floor(Math.log10(amount)) - 2);
  return step * Math.ceil(amount / step);
}

const BUDGETS: Record<BudgetName, { readonly name: string; readonly format: (needed: number) => string }> = {
  time: {
    name: 'Time (--key-on-budget, --key-off-budget, --max-key-cycles)',
    format: (ms) => `a slot of ${formatMilliseconds(roundedUp(ms))}`,
  },
  rom: { name: 'ROM (--max-rom)', format: (bytes) => `${formatCount(bytes)} B` },
  area: { name: 'Area (--max-area)', format: (share) => formatPercent(Math.ceil(1e4 * share) / 1e4) },
  failMemory: { name: 'Fail memory (--max-fail-memory)', format: (bytes) => `${formatCount(bytes)} B` },
  memory: { name: 'Memory (--max-memory)', format: (bytes) => `${formatCount(bytes)} B` },
  falseRejects: { name: 'The false reject rate (--max-false-reject)', format: formatRate },
};

function describeBinding({ budget, coverageWithout, needed }: Binding): string {
  const { name, format } = BUDGETS[budget];
  return needed === null
    ? `${name} binds, but not alone: without this budget, the best is ${formatReached(coverageWithout)}.`
    : `${name} binds: a design that takes ${format(needed)} reaches the target within the other budgets.`;
}

export function headlineOf({ recommendation: row, rows, budgets }: Design): string {
  if (row) {
    const parts = [
      plural(row.testPoints, 'test point'),
      plural(row.chains, 'chain'),
      plural(row.seeds, 'seed'),
      describeSetting(row),
    ];
    return `Recommended: A, with ${parts.join(', ')}`;
  }
  if (rows.length === 0) return 'No test fits into these budgets';
  return `No design reaches ${formatTarget(budgets.coverage)} within the budgets; the best is ${formatReached(rows[0].coverage.stuckAt)}`;
}

export function explainOutcome({ recommendation: row, rows, binding }: Design): string[] {
  if (row) {
    return [
      'Of the designs found that reach the target, it takes the least area.',
      `A whole test takes ${plural(row.keyCyclesWithUpsets, 'key cycle')}. The fail memory has ${plural(row.failMemoryEntries, 'entry', 'entries')} and a window of ${formatCount(row.window)}; the unit keeps ${formatBytes(row.totalBytes)} in all.`,
    ];
  }
  if (binding.length > 0) return binding.map(describeBinding);
  return rows.length === 0
    ? ['No one budget is to blame: at least two of them are too small for any test.']
    : ['No one budget is to blame. The faults that are left may be untestable; bisd plan --top-up counts those.'];
}

export const explainDesignColumns = ({ rows }: Design): string[] => [
  'Time is that of a whole test on average, with its flushes, reseeding and retries. Area is that of the test points, the chains and a wider PRPG.',
  ...explainDiagnosis(rows),
];

export function describeDesign(design: Design): string[] {
  return [
    `A test for ${design.circuit}: ${describeBudgets(design.budgets)}.`,
    ...describeGaps(design.coverageGaps),
    ...(design.rows.length > 0
      ? [...designTables(design).flatMap((rows) => ['', ...table(rows)]), '', ...explainDesignColumns(design)]
      : []),
    '',
    `${headlineOf(design)}.`,
    ...indent(explainOutcome(design)),
  ];
}
