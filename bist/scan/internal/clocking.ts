/** The shapes of one clock cycle, from its rising edge on. Times are in ticks, so that they scale with the scan clock. */

/** The shortest legal shift period. */
export const PERIOD = 10;

/** When the next values of TI, D and TE arrive: while the clock is low at full speed, and while it is high at half speed. */
export const HOP = 7;

export interface Clocking {
  readonly high: number;
  readonly low: number;
  /** A pin that goes low for a part of the cycle. */
  readonly pulse?: { readonly pin: 'TE' | 'CD'; readonly from: number; readonly until: number };
}

const cycle = (high: number, low: number, pulse?: Clocking['pulse']): Clocking => ({
  high: high * PERIOD,
  low: low * PERIOD,
  pulse,
});

export const CLOCKINGS = {
  normal: cycle(0.5, 0.5),
  half: cycle(1, 1),
  heldHigh: cycle(15, 1),
  heldLow: cycle(1, 15),
  slow: cycle(50, 50),
  longLow: cycle(1, 99),
  longHigh: cycle(99, 1),
  /** Scan enable is back just in time for the edge, so the chain shifts whatever the logic gives. */
  enableLow: cycle(2, 2, { pin: 'TE', from: HOP, until: 3 * PERIOD + HOP }),
  resetWhileHigh: cycle(2, 2, { pin: 'CD', from: 0.5 * PERIOD, until: 1.5 * PERIOD }),
  resetWhileLow: cycle(2, 2, { pin: 'CD', from: 2.5 * PERIOD, until: 3.5 * PERIOD }),
} as const;

export const resets = ({ pulse }: Clocking): boolean => pulse?.pin === 'CD';
