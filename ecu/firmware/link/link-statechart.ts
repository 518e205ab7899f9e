import { assign, fromPromise, not, or, setup, stateIn } from 'xstate';
import { Reason, WATCH_LEASE_MS, type ReplyBody, type Request } from '../../../proto/messages.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';
import type { KeyGuard } from './key-guard.js';
import type { MemoryAccess } from './memory-access.js';
import type { Transmitter } from './transmitter.js';
import type { WorkshopAccess } from './workshop-access.js';

interface Parts {
  readonly hello: ReplyBody;
  readonly guard: KeyGuard;
  readonly memory: MemoryAccess;
  readonly transmitter: Transmitter;
  readonly workshop: WorkshopAccess;
  /** Has the chip run a test or perform an experiment. */
  readonly work: (request: Request) => Promise<ReplyBody>;
  readonly unlockLifeMs: number;
}

interface Context extends Parts {
  readonly challenge?: Uint8Array;
  /** The request that started the running test or experiment. */
  readonly testRequest?: Request;
}

interface RequestEvent {
  readonly type: NonNullable<Request['body']> | 'unsupported' | 'misdirected';
  readonly request: Request;
}
type LinkEvent = RequestEvent | { readonly type: 'unitEvent'; readonly event: UnitEvent };
type Step = { context: Context; event: LinkEvent };

const requestOf = ({ event }: Step): Request => (event as RequestEvent).request;

/** An action that answers the request at hand. */
const answer =
  (reply: (context: Context, request: Request) => ReplyBody) =>
  (step: Step): void =>
    step.context.transmitter.reply(requestOf(step), reply(step.context, requestOf(step)));

const refuse = (reason: Reason): ((step: Step) => void) => answer(() => ({ refusal: { reason } }));

const refuseAndSayWhen = (reason: Reason): ((step: Step) => void) =>
  answer(({ guard }) => ({ refusal: { reason, waitMs: guard.delayLeftMs() } }));

function reportOnTest({ transmitter, testRequest }: Context, reply: ReplyBody): void {
  if (testRequest) transmitter.reply(testRequest, reply);
}

const privileged = or([stateIn({ access: 'open' }), stateIn({ access: 'unlocked' })]);

/** The unit's end of one line. Its three regions run side by side: a locked or busy unit can still be read. */
export const linkStatechart = setup({
  types: { input: {} as Parts, context: {} as Context, events: {} as LinkEvent },
  actors: { test: fromPromise<ReplyBody, Context>(({ input }) => input.work(input.testRequest as Request)) },
  delays: {
    challengeLife: 10_000,
    unlockLife: ({ context }) => context.unlockLifeMs,
    delayLeft: ({ context }) => context.guard.delayLeftMs(),
    heartbeat: 250,
    watchLease: WATCH_LEASE_MS,
  },
  guards: {
    hasKey: ({ context }) => context.guard.hasKey,
    delayRunning: ({ context }) => context.guard.delayLeftMs() > 0,
    proofMatches: (step) => {
      const { guard, challenge } = step.context;
      const proof = requestOf(step).unlock;
      return Boolean(challenge && proof && guard.accepts(challenge, proof));
    },
  },
  actions: {
    sendHello: answer(({ hello }) => hello),
    sendOpenStatus: answer(({ memory }) => memory.status(false)),
    sendLockedStatus: answer(({ memory }) => memory.status(true)),
    sendSnapshot: answer(({ memory }) => memory.snapshot()),
    sendPage: answer(({ memory }, request) => memory.read(request)),
    sendDone: answer(() => ({ done: {} })),
    clearMemory: answer(({ memory }, request) => memory.clear(request)),
    writeExperiment: answer(({ workshop }, request) => workshop.write(request)),
    sendAnswers: answer(({ workshop }, request) => workshop.fetch(request)),
    drawChallenge: assign({ challenge: ({ context }) => context.guard.newChallenge() }),
    sendChallenge: answer(({ challenge }) => ({ challenge })),
    countFailure: ({ context }) => context.guard.countFailure(),
    forgetFailures: ({ context }) => context.guard.forgetFailures(),
    refuseUnsupported: refuse(Reason.UNSUPPORTED),
    refuseMisdirected: refuse(Reason.WRONG_BOOT_ID),
    refuseLocked: refuse(Reason.LOCKED),
    refuseUnchallenged: refuse(Reason.NO_CHALLENGE),
    refuseBusy: refuse(Reason.BUSY),
    refuseWrongKey: refuseAndSayWhen(Reason.WRONG_KEY),
    refuseDelayed: refuseAndSayWhen(Reason.DELAYED),
    keepTestRequest: assign({ testRequest: requestOf }),
    sayStillWorking: ({ context }) => reportOnTest(context, { working: {} }),
    countEvent: ({ context }) => context.transmitter.countEvent(),
    forwardEvent: ({ context, event }) => {
      if (event.type === 'unitEvent') context.transmitter.announce(event.event);
    },
  },
}).createMachine({
  id: 'link',
  type: 'parallel',
  context: ({ input }) => input,
  on: {
    identify: { actions: 'sendHello' },
    status: [{ guard: privileged, actions: 'sendOpenStatus' }, { actions: 'sendLockedStatus' }],
    snapshot: { actions: 'sendSnapshot' },
    read: { actions: 'sendPage' },
    lock: { actions: 'sendDone' },
    clear: [
      { guard: not(privileged), actions: 'refuseLocked' },
      { guard: stateIn({ work: 'testing' }), actions: 'refuseBusy' },
      { actions: 'clearMemory' },
    ],
    runTest: [{ guard: not(privileged), actions: 'refuseLocked' }, { actions: 'refuseBusy' }],
    write: [{ guard: not(privileged), actions: 'refuseLocked' }, { actions: 'writeExperiment' }],
    perform: [{ guard: not(privileged), actions: 'refuseLocked' }, { actions: 'refuseBusy' }],
    fetch: [{ guard: not(privileged), actions: 'refuseLocked' }, { actions: 'sendAnswers' }],
    unsupported: { actions: 'refuseUnsupported' },
    misdirected: { actions: 'refuseMisdirected' },
  },
  states: {
    access: {
      initial: 'starting',
      on: {
        challenge: [
          { guard: 'delayRunning', target: '.delayed', actions: 'refuseDelayed' },
          { target: '.challenged', actions: ['drawChallenge', 'sendChallenge'] },
        ],
        unlock: { actions: 'refuseUnchallenged' },
      },
      states: {
        starting: { always: [{ guard: 'hasKey', target: 'locked' }, { target: 'open' }] },
        open: { on: { challenge: { actions: 'refuseUnsupported' } } },
        locked: {},
        // Every way out of this state spends the challenge, which is what defeats a replayed answer.
        challenged: {
          after: { challengeLife: 'locked' },
          on: {
            unlock: [
              { guard: 'delayRunning', target: 'delayed', actions: 'refuseDelayed' },
              { guard: 'proofMatches', target: 'unlocked', actions: ['forgetFailures', 'sendDone'] },
              { target: 'locked', actions: ['countFailure', 'refuseWrongKey'] },
            ],
          },
        },
        unlocked: {
          after: { unlockLife: 'locked' },
          on: {
            lock: { target: 'locked', actions: 'sendDone' },
            // Every host begins by asking who is there, so none inherits the unlock of the one before.
            identify: { target: 'locked', actions: 'sendHello' },
          },
        },
        delayed: { after: { delayLeft: 'locked' } },
      },
    },
    work: {
      initial: 'idle',
      states: {
        idle: {
          on: {
            runTest: { guard: privileged, target: 'testing', actions: 'keepTestRequest' },
            perform: { guard: privileged, target: 'testing', actions: 'keepTestRequest' },
          },
        },
        testing: {
          invoke: {
            src: 'test',
            input: ({ context }) => context,
            onDone: {
              target: 'idle',
              actions: ({ context, event }) => reportOnTest(context, event.output),
            },
            onError: {
              target: 'idle',
              actions: ({ context }) => reportOnTest(context, { refusal: { reason: Reason.FAILED } }),
            },
          },
          initial: 'working',
          states: { working: { entry: 'sayStillWorking', after: { heartbeat: { target: 'working', reenter: true } } } },
        },
      },
    },
    events: {
      initial: 'quiet',
      on: { watch: { target: '.streaming', actions: 'sendDone' } },
      states: {
        quiet: { on: { unitEvent: { actions: 'countEvent' } } },
        streaming: { after: { watchLease: 'quiet' }, on: { unitEvent: { actions: 'forwardEvent' } } },
      },
    },
  },
});
