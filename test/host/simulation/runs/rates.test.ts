import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { formatChipDefect } from '../../../../bist/chip/chip-defect.js';
import { Random } from '../../../../bist/random.js';
import { FaultGrader } from '../../../../bist/sim/grader.js';
import { testPatterns } from '../../../../bist/sim/patterns.js';
import { Histogram, medianInterval, wilsonInterval } from '../../../../host/numbers/statistics.js';
import { drawChipDefects } from '../../../../host/simulation/random-chip-defects.js';
import { outcomeOfRun } from '../../../../host/simulation/runs/outcome.js';
import { checkRates } from '../../../../host/simulation/runs/rate-checks.js';
import { RunTotals } from '../../../../host/simulation/runs/run-totals.js';
import { drawDefectsOfLife, seedOfRun } from '../../../../host/simulation/scenario/draw-life.js';
import { readScenario } from '../../../../host/simulation/scenario/read-scenario.js';
import { outlineSweep, readSweep } from '../../../../host/simulation/scenario/sweep.js';
import { ROOT, scratchFolder } from '../../../support/environment.js';
import { randomBench } from '../../../support/random-circuit.js';

function scenarioFile(text) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'c.bench'), randomBench(3, 120));
  writeFileSync(
    join(folder, 's.yaml'),
    `circuit: c.bench\n${text.includes('plan:') ? '' : 'plan: { patterns: 32 }\n'}${text}`,
  );
  return join(folder, 's.yaml');
}

const read = (text) => readScenario(scenarioFile(text));
const draws = (scenario, count) =>
  Array.from({ length: count }, (_, run) => drawDefectsOfLife(scenario, seedOfRun(7, run + 1)));

function expectShare(hits, trials, share) {
  const { low, high } = wilsonInterval(hits, trials, 0.99);
  expect(share).to.be.within(low, high);
}

describe('what a run draws', () => {
  it('lays a usage profile out in key cycles, and finds an age in it', async () => {
    const { keyCycles, defects, visits } = await read(`
drive: [{ years: 2, key-cycles-per-day: 4 }, { years: 13, key-cycles-per-day: 3 }]
defects: [{ inject: stuck-at-0:n3, onset: 2y, until: 15 years }]
visits: [{ after: 3y }]`);
    expect(keyCycles).to.equal(2922 + 14_245);
    expect(defects[0]).to.include({ from: 2923, until: keyCycles });
    expect(visits[0].after).to.equal(2922 + 1096);
  });

  it('meets a rate in FIT as a Poisson process in driving hours does', async () => {
    // 1,000 hours in short trips and 4,000 in long ones, at one defect in 10,000 hours.
    const lives = draws(
      await read(`
drive: [{ key-cycles: 2000, duration: 30min }, { key-cycles: 2000, duration: 2h }]
defects: [{ random: { kinds: stuck-at }, rate: 100000FIT }]`),
      1500,
    );
    expectShare(lives.filter(({ length }) => length === 0).length, 1500, Math.exp(-0.5));
    expectShare(lives.filter(({ length }) => length === 2).length, 1500, 0.125 * Math.exp(-0.5));
    expectShare(lives.flat().filter(({ from }) => from <= 2000).length, lives.flat().length, 0.2);
  });

  it("draws from exactly the faults that the plan's uncollapsed coverage counts", async () => {
    const { plan, defectSources } = await read('defects: [{ random: { kinds: stuck-at } }]');
    const { stems, pins } = plan.coverage.stuckAt;
    const grader = new FaultGrader(plan.circuit, plan.stumps, 1).apply(testPatterns(plan.stumps, 32));
    const sites = (stems.faults + pins.faults) / 2;
    // In place of a random item, the nth draw takes the nth of each list.
    const faults = ['stuck-at-0', 'stuck-at-1'].flatMap((kind) =>
      Array.from({ length: sites }, (_, nth) => {
        const counting = { pick: (items) => items[nth % items.length] };
        return drawChipDefects(plan, { ...defectSources[0].what, kinds: [kind] }, [], counting)[0];
      }),
    );
    expect(faults.filter((fault) => grader.detects(fault))).to.have.length(stems.detected + pins.detected);
  });

  it('takes only the first onset of an injected defect, however high its rate', async () => {
    const { defects } = await read(`
drive: [{ years: 15, key-cycles-per-day: 4 }]
defects: [{ inject: slow:n3, rate: 1/ms, onset: 7 }, { random: { kinds: slow, count: 0 }, rate: 1/ms }]`);
    expect(defects.map(({ from }) => from)).to.deep.equal([7]);
  });

  it('draws an onset evenly from its range', async () => {
    const scenario = await read(
      'drive: [{ key-cycles: 9 }]\ndefects: [{ inject: slow:n3, onset: { from: 4, until: 6 } }]',
    );
    const onsets = draws(scenario, 300).map(([{ from }]) => from);
    expect([...new Set(onsets)]).to.have.members([4, 5, 6]);
    expectShare(onsets.filter((onset) => onset === 6).length, 300, 1 / 3);
  });

  it('draws the kinds of the logic and of the scan path together, at different sites', async () => {
    const kinds = ['stuck-at-1', 'open-at-0', 'chain-fast', 'scan-cell-open', 'path-control-stuck-at-0'];
    const scenario = await read(
      `plan: { patterns: 8, chains: 4, reconfigurable: 2 }\ndefects: [{ random: { kinds: [${kinds}], count: 6 } }]`,
    );
    const lives = draws(scenario, 20).map((life) => life.map(({ defect }) => defect));
    expect([...new Set(lives.flat().map(({ kind }) => kind))]).to.have.members(kinds);
    for (const defects of lives) expect(new Set(defects.map(({ cell, site }) => `${cell} ${site}`)).size).to.equal(6);
  });

  it('meets the same defects in each row of a sweep, and makes each plan once', async () => {
    const file = scenarioFile(
      'drive: [{ key-cycles: 9 }]\ndefects: [{ random: { kinds: wired } }]\nsweep: { plan.attempts: [1, 3] }',
    );
    const { rows } = await readSweep(file, outlineSweep(file, { axes: [['defects.onset', [2, 'random']]] }), {});
    const scenarios = rows.map(({ scenario }) => scenario);
    expect(scenarios.map(({ plan }) => plan.settings.attempts)).to.deep.equal([1, 1, 3, 3]);
    expect(new Set(scenarios.map(({ plan }) => plan)).size).to.equal(2);
    expect(
      new Set(scenarios.map(({ plan, defects }) => formatChipDefect(plan.circuit, defects[0].defect))).size,
    ).to.equal(1);
  });

  it('refuses the plan of an existing LBIST before any run, with its line', async () => {
    const file = join(scratchFolder(), 's.yaml');
    writeFileSync(file, `plan: ${join(ROOT, 'test/samples/version-2-lbist.plan')}`);
    expect(await readScenario(file).then(() => 'accepted', String)).to.match(/:1: plan: .* made with --lbist/);
  });

  for (const [text, message] of [
    ['drive: [{ years: 5 }]', ':3: drive[0]: needs key-cycles-per-day beside years'],
    ['drive: [{ years: 5, key-cycles-per-day: 30, duration: 1h }]', 'over 24h of driving a day'],
    ['defects: [{ inject: slow:n3, onset: 1y }]', 'onset: an age in years needs key-cycles-per-day'],
    ['defects: [{ onset: 1 }]', ':3: defects[0]: needs either inject or random'],
    ['defects: [{ random: { kinds: stuck-at }, rate: 100/h }]', 'a unit 33.3 on average, and the limit is 16'],
    ['defects: [{ random: { kinds: path-control-stuck-at-0 } }]', 'needs a plan with reconfigurable scan paths'],
    ['defects: [{ random: { kinds: slow }, onset: { from: 2 } }]', 'onset: lies after the drive'],
    [
      'defects: [{ inject: clock-dead:bist_clk }, { random: { kinds: scan-cell-open }, rate: 1FIT }]',
      ':3: defects: a fault in a tree cannot',
    ],
    ['expect: { detected: { min: 9 } }', 'expect.detected.min: expected a probability'],
  ]) {
    it(`refuses ${text}`, async () => expect(await read(text).then(() => 'accepted', String)).to.include(message));
  }
});

describe('the outcome of a run', () => {
  it('credits no defect with what upsets did', async () => {
    const scenario = await read(`
drive: [{ key-cycles: 2 }]
environment: { upset-rate: 100/ms }
defects: [{ inject: inverted:q0@1e-9 }]`);
    const { verdict, defects, escaped } = await outcomeOfRun(scenario, 1, true);
    expect(verdict).to.be.oneOf(['transient', 'incomplete']);
    expect({ escaped, latency: defects[0].latency }).to.deep.equal({ escaped: true, latency: undefined });
  });
});

describe('the totals of many runs', () => {
  const outcomeOf = (random) => {
    const keyCycles = 1 + random.below(300);
    const defects = [
      { name: 'd', located: random.chance(0.8), latency: { keyCycles, ms: keyCycles * random.fraction() } },
    ];
    const checks = [{ key: 'k', expected: '1', actual: String(keyCycles), met: keyCycles > 9 }];
    return {
      verdict: random.pick(['pass', 'permanent']),
      defects,
      escaped: random.chance(0.1),
      overflowed: false,
      checks,
    };
  };

  it('do not depend on the order of the runs', () => {
    const random = new Random('totals');
    const runs = Array.from({ length: 400 }, (_, run) => [run + 1, outcomeOf(random)]);
    const [forwards, backwards] = [runs, runs.toReversed()].map((order) => {
      const totals = new RunTotals();
      for (const [run, outcome] of order) totals.add(run, outcome);
      return [totals.worst(), totals.checks(), totals.latency('ms'), totals.share('escapes')];
    });
    expect(backwards).to.deep.equal(forwards);
  });

  it('give the median that sorting gives', () => {
    const random = new Random('median');
    for (const length of [1, 2, 7, 100]) {
      const [samples, histogram] = [Array.from({ length }, () => random.below(20)), new Histogram()];
      for (const sample of samples) histogram.add(sample);
      expect(histogram.median()).to.deep.equal(medianInterval(samples));
      expect(histogram.quantile(1)).to.equal(Math.max(...samples));
    }
  });

  it('meet a bound only with their whole interval, unless it allows no case at all', () => {
    const totals = new RunTotals();
    const falseAlarms = { rejected: false, condemned: false, replaced: false };
    for (let run = 1; run <= 100; run++)
      totals.add(run, { verdict: 'pass', defects: [], falseAlarms, overflowed: false, checks: [] });
    const row = { verdictShares: {}, condemned: totals.rareShare('condemned'), detected: totals.share('detected') };
    expect(row.condemned).to.include({ ppm: 0 }).and.have.property('highPpm').closeTo(36_993, 1);
    const meets = (expectations) => checkRates(expectations, row).map(({ met }) => met)[0];
    expect([0, 0.01, 0.04].map((max) => meets({ condemned: { max } }))).to.deep.equal([true, false, true]);
    expect(meets({ detected: { max: 1 } })).to.be.false;
  });
});
