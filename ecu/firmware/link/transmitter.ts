import { encodeFrame, type Line } from '../../../proto/framing.js';
import { encodeReply, eventToWire, type ReplyBody, type Request } from '../../../proto/messages.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';

/** Beyond this many unsent bytes events are dropped, and beyond twice as many replies too. */
export const MAX_BACKLOG_BYTES = 2 ** 17;

/** Where the encoded messages for one host go. Either kind may be dropped. */
export interface Outlet {
  reply(message: Uint8Array): void;
  announce(event: Uint8Array): void;
}

/** Sends each message as a frame, at once. */
export function framesOn(line: Line): Outlet {
  const sendBelow = (backlogLimit: number) => (message: Uint8Array) => {
    if (line.backlog() < backlogLimit) line.send(encodeFrame(message));
  };
  return { reply: sendBelow(2 * MAX_BACKLOG_BYTES), announce: sendBelow(MAX_BACKLOG_BYTES) };
}

/** Sends to one host, and remembers the last exchange so that a retry is answered without being carried out twice. */
export class Transmitter {
  private last?: { readonly request: Request; readonly message: Buffer; reply?: Uint8Array };
  private events = 0;

  constructor(
    private readonly outlet: Outlet,
    private readonly bootId: number,
  ) {}

  /** Whether `request` is new. If it only repeats the last one, that one's reply is sent again. */
  admit(request: Request, message: Buffer): boolean {
    if (!this.last?.message.equals(message)) {
      this.last = { request, message };
      return true;
    }
    if (this.last.reply) this.outlet.reply(this.last.reply);
    return false;
  }

  reply(request: Request, body: ReplyBody): void {
    const bootIdMatched = request.bootId === this.bootId || undefined;
    const reply = encodeReply(request.sequence, { ...body, bootIdMatched });
    if (this.last?.request === request) this.last.reply = reply;
    this.outlet.reply(reply);
  }

  /** Events that nobody watches are numbered too, so that a host can tell what it missed. */
  countEvent(): void {
    this.events = (this.events + 1) >>> 0;
  }

  announce(event: UnitEvent): void {
    this.countEvent();
    this.outlet.announce(encodeReply(0, { event: { ...eventToWire(this.events, event), bootId: this.bootId } }));
  }
}
