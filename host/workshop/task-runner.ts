import type { Progress } from '../../bist/progress.js';
import { testTimeMs, timingOf } from '../../bist/stumps/cost.js';
import { clippedName } from '../../proto/messages.js';
import { retestIntoFile } from '../diagnosis/retest-unit.js';
import { GrowingDump, readDump } from '../files/dump-file.js';
import { MissingPlanError } from '../files/plan-folder.js';
import { clear, covers, isClear } from '../link/clear.js';
import { identify } from '../link/identify.js';
import { LinkClient } from '../link/link-client.js';
import { portAt } from '../link/ports.js';
import { pull } from '../link/pull.js';
import { runTest } from '../link/run-test.js';
import { checkKey } from '../link/unlock.js';
import { formatCount } from '../numbers/format.js';
import { examine, planFor, readUnit, type ExamineOptions } from './check.js';
import { ProblemError } from './problems.js';
import type { Step, StepProgress, Task } from './task.js';
import { VisitFolder, type Visit } from './visit-folder.js';
import type { LineSettings } from './visit-notes.js';

/** What all the tasks of one workshop share. */
export interface WorkshopSettings extends Pick<ExamineOptions, 'plans' | 'threads' | 'timeLimitMs'> {
  /** The folder of visits. */
  readonly out: string;
  readonly timeoutMs?: number;
}

export interface TaskOrder {
  readonly task: Task;
  readonly settings: WorkshopSettings;
  readonly key?: Uint8Array;
}

export type TaskNews = { readonly progress: StepProgress } | { readonly filed: string };

/** The unit says only that it is working, so the share is an estimate. Repeated sessions make a test outlast it. */
function testProgress(runningMs: number, plannedMs = 0): StepProgress {
  if (runningMs >= plannedMs) return { step: 'test', detail: 'The unit reports that it is still testing' };
  const detail = `By its plan, the test takes about ${formatCount(Math.ceil(plannedMs / 1000))} s`;
  return { step: 'test', share: runningMs / plannedMs, detail };
}

/** Carries out one task of the workshop's page. All but a clear and a late diagnosis file a new visit. */
export class TaskRunner {
  private readonly folder: VisitFolder;

  constructor(
    private readonly order: TaskOrder,
    private readonly tell: (news: TaskNews) => void,
  ) {
    this.folder = new VisitFolder(order.settings.out);
  }

  async run(): Promise<void> {
    const { task } = this.order;
    switch (task.kind) {
      case 'read':
        return this.diagnose(await this.withUnit(task.line, (client) => this.read(client, 'read', task.line)));
      case 'test':
        return this.diagnose(await this.withUnitOf(task, (client, visit) => this.test(client, visit, task.line)));
      case 'retest':
        return this.withUnitOf(task, (client) => this.retest(client, task.line));
      case 'clear':
        return this.withUnitOf(task, (client, visit) => this.clear(client, visit));
      case 'diagnose':
        return this.diagnose(this.visit(task.visit));
    }
  }

  private visit(id: string): Visit {
    const visit = this.folder.get(id);
    if (visit) return visit;
    throw new Error(`The visit ${id} is no longer in ${this.folder.path}.`);
  }

  /** Begins a step, and gives the function that reports its progress. */
  private begin(step: Step, noun: string): Progress {
    this.tell({ progress: { step } });
    return (done, total) =>
      this.tell({
        progress: {
          step,
          share: total > 0 ? done / total : 0,
          detail: `${formatCount(done)} of ${formatCount(total)} ${noun}`,
        },
      });
  }

  private async withUnit<Result>(
    { port, baud }: LineSettings,
    use: (client: LinkClient) => Promise<Result>,
  ): Promise<Result> {
    return LinkClient.using(await portAt(port, baud), { timeoutMs: this.order.settings.timeoutMs }, use);
  }

  /** Goes on only with the visit's own unit, and with a key that it accepts. */
  private withUnitOf<Result>(
    task: { readonly line: LineSettings; readonly visit: string },
    use: (client: LinkClient, visit: Visit) => Promise<Result>,
  ): Promise<Result> {
    const visit = this.visit(task.visit);
    return this.withUnit(task.line, async (client) => {
      const { unit } = await identify(client);
      if (unit !== clippedName(visit.unit)) {
        const advice = `This is unit ${unit}, and the visit is of unit ${visit.unit}. Nothing was done.`;
        throw new ProblemError({ title: 'Another unit is connected', advice, wayOn: 'read' });
      }
      await checkKey(client, this.order.key);
      return use(client, visit);
    });
  }

  private async read(client: LinkClient, purpose: 'read' | 'test', line: LineSettings): Promise<Visit> {
    const visit = await readUnit(client, this.folder, { purpose, line }, this.begin('pull', 'bytes'));
    this.tell({ filed: visit.id });
    return visit;
  }

  /** How long the test takes by its plan. A unit can be tested without that, and the diagnosis says what is amiss. */
  private plannedTestMs(visit: Visit): number | undefined {
    const file = this.folder.fileOf(visit, 'dump');
    try {
      const { settings, stumps } = planFor(this.order.settings.plans, readDump(file), file);
      return testTimeMs(settings, timingOf(stumps));
    } catch {
      return undefined;
    }
  }

  private async test(client: LinkClient, visit: Visit, line: LineSettings): Promise<Visit> {
    const plannedMs = this.plannedTestMs(visit);
    await runTest(client, this.order.key, (runningMs) => this.tell({ progress: testProgress(runningMs, plannedMs) }));
    return this.read(client, 'test', line);
  }

  private async retest(client: LinkClient, line: LineSettings): Promise<void> {
    const { key, settings } = this.order;
    const visit = await this.read(client, 'read', line);
    const options = { ...settings, key, runProgress: this.begin('retest', 'patterns of this step') };
    await this.examine(visit, {
      retest: (file, plan, dump) => retestIntoFile(new GrowingDump(file, file), plan, dump, client, options),
    });
  }

  private diagnose(visit: Visit): Promise<void> {
    return this.examine(visit, { progress: this.begin('diagnose', 'signatures explained') });
  }

  private async examine(visit: Visit, options: Pick<ExamineOptions, 'retest' | 'progress'>): Promise<void> {
    const onDiagnosed = (): void => this.tell({ progress: { step: 'report' } });
    try {
      const { failure } = await examine(this.folder, visit, { ...this.order.settings, ...options, onDiagnosed });
      if (failure) throw failure;
    } catch (error) {
      // The visit's own page says so, and offers the way on.
      if (!(error instanceof MissingPlanError)) throw error;
    }
  }

  private async clear(client: LinkClient, visit: Visit): Promise<void> {
    const readout = await pull(client, this.begin('pull', 'bytes'));
    if (!isClear(readout.dump.memory)) {
      if (!covers(readDump(this.folder.fileOf(visit, 'dump')), readout.dump)) {
        const advice =
          'Its memory has changed since this visit, so nothing was cleared. Read it again, and clear it from there.';
        throw new ProblemError({ title: 'The unit holds something that is not saved', advice, wayOn: 'read' });
      }
      this.tell({ progress: { step: 'clear' } });
      await clear(client, readout, this.order.key);
    }
    this.folder.annotate(visit, { clearedAt: new Date().toISOString() });
  }
}
