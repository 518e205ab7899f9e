import { assertEvent, createActor, setup } from 'xstate';
import type { CaspProgram } from '../../../bist/casp/program.js';
import { isActive, started, type Inspector } from '../firmware.js';
import type { CaspTester, TesterInterrupt } from '../hal/casp-tester.js';
import type { FirmwareParts } from '../test-slice.js';
import { Scheduler } from './scheduler.js';

interface Context {
  readonly scheduler: Scheduler;
}

/**
 * The CASP controller, for one drive: schedule, isolate, test, and resume, or diagnose and recover first. Its events
 * are the tester's interrupts. The only way out is through `idle`, so the key-off test finds no block isolated.
 */
export const caspStatechart = setup({
  types: { input: {} as Context, context: {} as Context, events: {} as TesterInterrupt },
  guards: {
    blockReady: ({ context: { scheduler } }) => scheduler.testSchedule.choose() !== undefined,
    spareCured: ({ context: { scheduler } }) => scheduler.failedTests.length === 0 && scheduler.repair.isOpen,
    allPassed: ({ context: { scheduler } }) => scheduler.failedTests.length === 0,
    spareHelped: ({ context: { scheduler } }) => scheduler.repair.hasHelped(scheduler.failedTests),
    spareOnTrial: ({ context: { scheduler } }) => scheduler.repair.isOpen,
    suspectHasSpare: ({ context: { scheduler } }) => scheduler.repair.hasSuspect,
    atFullSpeed: ({ context: { scheduler } }) => scheduler.repair.isAtFullSpeed,
  },
  actions: {
    sleep: ({ context }) => context.scheduler.testSchedule.sleep(),
    isolateAndSave: ({ context }) => context.scheduler.isolate(),
    applyTests: ({ context }) => context.scheduler.applyTests(),
    keepVerdicts: ({ context, event }) => {
      assertEvent(event, ['tested', 'interrupted']);
      context.scheduler.keepVerdicts(event);
    },
    countPreemption: ({ context }) => context.scheduler.countPreemption(),
    countRound: ({ context }) => context.scheduler.countRound(),
    runDiagnoser: ({ context }) => context.scheduler.diagnose(),
    recordFinding: ({ context: { scheduler }, event }) => {
      assertEvent(event, 'diagnosed');
      scheduler.repair.open(scheduler.failedTests, event);
    },
    trySpare: ({ context }) => context.scheduler.repair.trySpare(),
    keepSpare: ({ context }) => context.scheduler.repair.keepSpare(),
    dropSpare: ({ context }) => context.scheduler.repair.dropSpare(),
    degrade: ({ context }) => context.scheduler.repair.giveUp('degraded'),
    retire: ({ context }) => context.scheduler.repair.giveUp('retired'),
    restoreAndRelease: ({ context }) => context.scheduler.release(),
    saveCounts: ({ context }) => context.scheduler.save(),
  },
}).createMachine({
  id: 'casp',
  context: ({ input }) => input,
  initial: 'idle',
  states: {
    idle: { entry: 'sleep', on: { wake: 'scheduling', keyOff: 'parked' } },
    scheduling: { always: [{ guard: 'blockReady', target: 'isolating' }, { target: 'idle' }] },
    isolating: { entry: 'isolateAndSave', on: { isolated: 'testing' } },
    testing: {
      entry: 'applyTests',
      on: {
        tested: { target: 'comparing', actions: ['keepVerdicts', 'countRound'] },
        interrupted: { target: 'resuming', actions: ['keepVerdicts', 'countPreemption'] },
      },
    },
    comparing: {
      always: [
        { guard: 'spareCured', target: 'resuming', actions: 'keepSpare' },
        { guard: 'allPassed', target: 'resuming' },
        { guard: 'spareHelped', target: 'diagnosing', actions: 'keepSpare' },
        { guard: 'spareOnTrial', target: 'recovering', actions: 'dropSpare' },
        { target: 'diagnosing' },
      ],
    },
    diagnosing: { entry: 'runDiagnoser', on: { diagnosed: { target: 'recovering', actions: 'recordFinding' } } },
    recovering: {
      always: [
        { guard: 'suspectHasSpare', target: 'resuming', actions: 'trySpare' },
        { guard: 'atFullSpeed', target: 'resuming', actions: 'degrade' },
        { target: 'resuming', actions: 'retire' },
      ],
    },
    resuming: { entry: 'restoreAndRelease', on: { released: 'idle' } },
    parked: { type: 'final', entry: 'saveCounts' },
  },
});

/** Hands the tester's interrupts to the statechart, until the key is turned or the power fails. */
export function runCasp(program: CaspProgram, parts: FirmwareParts, tester: CaspTester, inspect?: Inspector): void {
  const scheduler = new Scheduler(program, parts, tester);
  const controller = started(createActor(caspStatechart, { input: { scheduler }, inspect }));
  for (let interrupt; isActive(controller) && (interrupt = tester.waitForInterrupt());) {
    scheduler.catchUp(interrupt);
    controller.send(interrupt);
  }
}
