import { randomBytes, timingSafeEqual } from 'node:crypto';
import { unlockProof } from '../../../proto/unlock-proof.js';

const CHALLENGE_BYTES = 16;
const FAILURES_BEFORE_DELAY = 3;
const DELAY_MS = 10_000;

/** Checks answers to challenges. A unit has one for all its lines, so that reconnecting escapes no delay. */
export class KeyGuard {
  private failures = 0;
  private delayEnd = -Infinity;

  constructor(
    private readonly key: Uint8Array | undefined,
    private readonly now: () => number,
  ) {}

  get hasKey(): boolean {
    return this.key !== undefined;
  }

  /** Never seeded: a challenge that came again after a reset would let a recorded answer in. */
  newChallenge(): Uint8Array {
    return randomBytes(CHALLENGE_BYTES);
  }

  accepts(challenge: Uint8Array, proof: Uint8Array): boolean {
    const expected = this.key && unlockProof(this.key, challenge);
    return expected?.length === proof.length && timingSafeEqual(expected, proof);
  }

  countFailure(): void {
    if (++this.failures >= FAILURES_BEFORE_DELAY) this.delayEnd = this.now() + DELAY_MS;
  }

  forgetFailures(): void {
    this.failures = 0;
  }

  delayLeftMs(): number {
    return Math.max(0, Math.ceil(this.delayEnd - this.now()));
  }
}
