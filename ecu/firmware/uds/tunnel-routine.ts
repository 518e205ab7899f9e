import type { Subscriber } from 'rxjs';
import { MAX_MESSAGE_BYTES } from '../../../proto/framing.js';
import { encodeTunnelStatus } from '../../../proto/vehicle/tunnel.js';
import { ResponseCode } from '../../../proto/vehicle/uds.js';
import type { Conversation, LinkServer } from '../link/link-server.js';
import { refuse } from './negative-response.js';

const MAX_WAITING_EVENTS = 4096;
/** They keep a response below 500 bytes, so that a request never waits long behind a poll. */
const EVENTS_A_POLL = 8;

/** The unit's end of the tunnel. What the link would send unasked waits here until the host polls. */
export class TunnelRoutine {
  private readonly conversation: Conversation;
  /** A host has one request open, so a later reply makes an earlier one needless. */
  private reply?: Uint8Array;
  private events: Uint8Array[] = [];

  constructor(server: LinkServer, owner: Subscriber<never>) {
    const reply = (message: Uint8Array): void => void (this.reply = message);
    const announce = (event: Uint8Array): void => {
      if (this.events.length < MAX_WAITING_EVENTS) this.events.push(event);
    };
    this.conversation = server.converse({ reply, announce }, owner);
  }

  start(request: Buffer): Buffer {
    if (request.length === 0 || request.length > MAX_MESSAGE_BYTES) refuse(ResponseCode.incorrectMessageLength);
    // These were for a host that has gone.
    if (!this.conversation.isWatched()) this.events = [];
    this.reply = undefined;
    this.conversation.receive(request);
    return this.hasReply() ? this.handOver([]) : refuse(ResponseCode.requestOutOfRange);
  }

  poll(): Buffer {
    return this.handOver(this.events.splice(0, EVENTS_A_POLL));
  }

  private hasReply(): boolean {
    return this.reply !== undefined;
  }

  private handOver(events: readonly Uint8Array[]): Buffer {
    const messages = this.reply ? [this.reply, ...events] : events;
    this.reply = undefined;
    const isMoreToCome = this.conversation.isWorking() || this.conversation.isWatched() || this.events.length > 0;
    return encodeTunnelStatus({ isMoreToCome, messages });
  }
}
