#!/usr/bin/env node
// The executable. The build names the commands that have a bundle of their own; all others share one.
import { guardPagesMayNotFit, NO_GUARD_PAGES } from '../../bist/address-space.js';

declare const OWN_BUNDLES: string;

/** Marks the process that `relaunch` starts. */
const RELAUNCHED = 'BISD_RELAUNCHED';

/** Runs the same command in a second process without guard pages, and ends as that one does. */
async function relaunch(): Promise<void> {
  const [{ spawn }, { isatty }] = await Promise.all([import('node:child_process'), import('node:tty')]);
  const child = spawn(process.execPath, [NO_GUARD_PAGES, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // The C library would reserve 64 MiB or more for each thread's allocations.
    env: { MALLOC_ARENA_MAX: '4', ...process.env, [RELAUNCHED]: '1' },
  });
  process.on('SIGTERM', () => child.kill('SIGTERM'));
  // A terminal sends its Ctrl-C to both processes, and a second one would cut the clean-up short.
  process.on('SIGINT', () => isatty(0) || isatty(2) || child.kill('SIGINT'));
  child.on('error', (error) => {
    console.error(`bisd cannot start within the limit that ulimit -v sets: ${error.message}`);
    process.exit(1);
  });
  child.on('exit', (status, signal) => {
    process.exitCode = status ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

/** A kill cannot be passed on, so the second process watches for the end of the first. */
function endWithLauncher(): void {
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
}

if (guardPagesMayNotFit()) {
  await relaunch();
} else {
  if (process.env[RELAUNCHED]) endWithLauncher();
  const [, , command] = process.argv;
  const bundle = `./${OWN_BUNDLES.split(' ').includes(command) ? command : 'cli'}.js`;
  await import(bundle);
}
