/** The kernel's functions. See kernel/index.ts. */
export interface KernelFunctions {
  compile(): void;
  engageHooks(engaged: boolean): void;
  loadBlock(block: number): void;
  simulate(values: number): void;
  simulateCone(count: number, values: number): void;
  compact(): void;
  tabulateFactors(): void;
  applyFactors(lanes: number): void;
  traceFlip(net: number): number;
  traceStuckAt(site: number, gate: number, stuckValue: number): number;
  traceRegion(stem: number, lanes: number, openOnly: boolean): number;
  gradeBlock(block: number): void;
  makeRows(task: number): void;
  findHazards(): void;
  findExposure(asUnknown: boolean): void;
}

/** Tasks that any thread may take, in rising order. */
export interface Tasks {
  readonly tasks: number;
  /** Shared, and indexed by `Counter`. Each job has its own, so a thread that comes late finds nothing left to take. */
  readonly counters: Int32Array;
}

export interface KernelJob extends Tasks {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly settings: Readonly<Record<string, number>>;
  readonly entry: 'gradeBlock' | 'makeRows';
}

const Counter = { Taken: 0, Done: 1, Failed: 2 } as const;

/** One thread's copy of the kernel. All copies share the memory, but each has its own settings. */
export class KernelInstance {
  readonly call: KernelFunctions;
  private readonly exports: Record<string, unknown>;

  constructor(module: WebAssembly.Module, memory: WebAssembly.Memory) {
    this.exports = new WebAssembly.Instance(module, { env: { memory } }).exports;
    this.call = this.exports as unknown as KernelFunctions;
  }

  set(settings: Readonly<Record<string, number>>): void {
    for (const [name, value] of Object.entries(settings)) (this.exports[name] as WebAssembly.Global).value = value;
  }
}

export const newTasks = (tasks: number): Tasks => ({ tasks, counters: new Int32Array(new SharedArrayBuffer(12)) });

/** Takes tasks until none is left. */
export function takeTasks(
  { tasks, counters }: Tasks,
  run: (task: number) => unknown,
  afterTask?: (done: number) => void,
): void {
  for (let task; (task = Atomics.add(counters, Counter.Taken, 1)) < tasks;) {
    try {
      run(task);
    } catch (error) {
      Atomics.store(counters, Counter.Failed, 1);
      throw error;
    } finally {
      Atomics.add(counters, Counter.Done, 1);
      Atomics.notify(counters, Counter.Done);
    }
    afterTask?.(Atomics.load(counters, Counter.Done));
  }
}

/** Waits for the tasks that other threads have taken. */
export function awaitTasks({ tasks, counters }: Tasks, subject: string): void {
  for (let done; (done = Atomics.load(counters, Counter.Done)) < tasks;) Atomics.wait(counters, Counter.Done, done);
  if (Atomics.load(counters, Counter.Failed)) throw new Error(`${subject} failed on a worker thread`);
}

/** `prepare` is called only once a task has been won. */
export function work(job: KernelJob, prepare: () => KernelInstance, afterTask?: (done: number) => void): void {
  let instance: KernelInstance | undefined;
  takeTasks(job, (task) => (instance ??= prepare()).call[job.entry](task), afterTask);
}
