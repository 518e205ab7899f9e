import { asyncScheduler, Observable, type SchedulerLike, type Subscription } from 'rxjs';
import { createActor } from 'xstate';
import { deframe, type Line } from '../../../proto/framing.js';
import { decodeRequest, PROTOCOL_VERSION, type ReplyBody } from '../../../proto/messages.js';
import type { TestSummary, UnitIdentity } from '../../../proto/unit-memory.js';
import type { UnitServices } from '../unit-services.js';
import { KeyGuard } from './key-guard.js';
import { linkStatechart } from './link-statechart.js';
import { MemoryAccess } from './memory-access.js';
import { Transmitter } from './transmitter.js';

export interface LinkServerOptions {
  /** Without a key, privileged requests are open to every host. */
  readonly key?: Uint8Array;
  /** The link's own time, which is real even where the chip's is virtual. */
  readonly scheduler?: SchedulerLike;
}

/** The bytes that dump.options allows each name. A snapshot carries the names whole. */
const MAX_NAME_BYTES = 64;

const clipped = (name: string): string =>
  name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(MAX_NAME_BYTES)).read);

function helloOf({ unit, firmware, planFingerprint }: UnitIdentity): ReplyBody {
  const identity = { unit: clipped(unit), firmware: clipped(firmware), planFingerprint: clipped(planFingerprint) };
  return { hello: { protocolVersion: PROTOCOL_VERSION, identity } };
}

/** The unit's end of the link. It may serve several lines at once; each is unlocked on its own. */
export class LinkServer {
  private readonly scheduler: SchedulerLike;
  private readonly guard: KeyGuard;
  private test?: Promise<TestSummary>;

  constructor(
    private readonly services: UnitServices,
    options: LinkServerOptions = {},
  ) {
    this.scheduler = options.scheduler ?? asyncScheduler;
    this.guard = new KeyGuard(options.key, () => this.scheduler.now());
  }

  get isTesting(): boolean {
    return this.test !== undefined;
  }

  /** Answers on `line` for as long as it is subscribed to, and completes when the line closes. */
  serve(line: Line): Observable<never> {
    return new Observable((subscriber) => {
      const { services, guard, scheduler } = this;
      const transmitter = new Transmitter(line);
      const memory = new MemoryAccess(services);
      const actor = createActor(linkStatechart, {
        input: { hello: helloOf(services.identity), guard, memory, transmitter, runTest: () => this.runTest() },
        clock: {
          setTimeout: (work: () => void, delay) => scheduler.schedule(work, delay),
          clearTimeout: (timer: Subscription) => timer.unsubscribe(),
        },
      });
      const fail = (error: unknown): void => subscriber.error(error);
      const receive = (message: Buffer): void => {
        const request = decodeRequest(message);
        if (request && transmitter.admit(request, message))
          actor.send({ type: request.body ?? 'unsupported', request });
      };

      actor.subscribe({ error: fail });
      actor.start();
      subscriber.add(services.events.subscribe((event) => actor.send({ type: 'unitEvent', event })));
      subscriber.add(
        line.received.pipe(deframe()).subscribe({ next: receive, error: fail, complete: () => subscriber.complete() }),
      );
      return () => actor.stop();
    });
  }

  /** There is one chip, so hosts that ask at the same time share one test. */
  private runTest(): Promise<TestSummary> {
    return (this.test ??= this.services.runTest().finally(() => (this.test = undefined)));
  }
}
