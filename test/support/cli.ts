import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './environment.js';

export const BISD = join(ROOT, 'dist/bisd.js');

/** Runs the built command as a user would. */
export function bisd(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BISD, ...args.map(String)], {
    encoding: 'utf8',
    timeout: 60_000,
    maxBuffer: 2 ** 28,
    ...options,
  });
  return { status, stdout, stderr };
}

/** Runs a command that must succeed, and returns its JSON result. */
export function bisdJson(args, options = {}) {
  const { status, stdout, stderr } = bisd([...args, '--json'], options);
  if (status !== 0) throw new Error(`bisd ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
