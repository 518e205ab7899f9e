import type { Plan } from '../../bist/plan/plan.js';
import type { Dump } from '../../proto/unit-memory.js';
import { formatCount, formatSpan, plural } from '../numbers/format.js';
import { describeBlockTruths } from './casp/life-text.js';
import { indent, table } from './common/terminal.js';
import { describeDiagnosis } from './diagnosis-text.js';
import { describePlan, summarisePlan } from './plan-summary.js';
import type { InjectedDefect, ScenarioResult, TimelineEntry, Truth, VisitResult } from './scenario-result.js';

export function timelineRow({ firstKeyCycle: first, lastKeyCycle: last, kind, text }: TimelineEntry): string[] {
  return [formatSpan(first, last), kind, text];
}

function describeInjected({ defect, onset, located, rank, latency }: InjectedDefect): string {
  const found = located ? 'is in the first suspect' : rank ? `is only in suspect ${rank}` : 'was not named';
  const late =
    latency && latency.keyCycles > 1
      ? `was detected in key cycle ${formatCount(onset + latency.keyCycles - 1)} and `
      : '';
  return `${defect}, since key cycle ${formatCount(onset)}, ${latency ? late : 'failed no test and '}${found}`;
}

export function describeTruth({ verdicts, defects, falseDefects, agrees }: Truth): string[] {
  const facts = [
    `the right verdict is ${verdicts.join(' or ')}`,
    ...defects.map(describeInjected),
    ...(falseDefects === undefined ? ['the silicon is another netlist, whose differences are not scored'] : []),
    ...(falseDefects ? [`${plural(falseDefects, 'reported defect')} not on the chip`] : []),
  ];
  return [`The diagnosis ${agrees ? 'agrees with' : 'DIFFERS from'} the injected truth:`, ...indent(facts)];
}

export function describeChecks({ visits }: ScenarioResult): string[] {
  const checks = visits.flatMap(({ afterKeyCycle, checks }) => checks.map((check) => ({ afterKeyCycle, ...check })));
  const missed = checks.filter(({ met }) => !met);
  if (checks.length === 0) return ['The scenario has no expectations.'];
  if (missed.length === 0) return [`${plural(checks.length, 'expectation')} met.`];
  const lines = missed.map(
    ({ afterKeyCycle, key, expected, actual }) =>
      `after key cycle ${formatCount(afterKeyCycle)}: expected ${key} to be ${expected}, but it is ${actual}`,
  );
  return [`FAILED ${missed.length} of ${plural(checks.length, 'expectation')}:`, ...indent(lines)];
}

/** The life of the unit, then the last visit's report as a technician gets it, then how right that is. */
export function describeScenario(result: ScenarioResult, plan: Plan, lastDump: Dump): string[] {
  const { afterKeyCycle, diagnosis, truth, blocks } = result.visits.at(-1) as VisitResult;
  const paragraphs = [
    [result.title.replaceAll('\n', ' '), ...indent(result.description.split('\n').filter(Boolean))],
    describePlan(summarisePlan(plan)),
    ['Timeline', ...indent(table([['key cycle'], ...result.timeline.map(timelineRow)], 'rll'))],
    [
      `Workshop report after key cycle ${formatCount(afterKeyCycle)}`,
      ...indent(describeDiagnosis(diagnosis, plan, lastDump)),
    ],
    describeTruth(truth),
    ...(blocks ? [describeBlockTruths(blocks)] : []),
    describeChecks(result),
  ];
  return paragraphs.flatMap((lines) => ['', ...lines]).slice(1);
}
