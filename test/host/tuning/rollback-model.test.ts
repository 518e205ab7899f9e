import { expect } from 'chai';
import fc from 'fast-check';
import { testTimeMs } from '../../../bist/stumps/cost.js';
import { DEFAULT_SETTINGS, parseReference } from '../../../bist/stumps/settings.js';
import { predict } from '../../../host/tuning/rollback-model.js';

const SHIFTS = 1122;
const settingsOf = (changes) => ({
  ...DEFAULT_SETTINGS,
  patterns: 10_000,
  sessionLength: 100,
  policy: 'stop',
  ...changes,
});
const model = (upsetRate, changes = {}) => predict(settingsOf(changes), { shifts: SHIFTS, upsetRate });

/** Indlekofer's equations 4.2 and 4.3, as printed. */
function published(rate, sessions, sessionLength, attempts) {
  const [apply, load] = [(sessionLength * (SHIFTS + 1)) / 20_000, SHIFTS / 20_000];
  const p = 1 - Math.exp(-rate * apply);
  const q = 1 - p ** attempts;
  const session = ((apply + load) * (1 - p ** attempts)) / (1 - p) - load;
  return { pass: q ** sessions, time: load + (session * (1 - q ** sessions)) / (1 - q) };
}

describe('the rollback model', () => {
  it('gives the worked values for 10,000 patterns on chains of 1,122 cells', () => {
    const figures = [
      [0.001, 1],
      [0.001, 20],
      [0.01, 10],
      [0.01, 100],
      [0.1, 1000],
    ].map(([rate, sessions]) => {
      const { passProbability, expectedTimeMs } = model(rate, { sessionLength: 10_000 / sessions });
      return `${passProbability.toFixed(6)} ${expectedTimeMs.toFixed(3)}`;
    });
    expect(figures).to.deep.equal([
      '0.815403 802.827',
      '0.984782 572.950',
      '0.129935 378.531',
      '0.741863 513.018',
      '0.050494 189.617',
    ]);
  });

  it('agrees with the published closed forms wherever those are well conditioned', () => {
    const whole = (min, max) => fc.integer({ min, max });
    const agrees = (upsets, sessions, sessionLength, attempts) => {
      const rate = upsets / 100 / ((sessionLength * (SHIFTS + 1)) / 20_000);
      const ours = model(rate, { patterns: sessions * sessionLength, sessionLength, attempts, misrWidth: 64 });
      const { pass, time } = published(rate, sessions, sessionLength, attempts);
      expect(ours.passProbability).to.be.closeTo(pass, 1e-9 * pass);
      expect(ours.expectedTimeMs).to.be.closeTo(time, 1e-9 * time);
    };
    fc.assert(fc.property(whole(10, 200), whole(1, 200), whole(1, 500), whole(1, 5), agrees), { seed: 1 });
  });

  it("takes the plan's own test time when there are no upsets, a short last session included", () => {
    for (const reference of ['full', 'parity:8', 'shadow:8'].map(parseReference)) {
      const changes = { sessionLength: 33, reference };
      expect(model(0, changes)).to.deep.include({
        passProbability: 1,
        falsePermanentRate: { attempts: 0, signature: 0 },
      });
      expect(model(0, changes).expectedTimeMs).to.be.closeTo(testTimeMs(settingsOf(changes), { shifts: SHIFTS }), 1e-9);
    }
  });

  it('keeps the digits of a false-reject rate that 1 - q^N would round to zero', () => {
    expect(model(1e-12).falseRejectRate / (100 * 5.615e-12 ** 2)).to.be.closeTo(1, 1e-6);
  });

  it('ends after the attempts of the first session when every run is hit', () => {
    const { passProbability, expectedTimeMs } = model(1e9, { attempts: 3 });
    expect(passProbability).to.equal(0);
    expect(expectedTimeMs).to.be.closeTo(3 * (5.615 + 0.0561), 1e-6);
  });

  it('condemns one healthy chip in 2^L of those hit once, under a parity window of L bits', () => {
    const { falsePermanentRate } = model(1e-9, { reference: parseReference('parity:4') });
    for (const rate of Object.values(falsePermanentRate)) expect(rate / (99 * 5.615e-9)).to.be.closeTo(1 / 16, 1e-4);
  });

  it('gives probabilities, and a time within the worst case, for any setting and rate', () => {
    const anySettings = fc.record({
      patterns: fc.integer({ min: 1, max: 2 ** 20 }),
      sessionLength: fc.constantFrom(1, 7, 5000),
      attempts: fc.constantFrom(1, 2, 3, 7, 255),
      reference: fc.constantFrom('full', 'parity:1', 'parity:8', 'shadow:1').map(parseReference),
      policy: fc.constantFrom('stop', 'fill'),
      rule: fc.constantFrom('signature', 'attempts'),
    });
    const isSound = (changes, exponent) => {
      const { passProbability, falseRejectRate, falsePermanentRate, expectedTimeMs, worstCaseTimeMs } = model(
        10 ** exponent,
        changes,
      );
      for (const chance of [passProbability, ...Object.values(falsePermanentRate)]) expect(chance).to.be.within(0, 1);
      expect(passProbability + falseRejectRate).to.be.closeTo(1, 1e-7);
      expect(falsePermanentRate.signature).to.be.at.most(falseRejectRate * (1 + 1e-7));
      expect(expectedTimeMs).to.be.within(Number.MIN_VALUE, worstCaseTimeMs * (1 + 1e-7));
    };
    fc.assert(fc.property(anySettings, fc.integer({ min: -30, max: 30 }), isSound), { seed: 1, numRuns: 500 });
  });
});
