/** A scenario's expectations in the JUnit XML that continuous integration servers read. */
import { formatCount } from '../../numbers/format.js';
import { html } from './markup.js';
import { labelOf } from '../runs/figures.js';
import type { RunsResult } from '../runs/runs-result.js';
import type { Check, ScenarioResult } from '../scenario-result.js';

export interface Suite {
  readonly name: string;
  readonly checks: readonly Check[];
}

/** Every suite has this case, since a server may take a report without any for a failure. */
const finished = (wanted: number, done = wanted): Check => ({
  key: 'finished runs',
  expected: formatCount(wanted),
  actual: formatCount(done),
  met: done === wanted,
});

export const suiteOfChecks = (name: string, checks: readonly Check[]): Suite => ({
  name,
  checks: [finished(1), ...checks],
});

export const suiteOfLife = ({ title, visits }: ScenarioResult): Suite =>
  suiteOfChecks(
    title,
    visits.flatMap(({ afterKeyCycle, checks }) =>
      checks.map((check) => ({ ...check, key: `${check.key} after key cycle ${afterKeyCycle}` })),
    ),
  );

export const suitesOfRuns = ({ title, rows, runs }: RunsResult): Suite[] =>
  rows.map((row) => ({
    name: [title, labelOf(row.set)].filter(Boolean).join(' with '),
    checks: [finished(runs, row.runs), ...row.checks],
  }));

/** The escapes of the HTML pages are numeric, so they suit XML too. XML also forbids two more characters. */
const escaped = (text: string): string => html`${text.replace(/[\ufffe\uffff]/g, '\ufffd')}`.text;

const counts = (checks: readonly Check[]): string =>
  `tests="${checks.length}" failures="${checks.filter(({ met }) => !met).length}" errors="0"`;

function testCase(suite: string, { key, expected, actual, met }: Check): string {
  const message = escaped(`expected ${key} to be ${expected}, ${met ? 'and' : 'but'} it is ${actual}`);
  const body = met ? `<system-out>${message}</system-out>` : `<failure message="${message}">${message}</failure>`;
  return `    <testcase classname="${escaped(suite)}" name="${escaped(key)}">${body}</testcase>`;
}

export function junitXml(suites: readonly Suite[]): string {
  const lines = suites.flatMap(({ name, checks }) => [
    `  <testsuite name="${escaped(name)}" ${counts(checks)}>`,
    ...checks.map((check) => testCase(name, check)),
    '  </testsuite>',
  ]);
  const all = counts(suites.flatMap(({ checks }) => checks));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="bisd" ${all}>`,
    ...lines,
    '</testsuites>',
    '',
  ].join('\n');
}
