import type { PlanSettings } from '../../bist/stumps/settings.js';
import type { Row } from './sweep.js';

type Rule = PlanSettings['rule'];

/** What each limit applies to. All are upper bounds but `minResolution`. */
const MEASURES = {
  maxTime: (row) => row.worstCaseTimeMs,
  maxExpectedTime: (row) => row.expectedTimeMs,
  maxKeyCycles: (row) => row.keyCyclesWithUpsets,
  maxMemory: (row) => row.totalBytes,
  maxFalseReject: (row) => row.falseRejectRate,
  maxFalsePermanent: (row, rule) => row.falsePermanentRate[rule],
  minResolution: (row) => row.resolution?.alone.value ?? 0,
} satisfies Record<string, (row: Row, rule: Rule) => number>;

export type LimitName = keyof typeof MEASURES;
export type Limits = Partial<Record<LimitName, number>>;

export interface UnmetLimit {
  readonly name: LimitName;
  readonly limit: number;
  /** The nearest that any setting comes to it while keeping the limits in `given`. */
  readonly best: number;
  readonly given: readonly LimitName[];
}

export type Recommendation = { readonly row: Row } | { readonly unmet: readonly UnmetLimit[] };

/** Comparing eight bits costs next to no coverage. Fewer look good only because they overlook errors. */
export const TOLERABLE_ESCAPE = 2 ** -8;

export const namesIn = (limits: Limits): LimitName[] =>
  (Object.keys(MEASURES) as LimitName[]).filter((name) => limits[name] !== undefined);

function subsetsOf<Item>(items: readonly Item[]): Item[][] {
  const subsets = items.reduce<Item[][]>((found, item) => [...found, ...found.map((some) => [...some, item])], [[]]);
  return subsets.sort((a, b) => a.length - b.length);
}

/** The rows with the least of a measure. */
function least(rows: readonly Row[], measure: (row: Row) => number): Row[] {
  const lowest = Math.min(...rows.map(measure));
  return rows.filter((row) => measure(row) === lowest);
}

/**
 * Where false alarms are limited, the setting that needs the least memory; otherwise the one with the fewest of them.
 * Before either, it avoids settings that overlook errors, or that locate defects measurably worse than another.
 */
function bestOf(rows: readonly Row[], limits: Limits): Row {
  const resolution = Math.max(...rows.map((row) => row.resolution?.alone.low ?? 0));
  const aims = [MEASURES.maxMemory, MEASURES.maxFalseReject];
  const preferences: ((row: Row) => number)[] = [
    (row) => Math.max(row.escapeProbability, TOLERABLE_ESCAPE),
    (row) => Number((row.resolution?.alone.high ?? 1) < resolution),
    ...((limits.maxFalseReject ?? limits.maxFalsePermanent) === undefined ? aims.reverse() : aims),
    MEASURES.maxTime,
  ];
  return preferences.reduce(least, rows)[0];
}

const signOf = (name: LimitName): number => (name === 'minResolution' ? -1 : 1);

export function rowsKeeping(rows: readonly Row[], limits: Limits, rule: Rule, names = namesIn(limits)): Row[] {
  return rows.filter((row) =>
    names.every((name) => signOf(name) * (MEASURES[name](row, rule) - Number(limits[name])) <= 0),
  );
}

/** The best of the rows that keep every limit, or else the limits that stand in the way. */
export function recommend(rows: readonly Row[], limits: Limits, rule: Rule): Recommendation {
  const keeping = (names: LimitName[]): Row[] => rowsKeeping(rows, limits, rule, names);
  const impossible = subsetsOf(namesIn(limits)).filter((names) => keeping(names).length === 0);
  if (impossible.length === 0) return { row: bestOf(keeping(namesIn(limits)), limits) };

  // Only the smallest conflicts are told, since a limit that joins one is not to blame.
  const conflicts = impossible.filter((names) => names.length === impossible[0].length);
  const unmet = conflicts.flatMap((names) =>
    names.map((name) => {
      const given = names.filter((other) => other !== name);
      const [nearest] = least(keeping(given), (row) => MEASURES[name](row, rule) * signOf(name));
      return { name, limit: Number(limits[name]), best: MEASURES[name](nearest, rule), given };
    }),
  );
  return { unmet };
}
