import { assign, setup } from 'xstate';
import type { TestSlot } from '../../proto/unit-memory.js';
import { controllerStatechart } from './controller-statechart.js';
import { budgetMs, Stretch, type Parts } from './stretch.js';

interface Context extends Parts {
  /** The count of completed tests when the key was turned. */
  readonly testsAtKeyOn: number;
}

const controllerIn = (slot: TestSlot) =>
  ({
    id: 'controller',
    src: 'controller',
    input: ({ context }: { context: Context }) => ({ stretch: new Stretch(context, slot) }),
  }) as const;

/** The unit's day: a test slot at key-on, the drive, a slot at key-off, and tests that a workshop asks for. */
export const keyCycleStatechart = setup({
  types: { input: {} as Parts, context: {} as Context, events: {} as { type: 'keyOn' | 'keyOff' | 'testRequested' } },
  actors: { controller: controllerStatechart },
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
    keyOnTest: { invoke: { ...controllerIn('key-on'), onDone: 'driving' } },
    driving: {
      exit: 'announceKeyOff',
      on: { keyOff: [{ guard: 'hasKeyOffSlot', target: 'keyOffTest' }, { target: 'shuttingDown' }] },
    },
    keyOffTest: { invoke: { ...controllerIn('key-off'), onDone: 'shuttingDown' } },
    shuttingDown: {
      always: [
        { guard: 'wholeTestRan', target: 'parked', actions: ['ageRecords', 'commit'] },
        { target: 'parked', actions: 'commit' },
      ],
    },
    onDemandTest: { invoke: { ...controllerIn('on-demand'), onDone: 'parked' } },
  },
});
