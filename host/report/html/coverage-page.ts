import type { CoverageReport } from '../../../bist/atpg/coverage-report.js';
import { formatBytes, formatCount, formatMilliseconds, plural } from '../../numbers/format.js';
import { describeGaps } from '../common/coverage-gaps.js';
import { accountRows, adviceOn, formatTestCoverage, missedFaults, modelsOf } from '../coverage-report.js';
import { describeCircuit, formatCoverage } from '../coverage.js';
import type { PlanSummary } from '../plan-summary.js';
import { chart, CHART_WIDTH } from './chart.js';
import type { Markup } from './markup.js';
import { banner, bullets, facts, figure, htmlTable, page, pageSection } from './page.js';

const MODEL_NAMES = { stuckAt: 'stuck-at', transition: 'transition' } as const;

interface Axis {
  readonly title: string;
  /** The patterns that come before the axis begins. */
  readonly offset: number;
  readonly scale?: { readonly type: 'log'; readonly base: number };
}

function curveChart({ coverage }: PlanSummary, curve: CoverageReport['curve'], axis: Axis): Promise<Markup> {
  const values = curve.flatMap((point) =>
    (['stuckAt', 'transition'] as const).map((model) => ({
      model: MODEL_NAMES[model],
      patterns: point.patterns - axis.offset,
      coverage: point[model] / coverage[model].collapsed.faults,
    })),
  );
  return chart(`Coverage against ${axis.title}`, {
    width: CHART_WIDTH,
    height: 220,
    data: { values },
    mark: { type: 'line', point: true },
    encoding: {
      x: {
        field: 'patterns',
        type: 'quantitative',
        title: axis.title,
        scale: { ...axis.scale, nice: false },
        axis: { format: ',d', tickMinStep: 1, labelFlush: false },
      },
      y: { field: 'coverage', type: 'quantitative', scale: { zero: false }, axis: { format: '~%' } },
      color: { field: 'model', type: 'nominal', title: null },
    },
  });
}

async function curveFigures(summary: PlanSummary, { curve, randomPatterns }: CoverageReport): Promise<Markup[]> {
  const random = curve.filter(({ patterns }) => patterns <= randomPatterns);
  const seeded = curve.slice(random.length - 1);
  const first = await curveChart(summary, random, {
    title: 'pseudo-random patterns',
    offset: 0,
    scale: { type: 'log', base: 2 },
  });
  const figures = [figure(first, 'The share of all collapsed faults that is detected, on a logarithmic axis.')];
  if (seeded.length === 1) return figures;
  const second = await curveChart(summary, seeded, {
    title: 'seeded patterns',
    offset: randomPatterns,
  });
  return [...figures, figure(second, 'What the stored seeds add.')];
}

export async function coveragePage(summary: PlanSummary, report: CoverageReport): Promise<string> {
  const { stuckAt } = report;
  const isComplete =
    summary.coverageGaps.every(({ kind }) => kind === 'untested-cell') &&
    modelsOf(report).every(([, model]) => missedFaults(model) === 0);
  return page(`coverage of ${summary.circuit.name}`, [
    banner(
      isComplete ? 'good' : 'caution',
      `${formatTestCoverage(stuckAt)} of the testable stuck-at faults are detected`,
      `That is ${formatCoverage(stuckAt)} of all ${plural(stuckAt.faults, 'collapsed fault')}, with ${formatCount(stuckAt.untestable)} proved untestable.`,
    ),
    bullets(describeGaps(summary.coverageGaps)),
    facts({
      Circuit: describeCircuit(summary.circuit),
      Plan: summary.fingerprint,
      Patterns: `${formatCount(report.randomPatterns)} pseudo-random, ${formatCount(summary.seededPatterns)} seeded`,
      LFSR: plural(summary.lfsrWidth, 'bit'),
      'Seed memory': formatBytes(summary.memory.seedBytes),
      'Test time': formatMilliseconds(summary.testTimeMs),
    }),
    bullets(adviceOn(report)),
    pageSection('Coverage curve', await curveFigures(summary, report)),
    modelsOf(report).map(([name, model]) => pageSection(`Collapsed ${name} faults`, htmlTable(accountRows(model)))),
  ]);
}
