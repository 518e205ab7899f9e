/** Backtracing from the raw responses to all of a plan's patterns, by the measures of Badreldein's thesis. */
import { failingPatternCount } from '../../diagnosis/raw/fail-log.js';
import { sitesOf } from '../../diagnosis/raw/raw-method.js';
import { RAW_METHODS } from '../../diagnosis/raw/raw-methods.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { average, headline, meanShare, share } from '../trials/measures.js';
import { victimsFound } from '../trials/site-scoring.js';
import type { Study } from '../trials/study.js';
import { testerOf } from '../trials/tester.js';
import { timed } from '../trials/timed.js';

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
