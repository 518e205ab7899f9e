import { expect } from 'chai';
import fc from 'fast-check';
import { longestSessionInSlot } from '../../../bist/stumps/cost.js';
import { DEFAULT_SETTINGS } from '../../../bist/stumps/settings.js';
import { buildStandInUnit } from '../../../host/simulation/simulated-unit.js';
import { keyCyclesWithUpsets, spreadOverSlots } from '../../../host/tuning/slot-model.js';

const between = (min, max) => fc.integer({ min, max });

function keyCyclesOfFirmware(settings, timing, upsetRate = 0, seed = 1) {
  const unit = buildStandInUnit(settings, timing, upsetRate, seed);
  let keyCycles = 0;
  for (; unit.memory().completedTests === 0; keyCycles++) unit.runKeyCycle();
  return keyCycles;
}

describe('the model of slots', () => {
  it('gives the key cycles that the firmware takes for a whole test, with and without seeds', () =>
    fc.assert(
      fc.property(
        between(20, 300),
        between(1, 9),
        between(0, 900),
        between(0, 900),
        between(0, 19),
        (patterns, sessionLength, on, off, seeds) => {
          const budgets = { keyOnBudgetMs: on / 20_000, keyOffBudgetMs: off / 20_000 };
          const settings = { ...DEFAULT_SETTINGS, chains: 1, patterns, sessionLength, ...budgets };
          const timing = { shifts: 11, ...(seeds > 0 && { reseeding: { firstPattern: patterns - seeds, cycles: 4 } }) };
          fc.pre(sessionLength <= longestSessionInSlot(settings, timing));
          expect(spreadOverSlots(settings, timing, 0).keyCycles).to.equal(keyCyclesOfFirmware(settings, timing));
        },
      ),
      { seed: 1, numRuns: 40 },
    ));

  it('allows for the retries that upsets cause', () => {
    const settings = { ...DEFAULT_SETTINGS, chains: 1, patterns: 400, attempts: 4, keyOnBudgetMs: 0.1 };
    const subject = { shifts: 30, upsetRate: 15 };
    const taken = Array.from({ length: 40 }, (_, seed) =>
      keyCyclesOfFirmware(settings, subject, subject.upsetRate, seed),
    );
    const allowed = keyCyclesWithUpsets(settings, subject);
    expect(Math.max(...taken))
      .to.be.above(spreadOverSlots(settings, subject, 0).keyCycles)
      .and.within(allowed - 2, allowed);
  });
});
