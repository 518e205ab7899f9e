import { setup } from 'xstate';
import type { CellStep } from '../../bist/scan/internal/sequence.js';
import type { CellTest } from './cell-test.js';
import type { Sequencer, Stepped } from './hal/hardware.js';

export interface CellTestContext {
  readonly test: CellTest;
  readonly sequencer: Sequencer;
}

interface StepState {
  readonly entry: { readonly type: 'start'; readonly params: CellStep };
  readonly on: { readonly stepped: { readonly target: string; readonly actions: 'takeFailures' } };
}

const step = (name: CellStep, target: string): StepState => ({
  entry: { type: 'start', params: name },
  on: { stepped: { target, actions: 'takeFailures' } },
});

/** The flush sequencer of the cell tests. Order matters: each step charges the slow nodes that the next one needs. */
export const cellTestStatechart = setup({
  types: { input: {} as CellTestContext, context: {} as CellTestContext, events: {} as Stepped },
  guards: {
    failuresInDoubt: ({ context }) => !context.test.isOver,
  },
  actions: {
    start: ({ context }, name: CellStep) => context.sequencer.start({ step: name }),
    takeFailures: ({ context, event }) => context.test.take(event.wrong),
    endRun: ({ context }) => context.test.endRun(),
  },
}).createMachine({
  id: 'cellTests',
  context: ({ input }) => input,
  initial: 'ones',
  states: {
    ones: step('ones', 'zeros'),
    zeros: step('zeros', 'pairs'),
    pairs: step('pairs', 'holdHigh'),
    holdHigh: step('hold-high', 'holdLow'),
    holdLow: step('hold-low', 'slow'),
    slow: step('slow', 'lopsided'),
    lopsided: step('lopsided', 'enable'),
    enable: step('enable', 'resetHigh'),
    resetHigh: step('reset-high', 'resetLow'),
    resetLow: step('reset-low', 'judging'),
    judging: {
      entry: 'endRun',
      always: [{ guard: 'failuresInDoubt', target: 'ones' }, { target: 'settled' }],
    },
    settled: { type: 'final' },
  },
});
