import { expect } from 'chai';
import { parseReference } from '../../../bist/stumps/settings.js';
import { wilsonInterval } from '../../../host/numbers/statistics.js';
import { buildStandInUnit, buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { withSimulation } from '../../../host/simulation/tuning-runs.js';
import { subjectOfNumbers, subjectOfPlan } from '../../../host/tuning/subject.js';
import { settingsOf, sweep } from '../../../host/tuning/sweep.js';
import { SMALL_PLAN } from '../../support/findings.js';

function modelled(upsetRate, sessions, { reference = 'full', attempts = 2, ...overrides } = {}) {
  const subject = subjectOfNumbers({ patterns: 10_000, ...overrides }, { shifts: 1122, upsetRate });
  const [row] = sweep(subject, { sessions: [sessions], attempts: [attempts], references: [parseReference(reference)] });
  return { subject, row };
}

const simulated = ({ subject, row }, runs = 400) => withSimulation([row], subject, { runs, seed: 1 })[0].simulated;

describe('the model against runs of the firmware', () => {
  for (const [rate, sessions] of [
    [0.001, 1],
    [0.001, 20],
    [0.01, 10],
    [0.01, 100],
    [0.1, 1000],
  ]) {
    it(`agrees at ${rate} upsets a millisecond and ${sessions} sessions`, () => {
      expect(simulated(modelled(rate, sessions)).agrees).to.equal(true);
    });
  }

  for (const changes of [
    { policy: 'fill', attempts: 3 },
    { reference: 'shadow:1' },
    { reference: 'parity:2' },
    { reference: 'parity:2', policy: 'fill' },
    { reference: 'parity:1', policy: 'fill', rule: 'attempts', attempts: 3 },
    { reference: 'parity:2', attempts: 1 },
  ]) {
    it(`agrees with ${JSON.stringify(changes)}`, () => {
      expect(simulated(modelled(0.004, 12, changes)).agrees).to.equal(true);
    });
  }

  for (const changes of [{}, { rule: 'attempts' }, { attempts: 1 }, { reference: 'parity:2', policy: 'fill' }]) {
    it(`tells how often a healthy chip gets a permanent record with ${JSON.stringify(changes)}`, () => {
      const { subject, row } = modelled(0.004, 6, changes);
      const settings = settingsOf(subject, row);
      const condemned = Array.from({ length: 300 }, (_, seed) =>
        buildStandInUnit(settings, { shifts: 1122 }, 0.004, seed),
      )
        .map((unit) => runKeyCycles(unit, 1).memory().records)
        .filter((records) => records.some(({ classification }) => classification === 'permanent'));
      const { low, high } = wilsonInterval(condemned.length, 300, 0.99);
      expect(row.falsePermanentRate[settings.rule]).to.be.within(low, high);
    });
  }

  it('disagrees with a model whose pass probability, or whose time, is wrong', () => {
    const { subject, row } = modelled(0.01, 10);
    for (const error of [{ passProbability: 0.22 }, { expectedTimeMs: 450 }]) {
      expect(simulated({ subject, row: { ...row, ...error } }).agrees).to.equal(false);
    }
  });

  it('agrees when the upsets are too rare for any run to meet one', () => {
    expect(simulated(modelled(1e-7, 10), 50).agrees).to.equal(true);
  });

  it('allows in the worst case for a defect that fails every session', () => {
    const unit = runKeyCycles(buildUnit(SMALL_PLAN, { defects: [{ kind: 'inverted', site: 0, activation: 1 }] }), 1);
    const [row] = sweep(subjectOfPlan(SMALL_PLAN, {}, 0), {
      sessions: [7],
      attempts: [2],
      references: [{ scheme: 'full' }],
    });
    expect(unit.testCycles / 20_000).to.be.within(2 * row.expectedTimeMs, row.worstCaseTimeMs);
  });
});
