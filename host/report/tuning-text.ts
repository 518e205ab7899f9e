import { formatBytes, formatCount, formatHertz, formatMilliseconds, plural } from '../numbers/format.js';
import { namesIn, TOLERABLE_ESCAPE, type LimitName, type UnmetLimit } from '../tuning/recommend.js';
import type { Resolution, Row } from '../tuning/sweep.js';
import type { Tuning } from '../tuning/tuning.js';
import { describeGaps } from './common/coverage-gaps.js';
import { indent, table } from './common/terminal.js';
import { formatRate, modelTable, simulationTable } from './tuning-tables.js';

const LIMITS: Record<LimitName, { readonly flag: string; readonly format: (value: number) => string }> = {
  maxTime: { flag: '--max-time', format: formatMilliseconds },
  maxExpectedTime: { flag: '--max-expected-time', format: formatMilliseconds },
  maxKeyCycles: { flag: '--max-key-cycles', format: formatCount },
  maxMemory: { flag: '--max-memory', format: (bytes) => `${formatCount(bytes)} B` },
  maxFalseReject: { flag: '--max-false-reject', format: formatRate },
  maxFalsePermanent: { flag: '--max-false-permanent', format: formatRate },
  minResolution: { flag: '--min-resolution', format: formatRate },
};

const spell = (name: LimitName, value: number): string => `${LIMITS[name].flag} ${LIMITS[name].format(value)}`;

export const describeLimits = ({ limits }: Tuning): string =>
  namesIn(limits)
    .map((name) => spell(name, Number(limits[name])))
    .join(', ');

export function describeUnmet({ name, limit, best, given }: UnmetLimit): string {
  const company = given.length > 0 ? ` together with ${given.map((other) => LIMITS[other].flag).join(' and ')}` : '';
  return `${spell(name, limit)} cannot be met${company}: the best is ${LIMITS[name].format(best)}.`;
}

export const formatUpsetRate = (perMillisecond: number): string => `${Number(perMillisecond.toPrecision(4))}/ms`;

export const POLICY_EFFECTS = {
  stop: 'stops at the first session that fails every attempt',
  fill: 'runs on after a session that fails every attempt',
};

export const describeSetting = (row: Row): string =>
  `${plural(row.sessions, 'session')} of ${plural(row.sessionLength, 'pattern')}, ${plural(row.attempts, 'attempt')}, ${row.reference} golden signatures`;

export const describePromise = (row: Row): string =>
  `False rejects ${formatRate(row.falseRejectRate)}; ${formatMilliseconds(row.expectedTimeMs)} expected, ${formatMilliseconds(row.worstCaseTimeMs)} at worst; ${formatBytes(row.totalBytes)} on chip.`;

/** What the figures of a recommended row do not say. */
export function cautions({ test }: Tuning, row: Row): string[] {
  const remarks: [boolean, string][] = [
    [
      test.plan === undefined,
      `Name your files. The figures hold if the longest chain has ${plural(test.shiftsPerPattern - 1, 'cell')}, since a pattern takes one shift more; --chains sets it.`,
    ],
    [
      row.patterns > test.patterns,
      `The test is rounded up to ${plural(row.patterns, 'pattern')}, to fill its last session.`,
    ],
    [
      row.escapeProbability > TOLERABLE_ESCAPE,
      `Comparing so few bits misses ${formatRate(row.escapeProbability)} of the defects that only one session detects.`,
    ],
    [
      row.sessionLength >= test.misrWidth,
      `A ${test.misrWidth}-bit signature of ${plural(row.sessionLength, 'pattern')} says little about an intermittent defect; shorter sessions locate it better.`,
    ],
    [test.policy === 'stop', 'A test that stops leaves few signatures to diagnose from; compare --policy fill.'],
  ];
  return remarks.filter(([applies]) => applies).map(([, remark]) => remark);
}

export function explainDiagnosis(rows: readonly { readonly resolution?: Resolution }[]): string[] {
  const defects = rows.find((row) => row.resolution)?.resolution?.defects;
  if (defects === undefined) return [];
  return [
    `The last three columns are shares of ${plural(defects, 'defect')} drawn from all sites, detectable or not, with 95% intervals. A first hit has the true site in the top suspect. With a resolution of one, that suspect holds no other fault.`,
  ];
}

export const explainColumns = ({ rows }: Tuning): string[] => [
  'Pass and time are for one test of a fault-free chip. "Permanent" is how often each rule calls that chip defective.',
  ...explainDiagnosis(rows),
];

/** Undefined if the firmware was not run. */
export function describeAgreement({ rows }: Tuning): string | undefined {
  const runs = rows.at(0)?.simulated?.runs;
  if (runs === undefined) return undefined;
  const agreeing = rows.filter(({ simulated }) => simulated?.agrees).length;
  const chance = agreeing < rows.length ? ' By chance alone, about one row in 50 falls outside.' : '';
  return `The model is within the 99% intervals of ${plural(runs, 'run')} of the firmware in ${formatCount(agreeing)} of ${plural(rows.length, 'row')}.${chance}`;
}

function describeChoice(tuning: Tuning): string[] {
  const { recommendation, unmet } = tuning;
  if (unmet.length > 0) return ['No setting in this sweep keeps the limits.', ...indent(unmet.map(describeUnmet))];
  if (!recommendation) return ['For a recommendation, set a limit: --max-false-reject, --max-time or --max-memory.'];
  return [
    `Recommended: ${describeSetting(recommendation)}`,
    ...indent([describePromise(recommendation), ...cautions(tuning, recommendation)]),
    '',
    recommendation.command,
  ];
}

export function describeTuning(tuning: Tuning): string[] {
  const { test, rows } = tuning;
  const agreement = describeAgreement(tuning);
  return [
    `${plural(test.patterns, 'pattern')} of ${plural(test.shiftsPerPattern, 'shift')} at ${formatHertz(test.clockHz)}, with ${formatUpsetRate(test.upsetRatePerMs)} unmasked upsets. The test ${POLICY_EFFECTS[test.policy]}.`,
    ...describeGaps(tuning.coverageGaps),
    '',
    ...table(modelTable(rows), 'rrrl'),
    '',
    ...explainColumns(tuning),
    ...(agreement === undefined ? [] : ['', ...table(simulationTable(rows), 'rrrl'), '', agreement]),
    '',
    ...describeChoice(tuning),
  ];
}
