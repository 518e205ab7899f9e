import { createHash } from 'node:crypto';
import { encodeExperiment } from '../../../proto/experiment-codec.js';
import {
  runCount,
  withRuns,
  type Experiment,
  type Retest,
  type RetestEnding,
  type TimedObservation,
} from '../../../proto/experiment.js';
import type { Source } from './tester-session.js';

/** Names each run by all that was applied in it. */
function keysOf(experiment: Experiment): string[] {
  const shared = createHash('sha256')
    .update(encodeExperiment(withRuns(experiment, [])))
    .digest('base64');
  if (experiment.kind === 'paths') return experiment.settings.map((setting) => `${shared}${setting}`);
  const textOf = (bytes?: Uint8Array): string => Buffer.from(bytes ?? []).toString('latin1');
  const runs =
    experiment.kind === 'streams'
      ? experiment.streams.map(textOf)
      : experiment.kind === 'plan'
        ? experiment.patterns
        : experiment.stops;
  return runs.map((own, run) => `${shared}${textOf(experiment.masks?.[run])}${own}`);
}

/** Answers from a stored retest. Runs are looked up one by one, so another method may use those that it also needs. */
export class RecordedSource implements Source {
  readonly ending: RetestEnding;
  /** A run that was made several times has its answers here, last first. */
  private readonly unused = new Map<string, { answer: Uint8Array; wireMicroseconds: number }[]>();

  constructor({ observations, ending }: Retest) {
    this.ending = ending;
    for (const { experiment, answers, wireMicroseconds } of observations.toReversed()) {
      const timeUntil = (run: number): number => Math.floor((wireMicroseconds * run) / runCount(experiment));
      for (const [run, key] of [...keysOf(experiment).entries()].reverse()) {
        const earlier = this.unused.get(key) ?? [];
        earlier.push({ answer: answers[run], wireMicroseconds: timeUntil(run + 1) - timeUntil(run) });
        this.unused.set(key, earlier);
      }
    }
  }

  answer(experiment: Experiment): Promise<TimedObservation> {
    const found = keysOf(experiment).flatMap((key, run) => {
      const recorded = this.unused.get(key)?.pop();
      return recorded ? [{ run, ...recorded }] : [];
    });
    return Promise.resolve({
      experiment: withRuns(
        experiment,
        found.map(({ run }) => run),
      ),
      answers: found.map(({ answer }) => answer),
      wireMicroseconds: found.reduce((sum, { wireMicroseconds }) => sum + wireMicroseconds, 0),
    });
  }
}
