import { setFlagsFromString } from 'node:v8';

/**
 * Some thousand key cycles in, V8 starts to put short-lived objects straight into its old generation, which then swells
 * by 40 MiB between collections. A command that lives through many key cycles turns that off.
 */
export function keepHeapSteady(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
