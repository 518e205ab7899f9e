import { Reason, type Reply } from '../../proto/messages.js';
import { LinkError } from './link-error.js';

type Refusal = NonNullable<Reply['refusal']>;

const EXPLANATIONS: Partial<Record<number, string>> = {
  [Reason.UNSUPPORTED]: "the unit's firmware does not know this request",
  [Reason.OUT_OF_RANGE]: 'the unit refused to go beyond the end of its memory',
  [Reason.STALE]: "the unit's memory has changed since it was read",
  [Reason.LOCKED]: 'the unit is locked. Pass its key with --key FILE.',
  [Reason.NO_CHALLENGE]: 'the unit forgot its challenge before it was answered',
  [Reason.WRONG_KEY]: 'the unit refused this key.',
  [Reason.DELAYED]: 'the unit was given too many wrong keys.',
  [Reason.BUSY]: 'the unit is still running a test. Try again when that has ended.',
  [Reason.INVALID]: 'the unit found the experiment malformed or too large',
  [Reason.FAILED]: 'the unit could not carry out the request',
  [Reason.WRONG_BOOT_ID]: 'another unit answered. Check that only one is connected.',
};

/** The unit understood the request and said no. */
export class RefusedError extends LinkError {
  readonly code: Reason;
  /** Until the unit takes another key. */
  readonly waitMs: number;

  constructor(port: string, { reason, waitMs }: Refusal) {
    const code = reason ?? Reason.UNSUPPORTED;
    const wait = waitMs ? ` Try again in ${Math.ceil(waitMs / 1000)} s.` : '';
    super(port, `${EXPLANATIONS[code] ?? `the unit refused the request, with reason ${code}`}${wait}`);
    this.code = code;
    this.waitMs = waitMs ?? 0;
  }
}

export const isRefusal = (error: unknown, ...reasons: Reason[]): boolean =>
  error instanceof RefusedError && reasons.includes(error.code);
