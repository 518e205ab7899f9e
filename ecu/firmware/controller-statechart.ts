import { forwardTo, setup } from 'xstate';
import { cellTestStatechart } from './cell-test-statechart.js';
import type { CellTest } from './cell-test.js';
import type { Flushed, Interrupt, SignaturesRead, Stepped, WindowOrder } from './hal/hardware.js';
import type { TestSlice } from './test-slice.js';

interface Context {
  readonly slice: TestSlice;
}

/**
 * The BISD controller, for one slot: flush, run, compare, roll back, record, and in spare time take the signature window.
 * Its events are the sequencer's interrupts.
 */
export const controllerStatechart = setup({
  types: { input: {} as Context, context: {} as Context, events: {} as Interrupt | Flushed | Stepped | SignaturesRead },
  actors: { cellTests: cellTestStatechart },
  guards: {
    chainsInDoubt: ({ context: { slice } }) => slice.flush.isInDoubt,
    settingsRemain: ({ context: { slice } }) => slice.paths?.isOver === false,
    cellsUntested: ({ context: { slice } }) => slice.cells?.isOver === false,
    sessionUnsettled: ({ context: { slice } }) => slice.runs > 0,
    signatureProven: ({ context: { slice } }) => slice.isProven,
    attemptsRemain: ({ context: { slice } }) => slice.runs < slice.settings.attempts,
    repeatUnconfirmed: ({ context: { slice } }) => slice.awaitsConfirmation,
    lastSession: ({ context: { slice } }) => slice.isAtEnd,
    policyStops: ({ context: { slice } }) => slice.lastFailed && slice.settings.policy === 'stop',
    nowhereToRecord: ({ context: { slice } }) => slice.lastFailed && slice.hasNowhereToRecord,
    nothingNewToLearn: ({ context: { slice } }) =>
      slice.position.isShort && (slice.lastFailed || slice.parts.recorder.hasIntermittent),
    onlyToBeCounted: ({ context: { slice }, event }) => event.type === 'mismatch' && slice.isRoutine(event),
    chainsBroken: ({ context: { slice } }) => slice.flush.broken.size > 0,
    windowDueAndFits: ({ context: { slice } }) => slice.window.nextOrder !== undefined,
  },
  actions: {
    open: ({ context }) => context.slice.open(),
    flush: ({ context }) => context.slice.parts.sequencer.start('flush'),
    takeResponses: ({ context }, { wrong }: Flushed) => context.slice.flush.take(wrong),
    flushPaths: ({ context: { slice } }) => slice.parts.sequencer.start({ setting: slice.paths?.setting ?? 0 }),
    judgePaths: ({ context }, { wrong }: Flushed) => context.slice.paths?.take(wrong),
    recordChains: ({ context }) => context.slice.recordChains(),
    loadAndRun: ({ context }) => context.slice.startSequencer(true),
    runOn: ({ context }) => context.slice.startSequencer(false),
    follow: ({ context, event }) => context.slice.follow(event as Interrupt),
    recordPass: ({ context, event }) => context.slice.recordPass(event as Interrupt),
    recordFailure: ({ context }) => context.slice.recordFailure(),
    suspend: ({ context }) => context.slice.suspend(),
    finish: ({ context }) => context.slice.finish(),
    runRange: ({ context: { slice } }) => slice.parts.sequencer.start(slice.window.nextOrder as WindowOrder),
    recordRange: ({ context }, { session, signatures }: SignaturesRead) =>
      context.slice.window.record(session, signatures),
    commitWindow: ({ context }) => context.slice.window.commit(),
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
        input: ({ context: { slice } }) => ({ test: slice.cells as CellTest, sequencer: slice.parts.sequencer }),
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
    completed: { entry: 'finish', always: 'spareTime' },
    stopped: { entry: 'finish', always: 'spareTime' },
    spareTime: {
      always: [
        { guard: 'chainsBroken', target: 'ended' },
        { guard: 'windowDueAndFits', target: 'takingWindow' },
        { target: 'ended', actions: 'commitWindow' },
      ],
    },
    takingWindow: {
      entry: 'runRange',
      on: { signaturesRead: { target: 'spareTime', actions: { type: 'recordRange', params: ({ event }) => event } } },
    },
    ended: { type: 'final' },
    suspended: { type: 'final', entry: 'suspend' },
  },
});
