import { expect } from 'chai';
import { distinguishChainFaults } from '../../../bist/atpg/chain-miter.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { unroll } from '../../../bist/netlist/unroll.js';
import { Random } from '../../../bist/random.js';
import { CHAIN_KINDS, faultsOfDefects } from '../../../bist/scan/chain-fault.js';
import { makeStream } from '../../../bist/stumps/scan-streams.js';
import { designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { ScanPort } from '../../../ecu/hardware/scan-port.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { simulateScalar } from '../../support/reference-model.js';

function answersOf(die, defect, streams, captures) {
  const silicon = new Silicon(die, 1);
  silicon.setDefects([defect]);
  const experiment = { kind: 'streams', shifts: shiftCount(die.stumps), streams, captures, readout: 'unload' };
  return new ScanPort(silicon, 1).perform(experiment, '').next().value.map(String);
}

const dieOf = (circuit, chains) => ({ circuit, stumps: designStumps(circuit, { chains, misrWidth: 32, seed: 1 }) });

describe('a test that tells two chain faults apart', () => {
  it('does so on silicon however it is filled, and where there is none, random loads find none either', () => {
    const outcomes = new Set();
    for (let seed = 0; seed < 80; seed++) {
      const [die, random] = [dieOf(randomCircuit(seed), 1), new Random(seed)];
      const [[chain], shifts] = [die.stumps.chains, shiftCount(die.stumps)];
      const [kind, first, captures] = [random.pick(CHAIN_KINDS), random.below(chain.length - 1), 1 + (seed % 3)];
      const pair = [first, first + 1].map((position) => ({ kind, cell: chain[position], activation: 1 }));
      const cube = distinguishChainFaults(
        die,
        pair.map((one) => faultsOfDefects([chain], [one])),
        captures,
        10_000,
      );
      const cared = new Map(cube === 'untestable' ? [] : cube.map((bit) => [shifts - 1 - (bit >> 1), bit & 1]));
      const streams = Array.from({ length: 32 }, () =>
        makeStream(die.stumps, shifts, (_, at) => cared.get(at) ?? random.below(2)),
      );
      const [one, other] = pair.map((defect) => answersOf(die, defect, streams, captures));
      expect(one.filter((answer, run) => answer === other[run])).to.have.length(cube === 'untestable' ? 32 : 0);
      outcomes.add(cube === 'untestable');
    }
    expect(outcomes.size).to.equal(2);
  });

  it('does not exist for fast cells among registers that only keep their values', () => {
    const registers = [0, 1, 2, 3].map((bit) => `q${bit} = DFF(d${bit})\nd${bit} = AND(q${bit}, keep)`);
    const die = dieOf(parseBench('t', ['INPUT(keep)', 'OUTPUT(keep)', ...registers].join('\n'), 't'), 1);
    const at = (position) => new Map([[0, [{ kind: 'chain-fast', position, activation: 1 }]]]);
    expect(distinguishChainFaults(die, [at(2), at(4)], 2, 10_000)).to.equal('untestable');
  });
});

describe('an unrolled circuit', () => {
  it('captures what so many captures in a row do', () => {
    for (let seed = 0; seed < 30; seed++) {
      const [circuit, random, copies] = [randomCircuit(seed), new Random(seed), 1 + (seed % 3)];
      const captured = (own, sources) => Array.from(own.captures, (gate) => simulateScalar(own, sources)[gate]);
      const load = Array.from({ length: circuit.inputCount + circuit.flopCount }, () => random.below(2));
      let cells = load;
      for (let copy = 0; copy < copies; copy++)
        cells = [...load.slice(0, circuit.inputCount), ...captured(circuit, cells)];
      expect(captured(unroll(circuit, copies), load)).to.deep.equal(cells.slice(circuit.inputCount));
    }
  });
});
