import type { Summary } from '../../report/campaign-result.js';
import { mean, meanInterval, sum, wilsonInterval, type Estimate } from '../../statistics.js';
import type { DefectScore } from './scoring.js';
import type { TrialOutcome } from './trial.js';

/** A first suspect given at least this probability is a confident claim. */
const CONFIDENT = 0.9;

const shareOf = (flags: readonly boolean[]): Estimate => wilsonInterval(flags.filter(Boolean).length, flags.length);

function boundedMean(samples: readonly number[], most = Infinity): Estimate {
  const { low, high } = meanInterval(samples);
  return { value: mean(samples), low: Math.max(0, low), high: Math.min(most, high) };
}

/** Summarises the results of the method at place `method` in each trial. */
export function summarise(trials: readonly TrialOutcome[], method: number): Summary {
  const outcomes = trials.map((trial) => trial.methods[method]);
  const scores = outcomes.flatMap((outcome) => outcome.scores);
  const claims = outcomes.flatMap((outcome) => outcome.claims);
  const confident = claims.filter(({ probability }) => probability >= CONFIDENT);
  const recorded = outcomes.map(({ signatures }) => signatures).filter((signatures) => signatures.recorded > 0);
  const scored = (key: keyof DefectScore): Estimate => shareOf(scores.map((score) => score[key]));
  return {
    trials: trials.length,
    defects: scores.length,
    silentDefects: sum(trials.map(({ silent }) => silent)),
    first: scored('first'),
    alone: scored('alone'),
    named: scored('named'),
    topNodes: scored('topNodes'),
    nets: boundedMean(claims.map(({ nets }) => nets)),
    listed: boundedMean(outcomes.map((outcome) => outcome.claims.length)),
    explained: boundedMean(
      recorded.map((signatures) => signatures.explained / signatures.recorded),
      1,
    ),
    permanent: shareOf(outcomes.map(({ verdict }) => verdict === 'permanent')),
    confidentRight: shareOf(confident.map(({ right }) => right)),
    confidentClaims: confident.length,
    seconds: boundedMean(outcomes.map(({ seconds }) => seconds)),
  };
}
