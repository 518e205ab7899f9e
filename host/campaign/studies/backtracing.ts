// Backtracing from the raw responses to all of a plan's patterns, by the measures of Badreldein's thesis.
import { countLanes } from '../../../bist/sim/lanes.js';
import { derric } from '../../baselines/derric.js';
import { dsie } from '../../baselines/dsie.js';
import { stuckAtCover } from '../../baselines/stuck-at-cover.js';
import { failingLanes } from '../../diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/method.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { failLogSimulatorOf, victimsFound } from '../trials/fail-logs.js';
import { average, meanShare, share, timed } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

const METHODS = { derric, dsie, 'stuck-at-cover': stuckAtCover };

const keys = { defects: defectKeys };

interface Result {
  /** For each injected site, whether or not it was detected. A wired bridge has two. */
  readonly found: readonly boolean[];
  readonly reported: number;
  readonly failing: number;
  readonly milliseconds: number;
}

export const study: Study<typeof keys, keyof typeof METHODS, Result> = {
  methods: ['derric', 'dsie', 'stuck-at-cover'],
  keys,
  headlines: { diagnosability: 'Diagnosability', resolution: 'Resolution' },
  measures: {
    failing: average('failing', 'patterns that failed', 'failing'),
    diagnosability: share('found', 'injected sites that are reported', 'found'),
    resolution: meanShare('resol.', 'sites injected over sites reported; 0 if none is', ({ found, reported }) =>
      reported === 0 ? 0 : Math.min(1, found.length / reported),
    ),
    reported: average('sites', 'sites reported', 'reported'),
    milliseconds: average('time ms', 'for one diagnosis', 'milliseconds'),
  },

  begin({ plan, keys: { defects: mix }, methods }) {
    const simulator = failLogSimulatorOf(plan, 1);
    return (random) => {
      const { defects, log, chip } = simulator.drawChip(mix, random);
      const failing = log.blocks.reduce((count, block) => count + countLanes(failingLanes(block)), 0);
      const results = methods.map((method): Result => {
        const [sites, milliseconds] = timed(() => sitesOf(METHODS[method].locate(log)));
        const found = defects.flatMap((defect) => victimsFound(plan.circuit, defect, sites));
        return { found, reported: sites.length, failing, milliseconds };
      });
      return { chip, results };
    };
  },
};
