import { createActor } from 'xstate';
import type { CaspProgram } from '../../../bist/casp/program.js';
import { isActive, started, type Inspector } from '../firmware.js';
import type { Tester } from '../hal/casp-tester.js';
import type { Parts } from '../stretch.js';
import { caspStatechart } from './casp-statechart.js';
import { Scheduler } from './scheduler.js';

/** Hands the tester's interrupts to the statechart, until the key is turned or the power fails. */
export function runCasp(program: CaspProgram, parts: Parts, tester: Tester, inspect?: Inspector): void {
  const scheduler = new Scheduler(program, parts, tester);
  const controller = started(createActor(caspStatechart, { input: { scheduler }, inspect }));
  for (let interrupt; isActive(controller) && (interrupt = tester.waitForInterrupt());) {
    scheduler.catchUp(interrupt);
    controller.send(interrupt);
  }
}
