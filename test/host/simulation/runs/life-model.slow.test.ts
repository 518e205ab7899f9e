import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { wilsonInterval } from '../../../../host/numbers/statistics.js';
import { lifeModelOf } from '../../../../host/simulation/runs/life-model.js';
import { readScenario } from '../../../../host/simulation/scenario/read-scenario.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { ROOT, scratchFolder } from '../../../support/environment.js';

const UNITS = 250;

async function scenarioOf(plan, environment, keyCycles) {
  const file = join(scratchFolder(), 's.yaml');
  const circuit = join(ROOT, 'scenarios/circuits/blocks/knock.bench');
  writeFileSync(file, JSON.stringify({ circuit, plan, environment, drive: [{ 'key-cycles': keyCycles }] }));
  return readScenario(file);
}

const modelOf = (scenario) => lifeModelOf(scenario, { rejected: { of: 0 }, condemned: { of: 0 } });

describe('the condemnation model', () => {
  for (const [cause, plan, environment, keyCycles] of [
    [
      'failing all attempts',
      { patterns: 64, rule: 'attempts', 'key-on-budget': '0.1ms' },
      { 'upset-rate': '12/ms' },
      4,
    ],
    ['slipping past a parity window', { patterns: 64, reference: 'parity:3' }, { 'upset-rate': '8/ms' }, 3],
    [
      'repeating a signature',
      { patterns: 8, 'session-length': 1, chains: 16 },
      { 'upset-rate': '1300/ms', 'upsets-in': 'misr' },
      8,
    ],
  ]) {
    it(`agrees with the firmware on how often upsets condemn a unit by ${cause}`, async () => {
      const scenario = await scenarioOf(plan, environment, keyCycles);
      const { perMs: upsetRate, targets: upsetTargets } = scenario.upsets;
      const condemned = new Set();
      for (let seed = 0; seed < UNITS; seed++) {
        const unit = buildUnit(scenario.plan, { seed, upsetRate, upsetTargets });
        unit.events.subscribe(({ classification }) => classification === 'permanent' && condemned.add(seed));
        runKeyCycles(unit, keyCycles);
      }
      const { low, high } = wilsonInterval(condemned.size, UNITS, 0.99);
      expect([low > 0.03, high < 0.7]).to.deep.equal([true, true]);
      expect(modelOf(scenario).condemned.share).to.be.within(low, high);
    });
  }

  it('keeps its digits at real rates, where two attempts give the square of one', async () => {
    const [one, two] = await Promise.all(
      [1, 2].map(async (attempts) =>
        modelOf(await scenarioOf({ patterns: 64, rule: 'attempts', attempts }, { 'upset-rate': '100FIT' }, 1000)),
      ),
    );
    const sessions = 8 * 1000;
    expect(two.condemned.share / sessions / (one.condemned.share / sessions) ** 2).to.be.closeTo(1, 1e-6);
  });
});
