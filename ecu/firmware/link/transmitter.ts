import { encodeFrame, type Line } from '../../../proto/framing.js';
import { encodeReply, eventToWire, type ReplyBody, type Request } from '../../../proto/messages.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';

/** Beyond this many unsent bytes events are dropped, and beyond twice as many replies too. */
const MAX_BACKLOG_BYTES = 2 ** 17;

/** Sends on one line, and remembers the last exchange so that a retry is answered without being carried out twice. */
export class Transmitter {
  private last?: { readonly request: Request; readonly message: Buffer; frame?: Buffer };
  private events = 0;

  constructor(
    private readonly line: Line,
    private readonly bootId: number,
  ) {}

  /** Whether `request` is new. If it only repeats the last one, that one's reply is sent again. */
  admit(request: Request, message: Buffer): boolean {
    if (!this.last?.message.equals(message)) {
      this.last = { request, message };
      return true;
    }
    if (this.last.frame) this.send(this.last.frame, 2 * MAX_BACKLOG_BYTES);
    return false;
  }

  reply(request: Request, body: ReplyBody): void {
    const bootIdMatched = request.bootId === this.bootId || undefined;
    const frame = encodeFrame(encodeReply(request.sequence, { ...body, bootIdMatched }));
    if (this.last?.request === request) this.last.frame = frame;
    this.send(frame, 2 * MAX_BACKLOG_BYTES);
  }

  /** Events that nobody watches are numbered too, so that a host can tell what it missed. */
  countEvent(): void {
    this.events = (this.events + 1) >>> 0;
  }

  announce(event: UnitEvent): void {
    this.countEvent();
    const body = { event: { ...eventToWire(this.events, event), bootId: this.bootId } };
    this.send(encodeFrame(encodeReply(0, body)), MAX_BACKLOG_BYTES);
  }

  private send(frame: Buffer, backlogLimit: number): void {
    if (this.line.backlog() < backlogLimit) this.line.send(frame);
  }
}
