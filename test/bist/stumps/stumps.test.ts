import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { degreeOf, powerOfX, primitivePolynomial } from '../../../bist/stumps/polynomial.js';
import { prpgOf } from '../../../bist/stumps/prpg.js';
import { cellWeights, defaultChainCount, designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { EXAMPLE_CIRCUIT, needTool } from '../../support/environment.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

describe('STUMPS', () => {
  it('has a primitive polynomial for every width from 8 to 64', function () {
    needTool(this, 'factor');
    for (let width = 8; width <= 64; width++) {
      const [polynomial, period] = [primitivePolynomial(width), 2n ** BigInt(width) - 1n];
      const primes = execFileSync('factor', [String(period)], { encoding: 'utf8' })
        .trim()
        .split(' ')
        .slice(1)
        .map(BigInt);
      expect(degreeOf(polynomial)).to.equal(width);
      expect(powerOfX(period, polynomial)).to.equal(1n);
      for (const prime of primes) expect(powerOfX(period / prime, polynomial), `width ${width}`).not.to.equal(1n);
    }
  });

  it('gives every scan cell a weight of its own, and none zero', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT);
    for (const misrWidth of [16, 32, 64]) {
      const weights = cellWeights(designStumps(circuit, { chains: defaultChainCount(circuit), misrWidth, seed: 1 }));
      expect(new Set([0n, ...weights]).size).to.equal(weights.length + 1);
    }
  });

  it('jumps to the seeds that shifting reaches, however far on', () => {
    const circuit = randomCircuit(1, 8);
    const stumps = designStumps(circuit, { chains: 4, misrWidth: 32, seed: 3 });
    const model = new ShiftModel(circuit, stumps);
    let pattern = 0;
    for (const wanted of [0, 1, 511, 16_383, 16_384, 16_390]) {
      for (; pattern < wanted; pattern++)
        for (let shift = 0; shift < shiftCount(stumps); shift++) model.shift(shift, false);
      expect(prpgOf(stumps).seedOf(wanted)).to.equal(BigInt(`0b${model.lfsr.join('')}`));
    }
  });
});
