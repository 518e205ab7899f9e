// Whole fleets of returned units, with or without a defect planted among the random ones. A trial is one fleet.
import { parseProbability } from '../../../bist/input/quantities.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import { diagnose } from '../../diagnosis/diagnose.js';
import { parsed, wholeBetween } from '../../files/yaml-values.js';
import { Census } from '../../fleet/census.js';
import type { FleetSummary, FleetTruth } from '../../report/fleet-result.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { checkFleet } from '../../simulation/fleet/fleet-truth.js';
import { returnsOf } from '../../simulation/fleet/returns.js';
import { drawChip } from '../../simulation/random-chip.js';
import { MAX_UNITS } from '../../simulation/scenario/fleet-keys.js';
import type { Population } from '../../simulation/scenario/population.js';
import { average, share } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

const ONE_KEY_CYCLE = { from: 1, until: 1 };

const keys = {
  units: wholeBetween(1, MAX_UNITS),
  /** Every unit gets these. */
  defects: defectKeys,
  /** The share of the units that also get one and the same such defect, drawn from those that the test detects. */
  planted: parsed(parseProbability).default(0),
};

interface FleetResult {
  readonly defective: number;
  /** The most units that share a site which is within chance. */
  readonly runnerUp: number;
  readonly falseFindings: number;
  readonly planted: FleetTruth['planted'];
}

async function surveyOf(plan: Plan, population: Population, random: Random): Promise<FleetSummary> {
  const life = { legs: [{ ...ONE_KEY_CYCLE, trip: USUAL_TRIP }], upsets: { perMs: 0 }, bursts: [], defects: [] };
  const service = { plan, die: plan, seed: random.uint32(), powerCuts: new Map(), ...life };
  const census = new Census();
  for await (const dump of returnsOf(service, population))
    census.add({ file: dump.identity.unit, plan, diagnosis: await diagnose(plan, dump) });
  return census.summary();
}

const isClean = ({ falseFindings }: FleetResult): boolean => falseFindings === 0;

export const study: Study<typeof keys, 'likelihood', FleetResult> = {
  methods: ['likelihood'],
  keys,
  headlines: { clean: 'Fleets without a false finding' },
  measures: {
    defective: average('defective', 'units of a fleet that are diagnosed so', 'defective'),
    clean: share('clean', 'fleets in which nothing but a planted defect is called systematic', isClean),
    first: share('first', 'planted defects that are the first systematic finding', ({ planted }) =>
      planted.map(({ rank }) => rank === 1),
    ),
    runnerUp: average('by chance', 'the most units at a site that is listed as within chance', 'runnerUp'),
  },

  begin:
    ({ plan, keys: { units, defects: mix, planted: plantedShare } }) =>
    async (random) => {
      const carriers = Math.round(plantedShare * units);
      const chosen = carriers > 0 ? drawChip(plan, { ...mix, count: 1 }, random).defects : [];
      const population = {
        units,
        random: [{ rate: 1, mix, onset: ONE_KEY_CYCLE }],
        systematic: chosen.map((defect) => ({ defect, units: carriers, onset: ONE_KEY_CYCLE })),
        expect: {},
      };
      const summary = await surveyOf(plan, population, random);
      const { systematic, systematicModules, withinChance, verdicts } = summary;
      const { planted } = checkFleet(plan.circuit, population, summary);
      const result = {
        defective: verdicts.permanent + verdicts.intermittent,
        runnerUp: Math.max(1, ...withinChance.map((finding) => finding.units)),
        falseFindings: systematic.length + systematicModules.length - planted.filter(({ rank }) => rank).length,
        planted,
      };
      return { chip: { findings: [...systematic, ...systematicModules] }, results: [result] };
    },
};
