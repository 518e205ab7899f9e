import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const SHARED = join(ROOT, '../shared');
export const EXAMPLE_CIRCUIT = join(ROOT, 'scenarios/circuits/ecu.bench');
/** Another Python on the path would not see Debian's modules. */
export const PYTHON = '/usr/bin/python3';

/** Skips the running test and says why. In CI nothing may be missing, so there it fails. */
export function skipUnless(context, available, reason) {
  if (available) return;
  if (process.env.CI) throw new Error(`${reason}; CI must provide it`);
  console.log(`\n  skipped "${context.test.title}": ${reason}`);
  context.skip();
}

export function needTool(context, tool) {
  skipUnless(context, spawnSync('sh', ['-c', 'command -v "$0"', tool]).status === 0, `${tool} is not installed`);
}

/** The path of a public circuit, such as `iscas89/s27.bench`. */
export function sharedCircuit(context, name) {
  const file = join(SHARED, 'circuits', name);
  skipUnless(context, existsSync(file), `../shared/circuits/${name} is absent`);
  return file;
}

let scratchRoot;

/** A new empty folder that is removed when the tests end. */
export function scratchFolder() {
  if (!scratchRoot) {
    scratchRoot = mkdtempSync(join(tmpdir(), 'bisd-'));
    process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratchRoot, 'test-'));
}
