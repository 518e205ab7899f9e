// The experiments behind the figures in docs/reference/firmware.md. Each runs the real firmware on simulated silicon.
import { representative } from '../../bist/faults/collapse.js';
import { siteCount } from '../../bist/faults/site.js';
import { makePlan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { FaultGrader } from '../../bist/sim/grader.js';
import { testPatterns } from '../../bist/sim/patterns.js';
import { shiftCount } from '../../bist/stumps/stumps.js';
import { diagnose } from '../../host/diagnosis/diagnose.js';
import { drawDefects } from '../../host/simulation/random-defects.js';
import { scoreDefect } from '../../host/simulation/scoring.js';
import { buildUnit, runKeyCycles } from '../../host/simulation/simulated-unit.js';
import { scriptUpsets } from '../support/scripted-unit.js';

const graderOf = ({ circuit, stumps, settings }) =>
  new FaultGrader(circuit, stumps, 1).apply(testPatterns(stumps, settings.patterns));
const dumpOf = (unit) => ({ identity: unit.identity, memory: unit.memory() });
const hasPermanent = (unit) => unit.memory().records.some(({ classification }) => classification === 'permanent');

/**
 * One upset in the first of ten sessions, under a parity window of `bits`. Of `trials` upsets that reach the MISR, returns
 * how many were noticed only in a later session, and how many fault-free chips failed their test.
 */
export function lateDetections(circuit, bits, trials, patterns = 10_000) {
  const sessionLength = patterns / 10;
  const plan = makePlan(circuit, {
    patterns,
    sessionLength,
    reference: { scheme: 'parity', bits },
    policy: 'stop',
    rule: 'attempts',
  });
  const shifts = shiftCount(plan.stumps);
  const random = new Random(bits, 'late detection');
  const unit = buildUnit(plan);
  const mismatches = [];
  unit.events.subscribe(({ kind, session }) => kind === 'mismatch' && mismatches.push(session));

  const counts = { late: 0, rejected: 0 };
  for (let seen = 0; seen < trials; unit.clear(unit.revision())) {
    // The last pattern is spared: it shares its cycles with the next session's first load.
    const cycle = shifts + random.below((sessionLength - 1) * (shifts + 1));
    scriptUpsets(unit, [{ cycle, target: random.pick(['scan-cells', 'logic']), place: random.fraction() }]);
    unit.runKeyCycle();
    const [first] = mismatches.splice(0);
    if (first === undefined) continue;
    seen++;
    if (first > 0) counts.late++;
    if (unit.latestSlice.result === 'failed') counts.rejected++;
  }
  return counts;
}

/** Puts each `stride`th collapsed stuck-at fault on a unit with so many shadow bits, and counts those that its test lets pass. */
export function shadowLoss(circuit, sessionLength, bits, stride = 1) {
  const plan = makePlan(circuit, {
    sessionLength,
    reference: { scheme: 'shadow', bits },
    attempts: 1,
    policy: 'stop',
  });
  const grader = graderOf(plan);
  const faults = Array.from({ length: siteCount(circuit) }, (_, site) =>
    ['stuck-at-0', 'stuck-at-1'].map((kind) => ({ site, kind })),
  )
    .flat()
    .filter((fault) => representative(circuit, fault).site === fault.site)
    .filter((_, index) => index % stride === 0);
  const detected = faults.filter((fault) => grader.detects(fault));
  const passes = (fault) =>
    runKeyCycles(buildUnit(plan, { defects: [{ ...fault, activation: 1 }] }), 1).latestSlice.result === 'passed';
  return { faults: faults.length, detected: detected.length, lost: detected.filter(passes).length };
}

/** The upset rate at which this share of a fault-free chip's sessions fail their first run. Masked upsets come on top. */
function rateForShare(plan, share, upsetTargets) {
  const sessionMs = (1000 * plan.settings.sessionLength * (shiftCount(plan.stumps) + 1)) / plan.settings.clockHz;
  const unmasked = -Math.log(1 - share) / sessionMs;
  const { history } = runKeyCycles(buildUnit(plan, { upsetRate: unmasked, upsetTargets, seed: 0 }), 16).memory();
  const failing = history.reduce((sum, { retried, failed }) => sum + retried + failed, 0) / 16 / plan.signatures.length;
  return (unmasked * Math.log(1 - share)) / Math.log(1 - failing);
}

/** One key cycle on each of `runs` fault-free and `runs` defective chips, while upsets corrupt a fifth of the sessions. */
export async function upsetStorm(circuit, runs, upsetTargets) {
  const [plan, published] = ['signature', 'attempts'].map((rule) => makePlan(circuit, { rule }));
  const upsetRate = rateForShare(plan, 0.2, upsetTargets);
  const grader = graderOf(plan);
  const random = new Random(1, 'storm');
  const mix = { kinds: ['stuck-at-0', 'stuck-at-1'], count: 1, placement: 'uniform', branches: true, activations: [1] };
  const detectedDefect = () => {
    const [defect] = drawDefects(circuit, mix, random);
    return grader.detects(defect) ? defect : detectedDefect();
  };

  const counts = { condemnedByAttempts: 0, condemned: 0, givenDefect: 0, classified: 0, located: 0 };
  let corrupted = 0;
  for (let seed = 1; seed <= runs; seed++) {
    const tested = (flashed, defects) =>
      runKeyCycles(buildUnit(flashed, { upsetRate, upsetTargets, seed, defects }), 1);
    counts.condemnedByAttempts += hasPermanent(tested(published, []));

    const faultFree = tested(plan, []);
    const { verdict, defects } = await diagnose(plan, dumpOf(faultFree));
    corrupted += faultFree.latestSlice.retried + faultFree.latestSlice.failed;
    counts.condemned += hasPermanent(faultFree) || verdict === 'permanent';
    counts.givenDefect += defects.length > 0 || verdict !== 'transient';

    const defect = detectedDefect();
    const defective = tested(plan, [defect]);
    const diagnosis = await diagnose(plan, dumpOf(defective));
    const isClassified = hasPermanent(defective) && diagnosis.verdict === 'permanent';
    counts.classified += isClassified;
    counts.located += isClassified && scoreDefect(circuit, diagnosis, defect, true).first;
  }
  return { upsetRate, corruptedShare: corrupted / runs / plan.signatures.length, ...counts };
}
