import {
  BehaviorSubject,
  concatMap,
  defaultIfEmpty,
  defer,
  delayWhen,
  filter,
  finalize,
  firstValueFrom,
  map,
  NEVER,
  of,
  takeUntil,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import type { Reply, RequestBody, WireEvent } from '../../proto/messages.js';
import { Connection } from './connection.js';
import { changeBetween, helloFromWire, interruptedTest, UnitChangedError, type Hello } from './hello.js';
import type { Port } from './line.js';
import { LinkError } from './link-error.js';
import { RefusedError } from './refused-error.js';
import { Transport, type LinkOptions, type Question, type ReplyKind } from './transport.js';

/** Resets and reconnections that one request may outlast. */
const MAX_INTERRUPTIONS = 10;

/**
 * Whether it matters which unit answers. It does not for a page, which a snapshot's checksum vouches for, nor for the
 * steps of locking and unlocking, which report nothing.
 */
const isForOneUnit = (question: Question): question is RequestBody =>
  typeof question !== 'function' && !(question.challenge ?? question.unlock ?? question.lock);

/**
 * The host's end of the link. It talks to one unit with one plan: the first that it meets. A request carries that unit's
 * boot id, so that no other carries it out. Whenever a reply does not confirm the boot id, or the line has been closed,
 * the client asks who is there before it goes on, and fails with a UnitChangedError if that is another.
 */
export class LinkClient {
  /** The events of that unit and of no other. */
  readonly events: Observable<WireEvent>;
  /** Each `working`, by which the unit says that a test or an experiment goes on. */
  readonly keepAlives: Observable<Reply>;
  readonly scheduler: SchedulerLike;
  readonly traffic: Transport['traffic'];
  private readonly transport: Transport;
  private readonly isIdentifying = new BehaviorSubject(false);
  private unit?: Hello;
  private change?: UnitChangedError;

  private constructor(
    private readonly connection: Connection,
    options: LinkOptions,
  ) {
    this.transport = new Transport(connection, options);
    this.scheduler = this.transport.scheduler;
    this.traffic = this.transport.traffic;
    this.keepAlives = this.transport.replies.pipe(filter((reply) => reply.body === 'working'));
    this.events = this.transport.replies.pipe(
      map((reply) => reply.event),
      filter((event) => event != null),
      delayWhen(() => this.isIdentifying.pipe(filter((isIdentifying) => !isIdentifying))),
      filter((event) => !this.change && (event.bootId || undefined) === this.unit?.bootId),
    );
  }

  /** Opens `port` for as long as `use` takes. */
  static async using<Result>(
    port: Port,
    options: LinkOptions,
    use: (client: LinkClient) => Promise<Result>,
  ): Promise<Result> {
    const connection = await Connection.open(port);
    try {
      return await use(new LinkClient(connection, options));
    } finally {
      await connection.close();
    }
  }

  get path(): string {
    return this.transport.path;
  }

  /** The time that so many bytes take at the port's rate. */
  secondsOnWire(bytes: number): number {
    return this.transport.secondsOnWire(bytes);
  }

  /** Asks who is there. That also locks an unlocked unit. */
  hello(): Promise<Hello> {
    return firstValueFrom(this.identify());
  }

  /** Emits the `expected` reply and completes, or fails with a LinkError: a RefusedError if the unit said no. */
  request<Kind extends ReplyKind>(question: Question, expected: Kind): Observable<NonNullable<Reply[Kind]>> {
    return defer(() => (this.unit ? of(this.unit) : this.identify())).pipe(
      concatMap((unit) => this.exchangeWith(unit, question, expected)),
      map((reply) => this.bodyOf(reply, expected)),
    );
  }

  ask<Kind extends ReplyKind>(question: Question, expected: Kind): Promise<NonNullable<Reply[Kind]>> {
    return firstValueFrom(this.request(question, expected));
  }

  private exchangeWith(unit: Hello, question: Question, expected: ReplyKind, interruptions = 0): Observable<Reply> {
    if (this.change) throw this.change;
    const { bootId } = unit;
    const addressed = bootId && isForOneUnit(question) ? { ...question, bootId } : undefined;
    const needsNoCheck = (reply: Reply): boolean => reply.bootIdMatched || !(isForOneUnit(question) || reply.refusal);
    const repeatWith = (present: Hello): Observable<Reply> => {
      // A second test could pass where the first was about to fail.
      if (expected === 'tested') throw interruptedTest(this.path, unit);
      if (interruptions < MAX_INTERRUPTIONS) return this.exchangeWith(present, question, expected, interruptions + 1);
      throw new LinkError(this.path, `the unit was reset or the line closed over ${MAX_INTERRUPTIONS} times in a row`);
    };
    return this.transport.exchange(addressed ?? question, expected).pipe(
      takeUntil(addressed ? NEVER : this.connection.reopened),
      defaultIfEmpty(undefined),
      concatMap((reply) => {
        if (reply && needsNoCheck(reply)) return of(reply);
        return this.identify().pipe(
          concatMap((present) =>
            !reply || (addressed && present.bootId !== bootId) ? repeatWith(present) : of(reply),
          ),
        );
      }),
    );
  }

  private identify(): Observable<Hello> {
    return defer(() => {
      this.isIdentifying.next(true);
      return this.transport.exchange({ identify: {} }, 'hello');
    }).pipe(
      map((reply) => {
        const present = helloFromWire(this.path, this.bodyOf(reply, 'hello'));
        const change = this.unit && changeBetween(this.unit, present);
        if (change) this.change = new UnitChangedError(this.path, change);
        if (this.change) throw this.change;
        return (this.unit = present);
      }),
      finalize(() => this.isIdentifying.next(false)),
    );
  }

  private bodyOf<Kind extends ReplyKind>(reply: Reply, expected: Kind): NonNullable<Reply[Kind]> {
    if (reply.refusal) throw new RefusedError(this.path, reply.refusal);
    return reply[expected] as NonNullable<Reply[Kind]>;
  }
}
