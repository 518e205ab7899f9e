import { assign, setup } from 'xstate';
import type { TestSlot } from '../../proto/unit-memory.js';
import { budgetMs, type FirmwareParts } from './test-slice.js';

interface Input extends FirmwareParts {
  /** Starts the controller, which answers with `testEnded`. */
  readonly startTest: (slot: TestSlot) => void;
}

interface Context extends Input {
  /** The count of completed tests when the key was turned. */
  readonly testsAtKeyOn: number;
}

/** The unit's day: a test slot at key-on, the drive, a slot at key-off, and tests that a workshop asks for. */
export const keyCycleStatechart = setup({
  types: {
    input: {} as Input,
    context: {} as Context,
    events: {} as { type: 'keyOn' | 'keyOff' | 'testRequested' | 'testEnded' },
  },
  guards: {
    hasKeyOnSlot: ({ context }) => budgetMs(context.store.program.settings, 'key-on') > 0,
    hasKeyOffSlot: ({ context }) => budgetMs(context.store.program.settings, 'key-off') > 0,
    wholeTestRan: ({ context }) => context.store.counters.completedTests > context.testsAtKeyOn,
  },
  actions: {
    countKeyCycle: ({ context: { store, announce } }) => {
      store.counters.keyCycle++;
      store.commit();
      announce({ kind: 'key-on' });
    },
    noteTestCount: assign({ testsAtKeyOn: ({ context }) => context.store.counters.completedTests }),
    startTest: ({ context }, slot: TestSlot) => context.startTest(slot),
    announceKeyOff: ({ context }) => context.announce({ kind: 'key-off' }),
    ageRecords: ({ context }) => context.recorder.age(),
    commit: ({ context }) => context.store.commit(),
  },
}).createMachine({
  id: 'keyCycle',
  context: ({ input }) => ({ ...input, testsAtKeyOn: 0 }),
  initial: 'parked',
  states: {
    parked: {
      on: { keyOn: 'waking', testRequested: 'onDemandTest' },
    },
    waking: {
      entry: ['countKeyCycle', 'noteTestCount'],
      always: [{ guard: 'hasKeyOnSlot', target: 'keyOnTest' }, { target: 'driving' }],
    },
    keyOnTest: { entry: { type: 'startTest', params: 'key-on' }, on: { testEnded: 'driving' } },
    driving: {
      exit: 'announceKeyOff',
      on: { keyOff: [{ guard: 'hasKeyOffSlot', target: 'keyOffTest' }, { target: 'shuttingDown' }] },
    },
    keyOffTest: { entry: { type: 'startTest', params: 'key-off' }, on: { testEnded: 'shuttingDown' } },
    shuttingDown: {
      always: [
        { guard: 'wholeTestRan', target: 'parked', actions: ['ageRecords', 'commit'] },
        { target: 'parked', actions: 'commit' },
      ],
    },
    onDemandTest: { entry: { type: 'startTest', params: 'on-demand' }, on: { testEnded: 'parked' } },
  },
});
