/** A candidate is taken if it gains no more than this share less than the best one may. */
const TOLERANCE = 0.05;

interface Offer<Candidate> {
  readonly candidate: Candidate;
  /** When it was last looked at. */
  gain: number;
}

interface GreedyChoice<Candidate> {
  readonly most: number;
  /** What a candidate must gain more than. */
  readonly leastGain: number;
  gainOf(candidate: Candidate): number;
  take(candidate: Candidate): unknown;
}

/**
 * Takes the best candidate, again and again. Taking one seldom makes another gain more, so only those that were once as
 * good as the best are looked at again (lazy greedy selection). Returns what was taken.
 */
export function takeBest<Candidate>(offers: readonly Offer<Candidate>[], choice: GreedyChoice<Candidate>): Candidate[] {
  const taken = new Set<Offer<Candidate>>();
  for (let open = offers; taken.size < choice.most;) {
    open = open.filter((offer) => offer.gain > choice.leastGain && !taken.has(offer)).sort((a, b) => b.gain - a.gain);
    if (open.length === 0) break;
    const bar = open[0].gain - TOLERANCE * Math.abs(open[0].gain);
    for (const offer of open) {
      if (offer.gain < bar || taken.size === choice.most) break;
      offer.gain = choice.gainOf(offer.candidate);
      if (!(offer.gain >= bar && offer.gain > choice.leastGain)) continue;
      choice.take(offer.candidate);
      taken.add(offer);
    }
  }
  return Array.from(taken, ({ candidate }) => candidate);
}
