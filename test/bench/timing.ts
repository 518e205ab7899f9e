import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BISD } from '../support/cli.js';
import { scratchFolder } from '../support/environment.js';

const USAGE_FILE = join(scratchFolder(), 'usage');
const HAS_GNU_TIME = spawnSync('time', ['-f', '%M', 'true']).status === 0;

export const bisdCommand = (...args) => [process.execPath, BISD, ...args.map(String)];

/** Runs a whole process. Returns its wall time in seconds, its output, and its peak memory in MiB if GNU time is there. */
export function timed(command) {
  const [program, ...args] = HAS_GNU_TIME ? ['time', '-f', '%M', '-o', USAGE_FILE, ...command] : command;
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  return { seconds, stdout, mebibytes: HAS_GNU_TIME ? Number(readFileSync(USAGE_FILE, 'utf8')) / 1024 : NaN };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const rounded = (value) => Number(value.toPrecision(3));

/** Runs each of `commands` right after `reference`, so that a machine whose speed drifts slows both alike. */
export function alternate(reference, commands) {
  const pairs = commands.map((command) => ({ theirs: timed(reference), ours: timed(command) }));
  const ratios = pairs.map(({ ours, theirs }) => ours.seconds / theirs.seconds);
  return {
    seconds: rounded(median(pairs.map(({ ours }) => ours.seconds))),
    'reference s': rounded(median(pairs.map(({ theirs }) => theirs.seconds))),
    'median ratio': rounded(median(ratios)),
    'worst ratio': rounded(Math.max(...ratios)),
    'peak MiB': Math.round(Math.max(...pairs.map(({ ours }) => ours.mebibytes))),
  };
}
