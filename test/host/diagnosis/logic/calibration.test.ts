import { expect } from 'chai';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { study } from '../../../../host/campaign/studies/calibration.js';
import { EXAMPLE_CIRCUIT } from '../../../support/environment.js';

describe('the probabilities of suspects', () => {
  it('are right about as often as they claim, on a slice of the calibration campaign', async () => {
    const plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT), { patterns: 1024 });
    const defects = study.keys.defects.parse({
      kinds: ['stuck-at', 'dominant', 'opens', 'wrong-sequence'],
      count: 2,
      activation: [0.3, 1],
    });
    const trial = await study.begin({ plan, keys: { defects }, methods: study.methods });
    const results = [];
    for (let chip = 0; chip < 30; chip++) results.push(...(await trial(new Random(1, 'calibration', chip))).results);
    const measure = (name) => study.measures[name].of(results);

    // Only the outer bands hold enough suspects in so few chips.
    for (const band of [0, 80]) {
      expect(measure(`suspects${band}`)).to.be.above(20);
      expect(measure(`right${band}`).value).to.be.closeTo(measure(`claimed${band}`).value, 0.1);
    }
  });
});
