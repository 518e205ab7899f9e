// The process that carries out the page's tasks, one at a time. It is no thread, since the serial driver works on none.
import { problemOf } from '../problems.js';
import { TaskRunner, type TaskNews, type TaskOrder } from '../task-runner.js';
import type { Problem, Step } from '../task.js';

export type WorkerNews = TaskNews | { readonly ended: { readonly problem?: Problem } };

const PROGRESS_INTERVAL_MS = 50;

let lastProgress: { readonly step?: Step; readonly atMs: number } = { atMs: 0 };

function tell(news: WorkerNews): void {
  if ('progress' in news) {
    const [{ step }, atMs] = [news.progress, performance.now()];
    if (step === lastProgress.step && atMs < lastProgress.atMs + PROGRESS_INTERVAL_MS) return;
    lastProgress = { step, atMs };
  }
  process.send?.(news);
}

async function carryOut(order: TaskOrder): Promise<void> {
  try {
    await new TaskRunner(order, tell).run();
    tell({ ended: {} });
  } catch (error) {
    tell({ ended: { problem: problemOf(error) } });
  }
}

process.on('message', (order: TaskOrder) => void carryOut(order));
process.on('disconnect', () => process.exit());

// The charts' library takes longer to load than a usual diagnosis takes, so it loads while the technician chooses a port.
void import('../../report/html/diagnosis-page.js');
