// The figures of docs/measurements/many-runs.md, all through the built command. Name the sections to run, or none for all.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FaultGrader } from '../../bist/sim/grader.js';
import { testPatterns } from '../../bist/sim/patterns.js';
import { wilsonInterval } from '../../host/numbers/statistics.js';
import { drawDefectsOfLife, seedOfRun } from '../../host/simulation/scenario/draw-life.js';
import { readScenario } from '../../host/simulation/scenario/read-scenario.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder, SHARED } from '../support/environment.js';
import { expectedDetections } from '../support/expected-detections.js';
import { bisdCommand, rounded, timed } from './timing.js';

const SMALL_CIRCUIT = join(ROOT, 'scenarios/circuits/blocks/knock.bench');
const FIFTEEN_YEARS = [{ years: 15, 'key-cycles-per-day': 4 }];
const REAL_UPSETS = { 'upset-rate': '1000FIT' };
const ONSET = 5;
const ONE_DEFECT = [{ random: { kinds: 'stuck-at' }, onset: ONSET }];
const SEEDS = 100;

function live(keys, runs, ...flags) {
  const file = join(scratchFolder(), 'lives.yaml');
  writeFileSync(file, JSON.stringify({ circuit: EXAMPLE_CIRCUIT, ...keys }));
  const { stdout, seconds, mebibytes } = timed(
    bisdCommand('run', file, '--runs', runs, '--threads', 2, '--json', ...flags),
  );
  return {
    file,
    rows: JSON.parse(stdout).rows,
    cost: { runs, seconds: rounded(seconds), 'peak MiB': Math.round(mebibytes) },
  };
}

const percent = (share) => (100 * share).toFixed(1);
const withInterval = ({ share, low, high }) => `${percent(share)} (${percent(low)} to ${percent(high)})`;

const costOfLives = (keys) => live({ drive: FIFTEEN_YEARS, environment: REAL_UPSETS, ...keys }, 1000).cost;

/** One stuck-at defect in every unit, held to fault grading and the slot budget. */
async function detection(keys, runs) {
  const { file, rows } = live({ drive: [{ 'key-cycles': 12 }], defects: ONE_DEFECT, ...keys }, runs);
  const [{ detected, located, latencyKeyCycles }] = rows;
  const scenario = await readScenario(file);
  const { plan } = scenario;
  const grader = new FaultGrader(plan.circuit, plan.stumps, 1).apply(testPatterns(plan.stumps, plan.settings.patterns));
  const { stuckAt } = grader.coverage();
  const within = (keyCycles) =>
    latencyKeyCycles.histogram.reduce((sum, { upTo, count }) => sum + (upTo <= keyCycles ? count : 0), 0);
  // What grading alone says of the defects that each seed draws. The first seed's are those that were simulated.
  const graded = Array.from({ length: SEEDS }, (_, seed) => {
    const drawn = Array.from({ length: runs }, (_, run) => drawDefectsOfLife(scenario, seedOfRun(seed + 1, run + 1)));
    return wilsonInterval(drawn.filter(([{ defect }]) => grader.detects(defect)).length, runs);
  });
  const coverage = expectedDetections(plan, ONSET).at(-1);
  return {
    'graded % of the same defects': percent(graded[0].value),
    [`intervals of ${SEEDS} seeds that hold the coverage`]: graded.filter(
      ({ low, high }) => low <= coverage && coverage <= high,
    ).length,
    'detected %': withInterval(detected),
    'located %': withInterval(located),
    'collapsed coverage %': percent(stuckAt.collapsed.detected / stuckAt.collapsed.faults),
    'graded % within 1, 2, ... key cycles': expectedDetections(plan, ONSET).map(percent).join(', '),
    'simulated %': expectedDetections(plan, ONSET)
      .map((_, waited) => percent(within(waited + 1) / runs))
      .join(', '),
    'longest latency': latencyKeyCycles.max,
  };
}

function modelAt(keys, rates, runs) {
  const { rows } = live(keys, runs, '--set', `environment.upset-rate=${rates}`);
  return rows.map(({ set, condemned, replaced, model }) => ({
    rate: set['environment.upset-rate'],
    'condemned %': withInterval(condemned),
    'model %': percent(model.condemned.share),
    agrees: model.condemned.agrees,
    replaced: replaced.count,
  }));
}

const SECTIONS = {
  defective: () => costOfLives({ defects: ONE_DEFECT }),
  budget: () => costOfLives({ defects: ONE_DEFECT, plan: { 'key-on-budget': '5ms' } }),
  field: () => costOfLives({ defects: [{ random: { kinds: 'stuck-at' }, rate: '10000FIT' }] }),
  detection: () => detection({ plan: { 'key-on-budget': '5ms' } }, 300),
  'other-circuit': () =>
    detection(
      { circuit: join(SHARED, 'circuits/iscas89/s9234.bench'), plan: { patterns: 1024, 'key-on-budget': '0.8ms' } },
      300,
    ),
  memory: () => [500, 5000].map((runs) => live({ circuit: SMALL_CIRCUIT, plan: { patterns: 32 } }, runs).cost),
  attempts: () =>
    modelAt({ plan: { patterns: 512, rule: 'attempts' }, drive: [{ 'key-cycles': 4 }] }, '1/ms,2/ms,3/ms', 300),
  signature: () =>
    modelAt(
      {
        circuit: SMALL_CIRCUIT,
        plan: { patterns: 8, 'session-length': 1, chains: 16 },
        environment: { 'upsets-in': 'misr' },
        drive: [{ 'key-cycles': 10 }],
      },
      '700/ms,1000/ms,1400/ms',
      400,
    ),
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
  if (!Object.hasOwn(SECTIONS, name)) throw new Error(`choose from ${Object.keys(SECTIONS).join(', ')}`);
  console.log(name, await SECTIONS[name]());
}
