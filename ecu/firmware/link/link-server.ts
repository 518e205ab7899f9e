import { randomInt } from 'node:crypto';
import { asyncScheduler, Observable, type SchedulerLike, type Subscriber, type Subscription } from 'rxjs';
import { createActor } from 'xstate';
import { deframe, type Line } from '../../../proto/framing.js';
import {
  clippedName,
  decodeRequest,
  PROTOCOL_VERSION,
  Reason,
  type ReplyBody,
  type Request,
} from '../../../proto/messages.js';
import type { TestSummary, UnitIdentity } from '../../../proto/unit-memory.js';
import { summaryToWire } from '../../../proto/wire-values.js';
import type { UnitServices } from '../unit-services.js';
import { KeyGuard } from './key-guard.js';
import { linkStatechart } from './link-statechart.js';
import { MemoryAccess } from './memory-access.js';
import { refusal } from './pages.js';
import { framesOn, Transmitter, type Outlet } from './transmitter.js';
import { WorkshopAccess } from './workshop-access.js';

export interface LinkServerOptions {
  /** Without a key, privileged requests are open to every host. */
  readonly key?: Uint8Array;
  /** Tells this unit from others of the same name. */
  readonly deviceId?: Uint8Array;
  /** The default is random and never seeded, since it must differ after each reset. */
  readonly bootId?: number;
  /** The link's own time, which is real even where the chip's is virtual. */
  readonly scheduler?: SchedulerLike;
}

/** One host's own state of the link, whatever carries its messages. */
export interface Conversation {
  /** Takes an encoded request. Its first reply has reached the outlet when this returns. */
  receive(message: Buffer): void;
  /** Whether a test or an experiment that this host asked for is running. */
  isWorking(): boolean;
  isWatched(): boolean;
}

const UNLOCK_LIFE_MS = 10_000;

function helloOf({ unit, firmware, planFingerprint }: UnitIdentity, bootId: number, deviceId?: Uint8Array): ReplyBody {
  const identity = {
    unit: clippedName(unit),
    firmware: clippedName(firmware),
    planFingerprint: clippedName(planFingerprint),
  };
  return { hello: { protocolVersion: PROTOCOL_VERSION, identity, bootId, deviceId } };
}

/** The unit's end of the link. It may serve several lines at once; each is unlocked on its own. */
export class LinkServer {
  readonly scheduler: SchedulerLike;
  private readonly guard: KeyGuard;
  private readonly bootId: number;
  readonly deviceId?: Uint8Array;
  private test?: Promise<TestSummary>;
  private experiment?: Promise<ReplyBody>;

  constructor(
    readonly services: UnitServices,
    options: LinkServerOptions = {},
  ) {
    this.scheduler = options.scheduler ?? asyncScheduler;
    this.guard = new KeyGuard(options.key, () => this.scheduler.now());
    this.bootId = options.bootId ?? randomInt(1, 2 ** 32);
    this.deviceId = options.deviceId;
  }

  get isTesting(): boolean {
    return this.test !== undefined || this.experiment !== undefined;
  }

  /** Answers on `line` for as long as it is subscribed to, and completes when the line closes. */
  serve(line: Line): Observable<never> {
    return new Observable((subscriber) => {
      const conversation = this.converse(framesOn(line), subscriber);
      return line.received.pipe(deframe()).subscribe({
        next: (message) => conversation.receive(message),
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
  }

  /** Starts the link statechart for one host. It runs until `owner` is unsubscribed, and tells that of a failure. */
  converse(outlet: Outlet, owner: Subscriber<never>, unlockLifeMs = UNLOCK_LIFE_MS): Conversation {
    const { services, guard, scheduler, bootId } = this;
    const hello = helloOf(services.identity, bootId, this.deviceId);
    const transmitter = new Transmitter(outlet, bootId);
    const memory = new MemoryAccess(services);
    const workshop = new WorkshopAccess(services.workshop, clippedName(services.identity.unit));
    const work = (request: Request): Promise<ReplyBody> =>
      request.perform ? this.perform(workshop, request) : this.runTest();
    const actor = createActor(linkStatechart, {
      input: { hello, guard, memory, workshop, transmitter, work, unlockLifeMs },
      clock: {
        setTimeout: (work: () => void, delay) => scheduler.schedule(work, delay),
        clearTimeout: (timer: Subscription) => timer.unsubscribe(),
      },
    });
    actor.subscribe({ error: (error) => owner.error(error) });
    actor.start();
    owner.add(services.events.subscribe((event) => actor.send({ type: 'unitEvent', event })));
    owner.add(() => actor.stop());
    return {
      receive(message) {
        const request = decodeRequest(message);
        if (!request || !transmitter.admit(request, message)) return;
        const isMisdirected = request.bootId !== 0 && request.bootId !== bootId;
        actor.send({ type: isMisdirected ? 'misdirected' : (request.body ?? 'unsupported'), request });
      },
      isWorking: () => actor.getSnapshot().matches({ work: 'testing' }),
      isWatched: () => actor.getSnapshot().matches({ events: 'streaming' }),
    };
  }

  /** There is one chip, so hosts that ask at the same time share one test. */
  private async runTest(): Promise<ReplyBody> {
    if (this.experiment) return refusal(Reason.BUSY);
    this.test ??= this.services.runTest().finally(() => (this.test = undefined));
    return { tested: summaryToWire(await this.test) };
  }

  private async perform(workshop: WorkshopAccess, request: Request): Promise<ReplyBody> {
    if (this.isTesting) return refusal(Reason.BUSY);
    return (this.experiment = workshop.perform(request).finally(() => (this.experiment = undefined)));
  }
}
