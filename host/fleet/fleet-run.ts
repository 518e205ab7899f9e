import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { entryOf } from '../../bist/derived.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Progress } from '../../bist/progress.js';
import { encodeDump } from '../../proto/dump-file.js';
import { scanRecordsOf } from '../../proto/record-kinds.js';
import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import type { FailedUnit, FleetSummary, FleetUnit } from '../report/fleet-result.js';
import { isShortage, MachineError } from '../threads/machine-fault.js';
import { anonymise, type AnonymousDump } from './anonymous-dump.js';
import { Census } from './census.js';
import type { Diagnoser, Job, Outcome } from './diagnoser.js';
import type { DumpFolder } from './dump-folder.js';
import type { Journal } from './journal.js';
import type { PlanSet } from './plan-set.js';

/** A dump that has been read and checked. */
interface Case {
  readonly file: string;
  readonly plan: Plan;
  readonly job: Job;
  readonly restore: AnonymousDump['restore'];
  readonly oldestRecord?: number;
}

/** Dumps that are read ahead of the oldest one without a result. They keep the workers busy, and bound the memory. */
const READ_AHEAD = 256;

const earliest = (cycles: readonly number[]): number | undefined =>
  cycles.length > 0 ? cycles.reduce((a, b) => Math.min(a, b)) : undefined;

const oldestRecordIn = (memory: UnitMemory): number | undefined =>
  earliest([
    ...[...memory.records, ...scanRecordsOf(memory)].map(({ firstKeyCycle }) => firstKeyCycle),
    ...(memory.casp?.findings ?? []).map(({ keyCycle }) => keyCycle),
  ]);

const machineFailed = (file: string, { message }: Error): MachineError =>
  new MachineError(`this machine could not diagnose ${file}, so the run has stopped: ${message}`);

export function jobFor(dump: Dump): Job {
  // A copy, because a small buffer shares its memory with others, and all of that would be sent to a thread.
  const bytes = new Uint8Array(encodeDump(dump));
  const key = createHash('sha256').update(bytes).digest('hex').slice(0, 32);
  return { key, fingerprint: dump.identity.planFingerprint, dump: bytes };
}

/** Diagnoses a folder. Evidence that several units share, or that the journal already holds, is not diagnosed again. */
export class FleetRun {
  private readonly running = new Map<string, Promise<Outcome>>();

  constructor(
    private readonly folder: DumpFolder,
    private readonly plans: PlanSet,
    private readonly diagnoser: Diagnoser,
    private readonly journal: Journal,
  ) {}

  /** `onUnit` is told of the units in the order of the folder, each as soon as it and all before it are done. */
  async diagnoseAll(progress?: Progress, onUnit?: (unit: FleetUnit) => unknown): Promise<FleetSummary> {
    const census = new Census();
    let done = 0;
    for await (const unit of this.units()) {
      census.add(unit);
      await onUnit?.(unit);
      progress?.(++done, this.folder.count);
    }
    return census.summary(this.folder.skipped);
  }

  private async *units(): AsyncGenerator<FleetUnit> {
    const ahead: Promise<FleetUnit>[] = [];
    for (let next = 0; next < this.folder.count || ahead.length > 0;) {
      for (; next < this.folder.count && ahead.length < READ_AHEAD; next++) {
        const unit = this.unitAt(next);
        // It is awaited in its turn.
        unit.catch(() => undefined);
        ahead.push(unit);
        await nextTurn();
      }
      yield await (ahead.shift() as Promise<FleetUnit>);
    }
  }

  private async unitAt(index: number): Promise<FleetUnit> {
    const read = this.caseAt(index);
    if ('error' in read) return read;
    const { file, plan, job, restore, oldestRecord } = read;
    const outcome = await this.outcomeOf(job).catch((error: unknown) => {
      throw error instanceof MachineError ? machineFailed(file, error) : error;
    });
    if ('failure' in outcome) return { file, error: `${file}: could not be diagnosed: ${outcome.failure}` };
    const diagnosis = restore(outcome.diagnosis);
    const firstDefect = earliest(diagnosis.defects.flatMap(({ firstKeyCycle }) => firstKeyCycle ?? []));
    return { file, plan, diagnosis, firstFailure: firstDefect ?? oldestRecord };
  }

  private caseAt(index: number): Case | FailedUnit {
    const file = this.folder.nameOf(index);
    try {
      const original = this.folder.read(index);
      const plan = this.plans.planFor(original, file);
      const { dump, restore } = anonymise(original);
      return { file, plan, job: jobFor(dump), restore, oldestRecord: oldestRecordIn(original.memory) };
    } catch (error) {
      const { message } = error as Error;
      // A message may start with the file's name, which can be any text.
      if (isShortage(message.replaceAll(file, '').replace(/^: /, ''))) throw machineFailed(file, error as Error);
      return { file, error: message };
    }
  }

  private async outcomeOf(job: Job): Promise<Outcome> {
    const diagnosis = this.journal.get(job.key);
    if (diagnosis) return { diagnosis };
    return entryOf(this.running, job.key, () => this.start(job));
  }

  private async start(job: Job): Promise<Outcome> {
    const outcome = await this.diagnoser.diagnose(job);
    if ('diagnosis' in outcome) this.journal.add(job.key, outcome.diagnosis);
    this.running.delete(job.key);
    return outcome;
  }
}
