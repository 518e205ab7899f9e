/** Backtracing from the raw responses to all of a plan's patterns, by the measures of Badreldein's thesis. */
import { RAW_METHODS } from '../../baselines/raw-methods.js';
import { failingPatternCount } from '../../diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/raw-method.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { average, headline, meanShare, share, timed } from '../trials/measures.js';
import type { Study } from '../trials/study.js';
import { testerOf, victimsFound } from '../trials/tester.js';

const METHODS = ['derric', 'dsie', 'stuck-at-cover'] as const;

const keys = { defects: defectKeys };

interface Result {
  /** For each injected site, whether or not it showed. A wired bridge has two. */
  readonly found: readonly boolean[];
  readonly reported: number;
  readonly failing: number;
  readonly milliseconds: number;
}

export const study: Study<typeof keys, (typeof METHODS)[number], Result> = {
  methods: METHODS,
  keys,
  measures: {
    failing: average('failing', 'patterns that failed', ({ failing }) => failing),
    diagnosability: headline(
      'Diagnosability',
      share('found', 'injected sites that are reported', ({ found }) => found),
    ),
    resolution: headline(
      'Resolution',
      meanShare('resol.', 'sites injected over sites reported; 0 if none is', ({ found, reported }) =>
        reported === 0 ? 0 : Math.min(1, found.length / reported),
      ),
    ),
    reported: average('sites', 'sites reported', ({ reported }) => reported),
    milliseconds: average('time ms', 'for one diagnosis', ({ milliseconds }) => milliseconds),
  },

  begin({ plan, keys: { defects: mix }, methods }) {
    const tester = testerOf(plan, 1);
    return (random) => {
      const { defects, log, chip } = tester.drawChip(mix, random);
      const results = methods.map((method): Result => {
        const [sites, milliseconds] = timed(() => sitesOf(RAW_METHODS[method](log)));
        const found = defects.flatMap((defect) => victimsFound(plan.circuit, defect, sites));
        return { found, reported: sites.length, failing: failingPatternCount(log), milliseconds };
      });
      return { chip, results };
    };
  },
};
