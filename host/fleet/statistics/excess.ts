import { logSum } from '../../numbers/statistics.js';

/** The shares of the units that a systematic cause might have: nearly all, half, a quarter, and so on down to two units. */
function sharesFor(units: number): number[] {
  const shares = [0.9];
  for (let share = 0.5; share * units >= 2; share /= 2) shares.push(share);
  return shares;
}

/**
 * The log of how much likelier the diagnoses of `units` are if one place has a systematic cause than if it has none. A
 * unit's ratio is the probability that its diagnosis gives to the place, over the place's chance; the units without a
 * ratio gave it none.
 *
 * By chance a ratio averages at most 1, however the suspects are grouped. So does each unit's factor here, and so does
 * their product. By Markov's inequality, chance therefore reaches a value v no more often than once in v.
 */
export function logEvidence(ratios: readonly number[], units: number): number {
  const shares = sharesFor(units);
  const given = (share: number): number =>
    ratios.reduce((sum, ratio) => sum + Math.log1p(share * (ratio - 1)), (units - ratios.length) * Math.log1p(-share));
  return logSum(shares.map(given)) - Math.log(shares.length);
}
