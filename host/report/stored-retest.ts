import { runCount, type Experiment, type Retest } from '../../proto/experiment.js';
import { formatCount, plural } from '../numbers/format.js';
import { indent, oneLine, table } from './common/terminal.js';
import { formatSeconds, summariseRetest } from './retest.js';

function describeStimulus(experiment: Experiment): string {
  if (experiment.kind === 'paths') return 'flushes through the reconfigurable paths';
  if (experiment.kind === 'sequence') return `a sequence of ${plural(experiment.inputs.length, 'capture')}`;
  const source =
    experiment.kind === 'plan' ? "the test's patterns" : `streams of ${plural(experiment.shifts, 'shift')}`;
  return `${source}, ${experiment.captures === 0 ? 'flushed' : plural(experiment.captures, 'capture')}`;
}

/** A retest as a dump holds it. Neighbouring observations of one kind share a row. */
export function describeStoredRetest({ method, observations, ending }: Retest, index: number): string[] {
  const rows: { applied: string; seen: string; patterns: number; wireSeconds: number }[] = [];
  for (const { experiment, wireMicroseconds } of observations) {
    const applied = describeStimulus(experiment);
    const seen =
      experiment.kind === 'paths' ? 'verdicts' : `${experiment.masks ? 'compacted ' : ''}${experiment.readout}s`;
    if (rows.at(-1)?.applied !== applied || rows.at(-1)?.seen !== seen)
      rows.push({ applied, seen, patterns: 0, wireSeconds: 0 });
    rows[rows.length - 1].patterns += runCount(experiment);
    rows[rows.length - 1].wireSeconds += wireMicroseconds / 1e6;
  }
  const total = (field: 'patterns' | 'wireSeconds'): number => rows.reduce((sum, row) => sum + row[field], 0);
  const summary = summariseRetest({ patterns: total('patterns'), wireSeconds: total('wireSeconds'), ending });
  const cells = rows.map((row) => [row.applied, row.seen, formatCount(row.patterns), formatSeconds(row.wireSeconds)]);
  return [
    '',
    `Retest ${index + 1}, by the method ${oneLine(method)}: ${summary}`,
    ...indent(table([['applied', 'seen', 'patterns', 'wire time'], ...cells], 'llrr')),
  ];
}
