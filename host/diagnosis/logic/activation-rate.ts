/** The prior of an activation rate is Beta(ALPHA, BETA): any rate, and low ones rather more. */
const [ALPHA, BETA] = [0.5, 1];
const FITTING_ROUNDS = 12;

/** Stirling's series, after shifting small arguments up to where it is accurate. */
function logGamma(x: number): number {
  let shift = 1;
  for (; x < 7; x++) shift *= x;
  return (
    (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + 1 / (12 * x) - 1 / (360 * x ** 3) - Math.log(shift)
  );
}

const logBeta = (a: number, b: number): number => logGamma(a) + logGamma(b) - logGamma(a + b);

/** Counts how often a conditional defect acted when it had the chance, and says how likely that is. */
export class ActivationCount {
  acted = 0;
  rested = 0;
  /**
   * For each number of chances in a session: the runs in which it took at least one, but nobody knows which. A negative
   * count takes that much back, for records that were kept only because they failed.
   */
  private readonly atLeastOnce = new Map<number, number>();

  addUnseen(chances: number, runs: number): void {
    this.atLeastOnce.set(chances, (this.atLeastOnce.get(chances) ?? 0) + runs);
  }

  /** The rate, and the log-probability of the counts with the rate integrated out (Beta-binomial). */
  fit(): { rate: number; logLikelihood: number } {
    const { acted, rested, atLeastOnce } = this;
    let [allActed, allRested, rate] = [acted, rested, 0.5];
    // Expectation-maximisation fills in what was not seen.
    for (let round = atLeastOnce.size > 0 ? FITTING_ROUNDS : 1; round > 0; round--) {
      [allActed, allRested] = [acted, rested];
      for (const [chances, runs] of atLeastOnce) {
        const silent = (1 - rate) ** chances;
        const taken = runs > 0 ? (runs * chances * rate) / (1 - silent) : 0;
        allActed += taken;
        allRested += runs > 0 ? runs * chances - taken : (-runs * chances * silent) / (1 - silent);
      }
      rate = (allActed + ALPHA) / (allActed + allRested + ALPHA + BETA);
    }
    const logOf = (yes: number, no: number): number => yes * Math.log(rate) + no * Math.log(1 - rate);
    const occam = logBeta(allActed + ALPHA, allRested + BETA) - logBeta(ALPHA, BETA) - logOf(allActed, allRested);
    let logLikelihood = logOf(acted, rested) + occam;
    for (const [chances, runs] of atLeastOnce) logLikelihood += runs * Math.log(1 - (1 - rate) ** chances);
    return { rate, logLikelihood };
  }
}
