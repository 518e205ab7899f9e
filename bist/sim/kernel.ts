import { readFileSync } from 'node:fs';
import { guardPagesMayNotFit, NO_GUARD_PAGES } from '../address-space.js';
import { builtFile } from '../built-file.js';
import type { Circuit } from '../netlist/circuit.js';
import type { Stumps } from '../stumps/stumps.js';
import { awaitTasks, KernelInstance, newTasks, work, type KernelFunctions, type KernelJob } from './job.js';
import { layOut, measure, type ArrayName, type Dimensions, type Layout } from './layout.js';
import { circuitTables, stumpsTables, type KernelTables } from './tables.js';
import { helperThreads } from './threads.js';

const PAGE_BYTES = 2 ** 16;
/** Gate visits that take about as long as starting a worker. A smaller job stays on its own thread. */
const WORTH_A_WORKER = 4e6;

let compiled: WebAssembly.Module | undefined;
const kernelModule = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernel.wasm'))));

function sharedMemory(bytes: number): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch (cause) {
    const advice = guardPagesMayNotFit()
      ? `Under ulimit -v, start node with ${NO_GUARD_PAGES}.`
      : 'Use fewer threads, or a machine with more memory.';
    throw new RangeError(`could not allocate ${Math.ceil(bytes / 2 ** 20)} MiB for the simulation. ${advice}`, {
      cause,
    });
  }
}

/** The WebAssembly kernel, loaded with one circuit. Everything here is synchronous: this thread works too, then waits. */
export class Kernel {
  readonly call: KernelFunctions;
  readonly dimensions: Dimensions;
  readonly buffer: SharedArrayBuffer;
  private readonly memory: WebAssembly.Memory;
  private readonly instance: KernelInstance;
  private readonly layout: Layout;
  private readonly settings: Record<string, number> = {};

  /** Without `stumps`, it takes vectors but no seeds, and gives no signatures. */
  constructor(circuit: Circuit, stumps: Stumps | undefined, threads: number) {
    const scan: KernelTables = stumps
      ? stumpsTables(circuit, stumps)
      : { arrays: {}, numbers: { seedBits: 0, shiftCount: 0 } };
    const logic = circuitTables(circuit);
    const arrays = { ...logic.arrays, ...scan.arrays };
    this.dimensions = measure(circuit, scan.numbers.seedBits, scan.numbers.shiftCount);
    this.layout = layOut(this.dimensions, arrays, threads);

    this.memory = sharedMemory(this.layout.bytes);
    this.buffer = this.memory.buffer;
    for (const [name, { buffer, byteOffset, byteLength }] of Object.entries(arrays)) {
      new Uint8Array(this.buffer, this.layout.threads[0][name], byteLength).set(
        new Uint8Array(buffer, byteOffset, byteLength),
      );
    }
    this.instance = new KernelInstance(kernelModule(), this.memory);
    this.call = this.instance.call;
    this.instance.set(this.layout.threads[0]);
    this.set({ ...logic.numbers, ...scan.numbers, stemCount: this.dimensions.stems });
    this.call.compile();
  }

  /** Sets some of the numbers in kernel/memory.ts, for all threads. */
  set(settings: Readonly<Record<string, number>>): void {
    Object.assign(this.settings, settings);
    this.instance.set(settings);
  }

  address(array: ArrayName): number {
    return this.layout.threads[0][array];
  }

  bytes(array: ArrayName): Uint8Array {
    return new Uint8Array(this.buffer, this.address(array), this.layout.sizes[array]);
  }

  words(array: ArrayName): Int32Array {
    return new Int32Array(this.buffer, this.address(array), this.layout.sizes[array] / 4);
  }

  signatures(array: 'signatures' | 'laneFactors'): BigUint64Array {
    return new BigUint64Array(this.buffer, this.address(array), this.layout.sizes[array] / 8);
  }

  /** Runs `tasks` tasks, on several threads if `effort`, a guess at the number of gate visits, warrants it. */
  run(entry: KernelJob['entry'], tasks: number, effort: number, afterTask?: (done: number) => void): void {
    const job: KernelJob = {
      module: kernelModule(),
      memory: this.memory,
      settings: this.settings,
      entry,
      ...newTasks(tasks),
    };
    if (tasks > 1 && effort >= WORTH_A_WORKER) {
      helperThreads(this.layout.threads.length).forEach((worker, index) => {
        worker.postMessage({ ...job, settings: { ...this.settings, ...this.layout.threads[index + 1] } });
      });
    }
    work(job, () => this.instance, afterTask);
    awaitTasks(job, 'the simulation');
  }
}
