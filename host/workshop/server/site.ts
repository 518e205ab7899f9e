import type { Frame } from '../page/layout.js';
import type { WorkshopSettings } from '../task-runner.js';
import type { Job } from '../task.js';
import type { Visit, VisitFolder } from '../visit-folder.js';
import { JobList } from './job-list.js';
import { HttpError } from './request-guard.js';
import type { HttpResponse } from './responses.js';

export interface SiteOptions extends WorkshopSettings {
  /** The port to offer first. */
  readonly port?: string;
  readonly baud: number;
  readonly key?: Uint8Array;
}

/** A path's pattern, and what answers it, given the pattern's groups and the query or the form. */
export type Route<Input> = readonly [
  RegExp,
  (site: Site, groups: readonly string[], input: Input) => HttpResponse | Promise<HttpResponse>,
];

export const notFound = (): HttpError =>
  new HttpError(404, 'There is no such page', 'Every visit that was saved can be found by its serial number.');

/** All that the server knows. The browser keeps nothing, so a reload loses nothing. */
export class Site {
  readonly jobs: JobList;
  /** By serial number. They are never written anywhere. */
  readonly typedKeys = new Map<string, Uint8Array>();

  constructor(
    readonly options: SiteOptions,
    readonly folder: VisitFolder,
    private readonly token: string,
  ) {
    const { plans, out, threads, timeLimitMs, timeoutMs } = options;
    this.jobs = new JobList({ plans, out, threads, timeLimitMs, timeoutMs }, (job) => this.forgetRefusedKey(job));
  }

  frame(): Frame {
    return { token: this.token, running: this.jobs.running };
  }

  keyFor(unit: string): Uint8Array | undefined {
    return this.typedKeys.get(unit) ?? this.options.key;
  }

  visit(id: string): Visit {
    const visit = this.folder.get(id);
    if (!visit) throw notFound();
    return visit;
  }

  job(id: string): Job {
    const job = this.jobs.get(id);
    if (!job) throw notFound();
    return job;
  }

  /** Each further use of a wrong key would count towards the unit's delay. */
  private forgetRefusedKey({ visit: id, problem }: Job): void {
    const visit = problem?.wayOn === 'key' && id !== undefined ? this.folder.get(id) : undefined;
    if (visit) this.typedKeys.delete(visit.unit);
  }
}
