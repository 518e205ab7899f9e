import type { CaspProgram } from '../bist/casp/program.js';
import { runCasp } from './firmware/casp/casp-statechart.js';
import type { Inspector } from './firmware/firmware.js';
import type { FirmwareParts } from './firmware/test-slice.js';
import { BlockTester } from './hardware/casp/block-tester.js';
import type { BlockLogic, LiveBlock } from './hardware/casp/live-block.js';
import type { PowerSupply } from './hardware/power-supply.js';
import type { Trip } from './unit.js';

/** A unit's blocks with their tester and its firmware. It is handed to a unit, so that one without it need not load it. */
export class CaspSubsystem<Logic extends BlockLogic = BlockLogic> {
  readonly tester: BlockTester;

  constructor(
    readonly program: CaspProgram,
    clockHz: number,
    readonly blocks: readonly LiveBlock<Logic>[],
  ) {
    this.tester = new BlockTester(program, clockHz, blocks);
  }

  drive({ driveMs, temperatureC }: Trip, supply: PowerSupply, parts: FirmwareParts, inspect?: Inspector): void {
    this.tester.beginDrive(driveMs, temperatureC, supply);
    runCasp(this.program, parts, this.tester, inspect);
    this.tester.endDrive();
  }
}
