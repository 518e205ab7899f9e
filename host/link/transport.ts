import {
  asyncScheduler,
  defer,
  exhaustMap,
  filter,
  first,
  ignoreElements,
  map,
  merge,
  mergeWith,
  share,
  startWith,
  switchMap,
  tap,
  throwError,
  timeout,
  timer,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import { deframe, encodeFrame, MAX_FRAME_BYTES } from '../../proto/framing.js';
import { decodeReply, encodeRequest, MAX_SEQUENCE, type Reply, type RequestBody } from '../../proto/messages.js';
import { formatMilliseconds, plural } from '../numbers/format.js';
import type { Connection } from './connection.js';
import { DEFAULT_DEADLINE_MS, DEFAULT_TIMEOUT_MS } from './defaults.js';
import { BITS_A_BYTE } from './line.js';
import { LinkError } from './link-error.js';

export interface LinkOptions {
  /** How long a request may go without any answer. */
  readonly timeoutMs?: number;
  /** How long a request may take while the unit says that it is still working. */
  readonly deadlineMs?: number;
  readonly firstSequence?: number;
  readonly scheduler?: SchedulerLike;
}

/** The time that a unit has to begin its reply, beyond the time that the frames spend on the wire. */
const RESPONSE_MS = 300;

export type ReplyKind = NonNullable<Reply['body']>;

/** A request's body. That of a page is made anew for each attempt, counting from 0, since its length may change. */
export type Question = RequestBody | ((attempt: number) => RequestBody);

/** No intact answer came in time. */
export class SilenceError extends LinkError {}

/** Bytes become frames and frames replies, and a request is repeated until it has one, from whichever unit is there. */
export class Transport {
  readonly replies: Observable<Reply>;
  readonly scheduler: SchedulerLike;
  /** Bytes in both directions, and requests that had to be sent again. */
  readonly traffic = { sent: 0, received: 0, retries: 0 };
  private sequence: number;

  constructor(
    private readonly connection: Connection,
    private readonly options: LinkOptions,
  ) {
    this.scheduler = options.scheduler ?? asyncScheduler;
    // Replies meant for an earlier host may still be on the line, so each host starts somewhere else.
    this.sequence = options.firstSequence ?? 1 + Math.floor(Math.random() * MAX_SEQUENCE);
    this.replies = connection.received.pipe(
      tap((chunk) => (this.traffic.received += chunk.length)),
      deframe(),
      map(decodeReply),
      filter((reply) => reply !== undefined),
      share({ resetOnRefCountZero: false }),
    );
  }

  get path(): string {
    return this.connection.port.path;
  }

  /** The time that so many bytes take at the port's rate. */
  secondsOnWire(bytes: number): number {
    const { baudRate, bytesASecond } = this.connection.port;
    return bytesASecond ? bytes / bytesASecond : (bytes * BITS_A_BYTE) / baudRate;
  }

  /** Emits the `expected` reply or a refusal and completes, or fails with a LinkError. */
  exchange(question: Question, expected: ReplyKind): Observable<Reply> {
    return defer(() => this.repeatUntilAnswered(question, expected)).pipe(first());
  }

  private repeatUntilAnswered(question: Question, expected: ReplyKind): Observable<Reply> {
    const { scheduler, traffic } = this;
    const { timeoutMs = DEFAULT_TIMEOUT_MS, deadlineMs = DEFAULT_DEADLINE_MS } = this.options;
    const sequence = this.sequence;
    this.sequence = (sequence % MAX_SEQUENCE) + 1;

    let bytesAtLastAnswer = traffic.received;
    const answers = this.replies.pipe(
      filter((reply) => reply.sequence === sequence && [expected, 'working', 'refusal'].includes(reply.body ?? '')),
      tap(() => (bytesAtLastAnswer = traffic.received)),
    );
    const stillWorking = answers.pipe(filter((reply) => reply.body === 'working'));
    const attempts = stillWorking.pipe(
      startWith(undefined),
      switchMap(() => timer(this.retryMs, this.retryMs, scheduler)),
      tap(() => traffic.retries++),
      mergeWith(this.connection.reopened),
      startWith(undefined),
      map((_, attempt) => this.send(sequence, typeof question === 'function' ? question(attempt) : question)),
      ignoreElements(),
    );
    const deadline = stillWorking.pipe(
      exhaustMap(() => timer(deadlineMs, scheduler)),
      switchMap(() => throwError(() => this.overdue(deadlineMs))),
    );
    const silence = (): LinkError => this.silence(timeoutMs, traffic.received - bytesAtLastAnswer);
    return merge(answers, deadline, attempts).pipe(
      timeout({ each: timeoutMs, scheduler, with: () => throwError(silence) }),
      filter((reply) => reply.body !== 'working'),
    );
  }

  private get retryMs(): number {
    return RESPONSE_MS + Math.ceil(1000 * this.secondsOnWire(2 * MAX_FRAME_BYTES));
  }

  private send(sequence: number, body: RequestBody): void {
    const frame = encodeFrame(encodeRequest(sequence, body));
    this.traffic.sent += frame.length;
    this.connection.send(frame);
  }

  private overdue(deadlineMs: number): LinkError {
    return new LinkError(this.path, `the unit was still working after ${formatMilliseconds(deadlineMs)}`);
  }

  private silence(timeoutMs: number, strayBytes: number): SilenceError {
    const wait = formatMilliseconds(timeoutMs);
    const { trouble } = this.connection;
    if (trouble)
      return new SilenceError(this.path, `the line was lost and did not come back within ${wait}: ${trouble}`);
    return new SilenceError(
      this.path,
      strayBytes === 0
        ? `no answer within ${wait}. Check the cable, and that the unit has power.`
        : `${plural(strayBytes, 'byte')} came in ${wait}, but no intact answer. Check --baud and the cable.`,
    );
  }
}
