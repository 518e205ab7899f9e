import type { Subscriber } from 'rxjs';
import {
  decodeReply,
  encodeRequest,
  MAX_SEQUENCE,
  Reason,
  type Reply,
  type RequestBody,
} from '../../../proto/messages.js';
import { ResponseCode } from '../../../proto/vehicle/uds.js';
import type { Conversation, LinkServer } from '../link/link-server.js';
import { refuse } from './negative-response.js';

/** An unlock lasts as long as its diagnostic session, but no longer than this. */
const UNLOCK_LIFE_MS = 3_600_000;

const RESPONSE_CODES: Partial<Record<Reason, ResponseCode>> = {
  [Reason.LOCKED]: ResponseCode.securityAccessDenied,
  [Reason.NO_CHALLENGE]: ResponseCode.requestSequenceError,
  [Reason.WRONG_KEY]: ResponseCode.invalidKey,
  [Reason.DELAYED]: ResponseCode.requiredTimeDelayNotExpired,
  [Reason.BUSY]: ResponseCode.busyRepeatRequest,
  [Reason.STALE]: ResponseCode.conditionsNotCorrect,
};

function responseCodeOf({ reason, waitMs }: NonNullable<Reply['refusal']>): ResponseCode {
  if (reason === Reason.WRONG_KEY && waitMs) return ResponseCode.exceededNumberOfAttempts;
  return RESPONSE_CODES[reason ?? Reason.UNSUPPORTED] ?? ResponseCode.generalProgrammingFailure;
}

function accepted(reply?: Reply): Reply {
  if (!reply) return refuse(ResponseCode.requestSequenceError);
  return reply.refusal ? refuse(responseCodeOf(reply.refusal)) : reply;
}

/** Puts a stock tester's requests to the link statechart, which alone decides what is allowed. */
export class LinkTranslator {
  private readonly conversation: Conversation;
  private sequence = 0;
  private latest?: Reply;
  /** The latest reply about the test that this tester started. */
  private test?: Reply;

  constructor(server: LinkServer, owner: Subscriber<never>) {
    const reply = (message: Uint8Array): void => {
      this.latest = decodeReply(message);
      if (this.latest?.working || (this.test?.working && this.latest?.sequence === this.test.sequence))
        this.test = this.latest;
    };
    this.conversation = server.converse({ reply, announce: () => undefined }, owner, UNLOCK_LIFE_MS);
  }

  /** Gives the reply, or throws the negative response that its refusal amounts to. */
  ask(body: RequestBody): Reply {
    this.sequence = (this.sequence % MAX_SEQUENCE) + 1;
    this.conversation.receive(Buffer.from(encodeRequest(this.sequence, body)));
    return accepted(this.latest);
  }

  status(): NonNullable<Reply['status']> {
    return this.ask({ status: {} }).status ?? {};
  }

  /** The same for the latest word on the test: `working` or `tested`. */
  askAfterTest(): Reply {
    return accepted(this.test);
  }
}
