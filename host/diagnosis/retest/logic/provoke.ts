import { formatCount } from '../../../quantities.js';
import type { Bench } from '../stage.js';
import type { Examiner } from './examiner.js';
import { Survey } from './survey.js';

/** With so few failures, an intermittent defect is given more chances, in up to so many rounds. */
const [FEW_FAILURES, MOST_REPEATS] = [6, 3];

/** Gets the unit to fail on the bench as it did in the field, if it still will. */
export async function provoke(bench: Bench, examiner: Examiner): Promise<void> {
  const { log } = examiner;
  const { records } = bench.memory;
  let failures = 0;
  async function step(purpose: string, run: () => Promise<number>): Promise<void> {
    if ((await run()) === 0) return;
    const before = failures;
    failures = log.opaque.length + new Survey(log, []).open.length;
    bench.report(purpose, failures > before ? `${formatCount(failures - before)} failed` : 'all passed');
  }

  await step('rerun the test', () => examiner.rerun());
  const isSteady = failures >= records.length && records.every(({ classification }) => classification === 'permanent');
  for (let round = 0; round < MOST_REPEATS && failures < FEW_FAILURES && !isSteady; round++)
    await step('repeat sessions that failed', () => examiner.repeatSuspectPatterns());
}
