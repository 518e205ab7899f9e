import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { returnsOf } from '../../../../host/simulation/fleet/returns.js';
import { readScenario } from '../../../../host/simulation/scenario/read-scenario.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from '../../../support/environment.js';

describe("a simulated fleet's units", () => {
  it('are returned after their first failed test, even if a later test in that key cycle passes', async () => {
    const file = join(scratchFolder(), 'fleet.yaml');
    const systematic = { inject: 'stuck-at-0:injection/timer3/n14@0.1', share: '100%' };
    const fleet = { units: 8, 'returned-after': 0, systematic };
    const plan = { patterns: 256, 'key-off-budget': '50ms' };
    writeFileSync(file, JSON.stringify({ circuit: EXAMPLE_CIRCUIT, plan, drive: [{ 'key-cycles': 30 }], fleet }));
    const scenario = await readScenario(file);
    const lastResults = [];
    for await (const { memory } of returnsOf(scenario, scenario.fleet)) {
      expect(memory.keyCycle).to.equal(memory.history.find(({ result }) => result === 'failed').keyCycle);
      lastResults.push(memory.history.at(-1).result);
    }
    expect(lastResults).to.have.length(8).and.include('passed');
  });
});
