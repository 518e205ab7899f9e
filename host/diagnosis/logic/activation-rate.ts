/** The prior of an activation rate is Beta(ALPHA, BETA), which allows any rate and favours low ones a little. */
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

/** Counts how often a conditional defect was active when it was excited, and gives the likelihood of those counts. */
export class ActivationCount {
  active = 0;
  inactive = 0;
  /**
   * For each number of excitations in a session: the runs in which the defect was active in at least one, though it is
   * not known in which. A negative count corrects for records that were kept only because they failed.
   */
  private readonly atLeastOnce = new Map<number, number>();

  addUnseen(excitations: number, runs: number): void {
    this.atLeastOnce.set(excitations, (this.atLeastOnce.get(excitations) ?? 0) + runs);
  }

  /** The rate, and the log-probability of the counts with the rate integrated out (Beta-binomial). */
  fit(): { rate: number; logLikelihood: number } {
    const { active, inactive, atLeastOnce } = this;
    let [allActive, allInactive, rate] = [active, inactive, 0.5];
    // Expectation-maximisation fills in what was not seen.
    for (let round = atLeastOnce.size > 0 ? FITTING_ROUNDS : 1; round > 0; round--) {
      [allActive, allInactive] = [active, inactive];
      for (const [excitations, runs] of atLeastOnce) {
        const neverActive = (1 - rate) ** excitations;
        const expected = runs > 0 ? (runs * excitations * rate) / (1 - neverActive) : 0;
        allActive += expected;
        allInactive +=
          runs > 0 ? runs * excitations - expected : (-runs * excitations * neverActive) / (1 - neverActive);
      }
      rate = (allActive + ALPHA) / (allActive + allInactive + ALPHA + BETA);
    }
    const logOf = (yes: number, no: number): number => yes * Math.log(rate) + no * Math.log(1 - rate);
    const occamFactor =
      logBeta(allActive + ALPHA, allInactive + BETA) - logBeta(ALPHA, BETA) - logOf(allActive, allInactive);
    let logLikelihood = logOf(active, inactive) + occamFactor;
    for (const [excitations, runs] of atLeastOnce) logLikelihood += runs * Math.log(1 - (1 - rate) ** excitations);
    return { rate, logLikelihood };
  }
}
