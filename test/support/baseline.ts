import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { needTool, scratchFolder, SHARED, skipUnless } from './environment.js';

export const BASELINE_SOURCE = join(SHARED, 'baseline/grade.c');
let built;

/** Compiles the native fault simulator that we are measured against, and returns its path. */
export function buildBaseline() {
  if (built) return built;
  const program = join(scratchFolder(), 'grade');
  execFileSync('cc', ['-O3', '-march=native', '-w', '-Wno-psabi', '-o', program, BASELINE_SOURCE]);
  return (built = program);
}

export function needBaseline(context) {
  needTool(context, 'cc');
  skipUnless(context, existsSync(BASELINE_SOURCE), '../shared/baseline is absent');
  return buildBaseline();
}
