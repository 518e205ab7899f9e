import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BISD } from './cli.js';
import { needTool, scratchFolder } from './environment.js';

const running = new Set();

/** Starts a program beside the tests, which go on serving their own end of the link. */
export function start(program, args, options = {}) {
  const child = spawn(program, args.map(String), { timeout: 50_000, killSignal: 'SIGKILL', ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  const handle = {
    ended,
    stdin: child.stdin,
    stop: (signal = 'SIGTERM') => (child.kill(signal), ended),
    /** Waits for standard output to match. */
    async prints(pattern) {
      await until(() => pattern.test(output.stdout) || child.exitCode !== null);
      const match = pattern.exec(output.stdout);
      if (!match) throw new Error(`${program} ended without printing ${pattern}: ${output.stderr}`);
      return match;
    },
  };
  running.add(handle);
  return handle;
}

export const startBisd = (args, options = {}) => start(process.execPath, [BISD, ...args], options);

export async function stopAll() {
  await Promise.all([...running].map((handle) => handle.stop()));
  running.clear();
}

export async function until(condition) {
  for (let waits = 0; !condition(); waits++) {
    if (waits > 3000) throw new Error(`gave up waiting for ${condition}`);
    await sleep(10);
  }
}

/** Two pseudo-terminals joined like the ends of a null-modem cable. */
export async function serialCable(context, folder = scratchFolder()) {
  needTool(context, 'socat');
  const ends = ['unit', 'host'].map((name) => join(folder, `tty-${name}`));
  const socat = start(
    'socat',
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
  );
  await until(() => ends.every(existsSync));
  return { folder, unitEnd: ends[0], hostEnd: ends[1], unplug: socat.stop };
}
