import { asyncScheduler, Subject, type Observable, type SchedulerLike, type Subscription } from 'rxjs';
import { encodeFrame, FrameDecoder, MAX_MESSAGE_BYTES, type Line } from '../../proto/framing.js';
import { decodeTunnelResponse, TUNNEL_POLL, tunnelRequest } from '../../proto/vehicle/tunnel.js';
import { hex, NEGATIVE_RESPONSE, ResponseCode, Routine, Service } from '../../proto/vehicle/uds.js';
import { LinkError } from './link-error.js';

/** A tester's connection to one unit. `responses` completes when the cable is pulled, and fails with a LinkError. */
export interface UdsChannel {
  readonly responses: Observable<Buffer>;
  /** The time that the longest request and its response take on the wire. */
  readonly wireMs: number;
  send(request: Buffer): void;
  close(): Promise<void>;
}

/** How long to wait for a response, and for one after "response pending". */
const RESPONSE_MS = 1000;
const PENDING_MS = 5000;
/** Polls that bring nothing come ever more slowly, from the one pause to the other. */
const SHORTEST_PAUSE_MS = 2;
const LONGEST_PAUSE_MS = 50;

/**
 * Makes a UDS connection look like the serial line, so that every command works over it. UDS allows one open request,
 * so a later one waits for its turn. Like any line this may lose a message, and the link's retries see to that.
 */
export class UdsTunnel implements Line {
  private readonly frames = new Subject<Uint8Array>();
  private readonly decoder = new FrameDecoder();
  private waitingRequest?: Buffer;
  private awaitsResponse = false;
  private isMoreToCome = false;
  private pauseMs = 0;
  private timer?: Subscription;
  private readonly listening: Subscription;

  constructor(
    private readonly path: string,
    private readonly channel: UdsChannel,
    private readonly scheduler: SchedulerLike = asyncScheduler,
  ) {
    this.listening = channel.responses.subscribe({
      next: (response) => this.receive(response),
      error: (error: unknown) => this.frames.error(error),
      complete: () => this.frames.complete(),
    });
  }

  get received(): Observable<Uint8Array> {
    return this.frames;
  }

  send(frame: Uint8Array): void {
    this.waitingRequest = this.decoder.push(frame).map(tunnelRequest).at(-1) ?? this.waitingRequest;
    if (!this.awaitsResponse) this.takeTurn();
  }

  backlog(): number {
    return this.waitingRequest?.length ?? 0;
  }

  close(): Promise<void> {
    this.listening.unsubscribe();
    this.timer?.unsubscribe();
    return this.channel.close();
  }

  /** Sends the request that is waiting, or else a poll if the unit has more to say. */
  private takeTurn(): void {
    const request = this.waitingRequest ?? (this.isMoreToCome ? TUNNEL_POLL : undefined);
    this.waitingRequest = undefined;
    this.awaitsResponse = request !== undefined;
    if (!request) return;
    this.takeTurnIn(RESPONSE_MS + this.channel.wireMs);
    this.channel.send(request);
  }

  private takeTurnIn(ms: number): void {
    this.timer?.unsubscribe();
    if (!this.listening.closed) this.timer = this.scheduler.schedule(() => this.takeTurn(), ms);
  }

  private receive(response: Buffer): void {
    if (response.length === 3 && response[0] === NEGATIVE_RESPONSE && response[1] === Service.routineControl)
      return this.noteRefusal(response[2]);
    const status = decodeTunnelResponse(response);
    if (!status) return;
    const messages = status.messages.filter(({ length }) => length <= MAX_MESSAGE_BYTES);
    this.isMoreToCome = status.isMoreToCome;
    this.pauseMs = messages.length > 0 ? 0 : Math.min(LONGEST_PAUSE_MS, 2 * this.pauseMs + SHORTEST_PAUSE_MS);
    this.awaitsResponse = false;
    this.takeTurnIn(this.waitingRequest ? 0 : this.pauseMs);
    for (const message of messages) this.frames.next(encodeFrame(message));
  }

  private noteRefusal(code: number): void {
    if (code === ResponseCode.responsePending) return this.takeTurnIn(PENDING_MS);
    if (code === ResponseCode.busyRepeatRequest) return this.takeTurnIn(LONGEST_PAUSE_MS);
    const refusal = `routine ${hex(Routine.tunnel, 4)} was refused with response code ${hex(code, 2)}`;
    this.frames.error(new LinkError(this.path, `${refusal}. This is no bisd unit, or a gateway blocks the routine.`));
  }
}
