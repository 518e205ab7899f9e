import type { Verdict } from '../../diagnosis/core/result.js';
import type { Tone } from '../../report/html/page.js';
import type { VisitNotes } from '../visit-notes.js';

export interface Advice {
  readonly tone: Tone;
  readonly action: string;
  readonly reason: string;
}

/** What a technician is to do about each verdict. */
export const ADVICE: Record<Verdict, Advice> = {
  permanent: { tone: 'bad', action: 'Replace the unit', reason: 'The chip has a defect that will not go away.' },
  intermittent: {
    tone: 'bad',
    action: 'Replace the unit',
    reason: 'The chip has a defect that comes and goes, so replace it even if it passes a test now.',
  },
  incomplete: {
    tone: 'caution',
    action: 'Test again',
    reason: 'The evidence is not enough to release the unit. Have it run its whole self-test.',
  },
  transient: {
    tone: 'good',
    action: 'Keep the unit',
    reason: 'Radiation or noise flipped a bit now and then. The test sees no defect.',
  },
  pass: { tone: 'good', action: 'Keep the unit', reason: 'The whole test ran, and nothing failed.' },
};

export const reasonFor = ({ verdict, advice }: NonNullable<VisitNotes['outcome']>): string =>
  advice ? `${advice[0].toUpperCase()}${advice.slice(1)}.` : ADVICE[verdict].reason;
