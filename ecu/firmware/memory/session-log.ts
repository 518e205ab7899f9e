import type { FlashChange } from '../../../proto/flash-codec.js';
import { OUTCOMES } from '../../../proto/memory-codec.js';
import type { SessionOutcome } from '../../../proto/unit-memory.js';

type OutcomeChanges = Pick<FlashChange, 'firstSession' | 'outcomes'>;

/** How each session ended the last time it ran. */
export class SessionLog {
  private readonly codes: Uint8Array;
  private changedFrom = Infinity;
  private changedUntil = 0;

  constructor(readonly sessions: number) {
    this.codes = new Uint8Array(sessions);
  }

  get(session: number): SessionOutcome {
    return OUTCOMES[this.codes[session]];
  }

  set(session: number, outcome: SessionOutcome): void {
    if (this.get(session) === outcome) return;
    this.codes[session] = OUTCOMES.indexOf(outcome);
    this.changedFrom = Math.min(this.changedFrom, session);
    this.changedUntil = Math.max(this.changedUntil, session + 1);
  }

  /** Takes back the passes of a range of sessions, once they may no longer be true of the chip. */
  doubtPasses(from: number, until = this.sessions): void {
    for (let session = from; session < until; session++) {
      if (this.get(session) !== 'failed') this.set(session, 'not-recorded');
    }
  }

  all(): SessionOutcome[] {
    return Array.from(this.codes, (code) => OUTCOMES[code]);
  }

  takeChanges(): OutcomeChanges {
    const firstSession = Math.min(this.changedFrom, this.changedUntil);
    const outcomes = this.codes.subarray(firstSession, this.changedUntil);
    this.changedFrom = Infinity;
    this.changedUntil = 0;
    return { firstSession, outcomes };
  }

  snapshot(): OutcomeChanges {
    return { firstSession: 0, outcomes: this.codes };
  }

  apply({ firstSession, outcomes }: OutcomeChanges): void {
    this.codes.set(outcomes, firstSession);
  }
}
