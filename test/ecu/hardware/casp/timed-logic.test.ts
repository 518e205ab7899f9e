import { expect } from 'chai';
import fc from 'fast-check';
import { designBlock } from '../../../../bist/casp/design-block.js';
import { delayFault, fullDictionary } from '../../../../bist/casp/dictionary.js';
import { gatesOf, neighboursOf } from '../../../../bist/casp/modules.js';
import { randomPairs } from '../../../../bist/casp/pairs.js';
import { longestPath } from '../../../../bist/casp/timing.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { Random } from '../../../../bist/random.js';
import { ageingSites } from '../../../../ecu/hardware/casp/ageing-sites.js';
import { BlockSilicon, failedTests } from '../../../../ecu/hardware/casp/block-silicon.js';
import { drawDelays, TICK_PS, TimedLogic } from '../../../../ecu/hardware/casp/timed-logic.js';
import { tickByTick } from '../../../support/delay-reference.js';
import { randomCircuit, seeds } from '../../../support/random-circuit.js';

const check = (numRuns, claim) => fc.assert(fc.property(seeds(), claim), { seed: 8, numRuns });

const drawSlowdown = (circuit, random, mostPs) => ({
  gate: random.pick(gatesOf(circuit)),
  rising: random.chance(0.5),
  extraPs: TICK_PS * random.below(mostPs / TICK_PS),
});

describe('the timed simulation', () => {
  it('captures what a simulation of every net at every tick does, at any clock and with several slow gates', () => {
    let failures = 0;
    check(40, (seed) => {
      const [circuit, random] = [randomCircuit(seed, 30), new Random(seed)];
      const [pairs, delays] = [randomPairs(circuit, 4, random), drawDelays(circuit, random)];
      const slow = Array.from({ length: random.below(5) }, () => drawSlowdown(circuit, random, 500));
      const ticks = (net, value) =>
        slow.reduce(
          (ps, { gate, rising, extraPs }) => ps + (gate === net && +rising === value ? extraPs : 0),
          delays[net],
        ) / TICK_PS;
      const lastTick = (longestPath(circuit, delays) + 500 * slow.length) / TICK_PS;
      const waves = [0, 1, 2, 3].map((pair) => tickByTick(circuit, pairs, pair, ticks, lastTick));
      const logic = new TimedLogic(circuit, delays, pairs);
      for (let tick = 0; tick < lastTick; tick += 7) {
        const wrong = logic.wrongCaptures(slow, tick * TICK_PS);
        failures += wrong.size;
        waves.forEach((wave, pair) => {
          const late = [...circuit.captures].filter((capture) => wave[capture][tick] !== wave[capture][lastTick]);
          expect(wrong.get(pair) ?? []).to.have.members(late);
        });
      }
      const lastEdges = waves.flatMap((wave) =>
        Array.from(
          circuit.captures,
          (capture) => 1 + wave[capture].findLastIndex((value) => value !== wave[capture][lastTick]),
        ),
      );
      expect(logic.settlingPs(slow)).to.equal(Math.max(logic.settlingPs([]), TICK_PS * Math.max(...lastEdges)));
    });
    expect(failures).to.be.above(300);
  });

  it("fails no test of a healthy block, and none outside a slow gate's TRAX row, even under masks", () => {
    const seen = { failures: 0, outsideUtf: 0, masked: 0 };
    check(15, (seed) => {
      const [circuit, random] = [randomCircuit(seed, 60), new Random(seed)];
      const choices = { modules: 3, partition: 'slices', pairs: 64, guardBand: 0.2, spares: [], seed };
      const block = designBlock(circuit, { ...choices, name: 'block', testPeriod: random.pick([0.5, 1]) });
      const silicon = new BlockSilicon(block, seed);
      const [trax, utf] = ['trax', 'utf'].map((model) => fullDictionary(circuit, block.pairs, model));
      expect(silicon.failsTests([])).to.equal(false);
      seen.masked += block.compared.width - block.compared.weight(0);
      for (let trial = 0; trial < 60; trial++) {
        const slow = drawSlowdown(circuit, random, block.periodPs);
        for (const test of failedTests(block, silicon.responses([slow], block.testPeriodPs))) {
          expect(trax.get(delayFault(slow.gate, slow.rising), test)).to.equal(1);
          seen.failures++;
          seen.outsideUtf += 1 - utf.get(delayFault(slow.gate, slow.rising), test);
        }
      }
    });
    expect(Math.min(...Object.values(seen))).to.be.above(0);
  });
});

describe('ageing sites', () => {
  it('lie side by side when local', () => {
    const circuit = randomCircuit(3, 200);
    const gates = [...ageingSites(circuit, 'local', new Random(1))].slice(0, 20).map(({ gate }) => gate);
    expect(new Set(gates).size).to.equal(20);
    gates
      .slice(1)
      .forEach((gate, index) => expect(gates.slice(0, index + 1)).to.contain.oneOf(neighboursOf(circuit, gate)));
  });

  it('are the rising edges of gates with a mostly low input when they follow usage', () => {
    const text =
      'INPUT(a)\nINPUT(b)\nOUTPUT(x)\nOUTPUT(y)\nlow = AND(a, b)\nhigh = OR(a, b)\nx = NOT(low)\ny = NOT(high)';
    const circuit = parseBench('usage', text, 'usage');
    const sites = [...ageingSites(circuit, 'usage', new Random(1))];
    expect(sites.map(({ gate, rising }) => [circuit.names[gate], rising])).to.deep.equal([['x', true]]);
  });
});
