import { forwardTo, setup } from 'xstate';
import { cellTestStatechart } from './cell-test-statechart.js';
import type { CellTest } from './cell-test.js';
import type { Flushed, Interrupt, Stepped } from './hal/hardware.js';
import type { Stretch } from './stretch.js';

interface Context {
  readonly stretch: Stretch;
}

/** The BISD controller, for one slot: flush, run, compare, roll back, record. Its events are the sequencer's interrupts. */
export const controllerStatechart = setup({
  types: { input: {} as Context, context: {} as Context, events: {} as Interrupt | Flushed | Stepped },
  actors: { cellTests: cellTestStatechart },
  guards: {
    chainsInDoubt: ({ context: { stretch } }) => stretch.flush.isInDoubt,
    settingsRemain: ({ context: { stretch } }) => stretch.paths?.isOver === false,
    cellsUntested: ({ context: { stretch } }) => stretch.cells?.isOver === false,
    sessionUnsettled: ({ context: { stretch } }) => stretch.runs > 0,
    signatureProven: ({ context: { stretch } }) => stretch.isProven,
    attemptsRemain: ({ context: { stretch } }) => stretch.runs < stretch.settings.attempts,
    repeatUnconfirmed: ({ context: { stretch } }) => stretch.awaitsConfirmation,
    lastSession: ({ context: { stretch } }) => stretch.isAtEnd,
    policyStops: ({ context: { stretch } }) => stretch.lastFailed && stretch.settings.policy === 'stop',
    nowhereToRecord: ({ context: { stretch } }) => stretch.lastFailed && stretch.hasNowhereToRecord,
    nothingNewToLearn: ({ context: { stretch } }) =>
      stretch.position.isShort && (stretch.lastFailed || stretch.parts.recorder.hasIntermittent),
    onlyToBeCounted: ({ context: { stretch }, event }) => event.type === 'mismatch' && stretch.isRoutine(event),
  },
  actions: {
    open: ({ context }) => context.stretch.open(),
    flush: ({ context }) => context.stretch.parts.sequencer.start('flush'),
    takeResponses: ({ context }, { wrong }: Flushed) => context.stretch.flush.take(wrong),
    flushPaths: ({ context: { stretch } }) => stretch.parts.sequencer.start({ setting: stretch.paths?.setting ?? 0 }),
    judgePaths: ({ context }, { wrong }: Flushed) => context.stretch.paths?.take(wrong),
    recordChains: ({ context }) => context.stretch.recordChains(),
    loadAndRun: ({ context }) => context.stretch.startSequencer(true),
    runOn: ({ context }) => context.stretch.startSequencer(false),
    follow: ({ context, event }) => context.stretch.follow(event as Interrupt),
    recordPass: ({ context, event }) => context.stretch.recordPass(event as Interrupt),
    recordFailure: ({ context }) => context.stretch.recordFailure(),
    suspend: ({ context }) => context.stretch.suspend(),
    finish: ({ context }) => context.stretch.finish(),
  },
}).createMachine({
  id: 'controller',
  context: ({ input }) => input,
  entry: 'open',
  initial: 'flushing',
  states: {
    flushing: {
      entry: 'flush',
      on: { flushed: { target: 'judgingChains', actions: { type: 'takeResponses', params: ({ event }) => event } } },
    },
    flushingPaths: {
      entry: 'flushPaths',
      on: { flushed: { target: 'judgingChains', actions: { type: 'judgePaths', params: ({ event }) => event } } },
    },
    testingCells: {
      invoke: {
        id: 'cellTests',
        src: 'cellTests',
        input: ({ context: { stretch } }) => ({ test: stretch.cells as CellTest, sequencer: stretch.parts.sequencer }),
        onDone: 'judgingChains',
      },
      on: { stepped: { actions: forwardTo('cellTests') } },
    },
    judgingChains: {
      always: [
        { guard: 'chainsInDoubt', target: 'flushing' },
        { guard: 'settingsRemain', target: 'flushingPaths' },
        { guard: 'cellsUntested', target: 'testingCells' },
        { target: 'loading', actions: 'recordChains' },
      ],
    },
    loading: {
      always: [
        { guard: 'sessionUnsettled', target: 'rollingBack' },
        { target: 'running', actions: 'loadAndRun' },
      ],
    },
    running: {
      on: {
        mismatch: [
          { guard: 'onlyToBeCounted', actions: ['follow', 'recordFailure', 'runOn'] },
          { target: 'comparing', actions: 'follow' },
        ],
        done: { target: 'completed', actions: 'follow' },
        deadline: { target: 'suspended', actions: 'follow' },
      },
    },
    comparing: {
      always: [
        { guard: 'signatureProven', target: 'recording', actions: 'recordFailure' },
        { guard: 'attemptsRemain', target: 'rollingBack' },
        { guard: 'repeatUnconfirmed', target: 'rollingBack' },
        { target: 'recording', actions: 'recordFailure' },
      ],
    },
    rollingBack: {
      entry: 'loadAndRun',
      on: {
        mismatch: { target: 'comparing', actions: 'follow' },
        done: { target: 'recording', actions: 'recordPass' },
        deadline: 'suspended',
      },
    },
    recording: {
      always: [
        { guard: 'lastSession', target: 'completed' },
        { guard: 'policyStops', target: 'stopped' },
        { guard: 'nowhereToRecord', target: 'stopped' },
        { guard: 'nothingNewToLearn', target: 'stopped' },
        { target: 'running', actions: 'runOn' },
      ],
    },
    completed: { type: 'final', entry: 'finish' },
    stopped: { type: 'final', entry: 'finish' },
    suspended: { type: 'final', entry: 'suspend' },
  },
});
