import {
  FLUSH_PATTERN,
  intermittentSymptom,
  MOST_FLUSHES,
  runOfResponse,
  steadySymptom,
  type Symptom,
} from '../../bist/scan/flush.js';
import type { FlushResponses } from './hal/hardware.js';

/** After so many right answers in a row, a chain's earlier errors are put down to upsets. */
const QUIET_FLUSHES = 16;
/** The flushes after which errors that vary are weighed. By the first, a permanent fault has shown itself despite upsets. */
const WEIGHINGS = [MOST_FLUSHES / 4, MOST_FLUSHES / 2, MOST_FLUSHES];

export interface BrokenChain extends Symptom {
  /** Its latest wrong answer. */
  readonly response: bigint;
}

/**
 * The flushes of one slot. One is enough for fault-free chains; after a wrong answer they go on until its cause is
 * clear.
 */
export class FlushTest {
  readonly broken = new Map<number, BrokenChain>();
  /** The answers of each chain that has given a wrong one, and is not known to be broken. */
  private readonly doubted = new Map<number, bigint[]>();
  private flushes = 0;

  get isInDoubt(): boolean {
    const failedLately = (responses: bigint[]): boolean =>
      responses.slice(-QUIET_FLUSHES).some((response) => response !== FLUSH_PATTERN);
    return this.flushes < MOST_FLUSHES && [...this.doubted.values()].some(failedLately);
  }

  hasPassed(chain: number): boolean {
    return !this.broken.has(chain) && !this.doubted.has(chain);
  }

  take(wrong: FlushResponses): void {
    for (const chain of wrong.keys()) {
      if (this.hasPassed(chain)) this.doubted.set(chain, new Array<bigint>(this.flushes).fill(FLUSH_PATTERN));
    }
    this.flushes++;
    for (const [chain, responses] of this.doubted) {
      responses.push(wrong.get(chain) ?? FLUSH_PATTERN);
      const symptom =
        steadySymptom(responses) ??
        (WEIGHINGS.includes(this.flushes) ? intermittentSymptom(responses.map(runOfResponse)) : undefined);
      if (!symptom) continue;
      const response = responses.findLast((answer) => answer !== FLUSH_PATTERN) as bigint;
      this.broken.set(chain, { ...symptom, response });
      this.doubted.delete(chain);
    }
  }
}
