import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import type { Progress } from '../../bist/progress.js';

const PATIENCE_MS = 500;
let showing: SingleBar | undefined;

function startBar(label: string, total: number): SingleBar {
  const library = createRequire(import.meta.url)('cli-progress') as typeof import('cli-progress');
  const format = `${label} [{bar}] {percentage}%  {value}/{total}  {eta_formatted} left`;
  const bar = new library.SingleBar({
    format,
    stream: process.stderr,
    clearOnComplete: true,
    etaBuffer: 100,
    linewrap: true,
  });
  bar.start(total, 0);
  return bar;
}

export function hideProgress(): void {
  showing?.stop();
  showing = undefined;
}

/** A bar on standard error. It appears only on a terminal, and only once the work has proved to be slow. */
export function progressBar(label: string): Progress {
  const started = performance.now();
  return (done, total) => {
    if (done >= total) return hideProgress();
    if (performance.now() - started < PATIENCE_MS || !process.stderr.isTTY) return;
    showing ??= startBar(label, total);
    showing.setTotal(total);
    showing.update(done);
  };
}
