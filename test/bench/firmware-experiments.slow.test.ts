import { expect } from 'chai';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { wilsonInterval } from '../../host/numbers/statistics.js';
import { EXAMPLE_CIRCUIT } from '../support/environment.js';
import { randomCircuit } from '../support/random-circuit.js';
import { lateDetections, shadowLoss, upsetStorm } from './firmware-experiments.js';

describe('a slice of the firmware experiments', () => {
  for (const bits of [1, 3]) {
    it(`finds that 2^-${bits} of upsets slip past ${bits} parity bits, and that each fails a fault-free chip`, () => {
      const { late, rejected } = lateDetections(randomCircuit(5, 300), bits, 500, 1000);
      const { low, high } = wilsonInterval(late, 500, 0.99);
      expect(2 ** -bits).to.be.within(low, high);
      expect(rejected).to.equal(late);
    });
  }

  it('finds that 8 shadow bits catch the faults that whole signatures do, and that 1 bit does not', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT);
    const { detected, lost } = shadowLoss(circuit, 32, 8, 50);
    expect(shadowLoss(circuit, 32, 1, 50).lost).to.be.above(1);
    expect(detected).to.be.above(400);
    expect(lost).to.be.at.most(1);
  });

  it('finds that a storm condemns fault-free chips only under the attempts rule, and hides no defect', async () => {
    const storm = await upsetStorm(await readNetlist(EXAMPLE_CIRCUIT), 4);
    expect(storm.corruptedShare).to.be.closeTo(0.2, 0.03);
    expect(storm).to.include({ condemnedByAttempts: 4, condemned: 0, givenDefect: 0, located: 4 });
  });
});
