import { setFlagsFromString } from 'node:v8';

/**
 * Some thousand key cycles in, V8 starts to put short-lived objects straight into its old generation, which then swells
 * by 40 MiB between collections. A command that lives through many key cycles turns that off.
 */
export function keepHeapSteady(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/**
 * V8 also widens each thread's nursery, by 30 MiB over some thousand dumps, and lets ever more garbage lie. A command
 * that works through a fleet gives the threads that it starts their nursery at once, and collects sooner.
 */
export function keepHeapsFixed(): void {
  keepHeapSteady();
  for (const flag of ['--semi-space-growth-factor=1', '--min-semi-space-size=16', '--heap-growing-percent=20'])
    setFlagsFromString(flag);
}

/** Where every core has a thread of work already, the collector's helper threads only get in its way. */
export function collectWithoutHelpers(): void {
  setFlagsFromString('--no-parallel-scavenge');
}
