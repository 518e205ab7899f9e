import type { Command } from 'commander';
import { CELL_TESTS, HARDWARE_LIMITS } from '../../bist/stumps/scan-hardware.js';
import { choiceOption, wholeNumber } from './options.js';

export function addHardwareOptions(command: Command): void {
  command
    .option(
      '--reconfigurable <p>',
      'add multiplexers among each p chains, so that the unit locates broken scan cells by itself',
      wholeNumber(...HARDWARE_LIMITS.reconfigurable),
    )
    .option(
      '--shared-compactor <n>',
      'let n chains share one masked XOR output in the workshop',
      wholeNumber(...HARDWARE_LIMITS.sharedCompactor),
    )
    .addOption(
      choiceOption('--cell-tests <sequence>', 'add the flushes that find faults inside scan cells', CELL_TESTS),
    );
}
