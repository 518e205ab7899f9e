// Backtracing from the raw responses to all of a plan's patterns, by the measures of Badreldein's thesis.
import { derric } from '../../baselines/derric.js';
import { dsie } from '../../baselines/dsie.js';
import { stuckAtCover } from '../../baselines/stuck-at-cover.js';
import type { Method } from '../../diagnosis/core/result.js';
import { failingPatternCount } from '../../diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/method.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { failLogSimulatorOf, victimsFound } from '../trials/fail-logs.js';
import { average, headline, meanShare, share, timed } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

const METHODS = [derric, dsie, stuckAtCover];

const keys = { defects: defectKeys };

interface Result {
  /** For each injected site, whether or not it was detected. A wired bridge has two. */
  readonly found: readonly boolean[];
  readonly reported: number;
  readonly failing: number;
  readonly milliseconds: number;
}

export const study: Study<typeof keys, Method, Result> = {
  methods: ['derric', 'dsie', 'stuck-at-cover'],
  keys,
  measures: {
    failing: average('failing', 'patterns that failed', 'failing'),
    diagnosability: headline('Diagnosability', share('found', 'injected sites that are reported', 'found')),
    resolution: headline(
      'Resolution',
      meanShare('resol.', 'sites injected over sites reported; 0 if none is', ({ found, reported }) =>
        reported === 0 ? 0 : Math.min(1, found.length / reported),
      ),
    ),
    reported: average('sites', 'sites reported', 'reported'),
    milliseconds: average('time ms', 'for one diagnosis', 'milliseconds'),
  },

  begin({ plan, keys: { defects: mix }, methods }) {
    const simulator = failLogSimulatorOf(plan, 1);
    return (random) => {
      const { defects, log, chip } = simulator.drawChip(mix, random);
      const results = methods
        .flatMap((name) => METHODS.filter((method) => method.name === name))
        .map(({ locate }): Result => {
          const [sites, milliseconds] = timed(() => sitesOf(locate(log)));
          const found = defects.flatMap((defect) => victimsFound(plan.circuit, defect, sites));
          return { found, reported: sites.length, failing: failingPatternCount(log), milliseconds };
        });
      return { chip, results };
    };
  },
};
