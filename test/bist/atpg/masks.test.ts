import { expect } from 'chai';
import { collapsedFaults, STUCK_AT } from '../../../bist/atpg/fault-list.js';
import { makeMaskedTests } from '../../../bist/atpg/masks/masked-test.js';
import { SubsetWeights } from '../../../bist/atpg/masks/subset-weights.js';
import { Compactor } from '../../../bist/scan/compactor.js';
import { simulateRuns } from '../../../bist/sim/captures.js';
import { countBits } from '../../../bist/sim/lanes.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { loadOfStream } from '../../../bist/stumps/scan-streams.js';
import { designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { mean } from '../../../host/numbers/statistics.js';
import { randomCircuit } from '../../support/random-circuit.js';

/** Gowri and Kavitha write the first chain on the left. */
const maskOf = (text) => parseInt([...text].reverse().join(''), 2);

function weightsOf(...masks) {
  const weights = new SubsetWeights(4, 3);
  for (const mask of masks) weights.add(maskOf(mask));
  return weights;
}

describe("Gowri and Kavitha's example of four chains", () => {
  it('weighs the subsets 123, 124, 134 and 234 as their table does, but for its first entry', () => {
    expect(weightsOf('0111', '1111').weights).to.deep.equal([0.5, 0.5, 0.5, 0]);
    expect(weightsOf('0011', '1111').weights).to.deep.equal([1, 1, 0.5, 0.5]);
    expect(weightsOf('0011', '1101').weights).to.deep.equal([1.5, 1, 1, 1]);
    expect(weightsOf('0011', '1101', '1110').weights).to.deep.equal([1.5, 1.5, 1.5, 1.5]);
  });

  it('hides the chains that they hide, when each pattern can spare one', () => {
    const weights = weightsOf('0111', '1111');
    const thin = (mask, observed, spare = 1) =>
      weights.thin(maskOf(mask), 2, (chain) => !observed.includes(chain + 1) && spare-- > 0);
    expect(thin('0111', [4])).to.equal(maskOf('0011'));
    expect(thin('1111', [1, 2])).to.equal(maskOf('1101'));
    weights.add(maskOf('1111'));
    expect(thin('1111', [1, 2])).to.equal(maskOf('1110'));
    expect(weights.weights).to.deep.equal([1.5, 1.5, 1.5, 1.5]);
  });
});

describe('a masked test', () => {
  it('leaves one chain of a subset to be seen, however many it could spare', () => {
    const weights = new SubsetWeights(32, 4);
    weights.add(-1);
    expect(weights.thin(-1, 1, () => true)).to.equal(~0b111);
  });

  /** Injects each fault in turn, and compares the compacted unloads. */
  function detectedBy({ patterns }, circuit, compactor) {
    const simulator = new Simulator(circuit);
    const runs = patterns.map(({ stream }) => ({
      load: loadOfStream(compactor, stream, shiftCount(compactor)),
      captures: 1,
    }));
    const answers = (defects) =>
      simulateRuns(simulator, runs, { defects: () => defects })
        .map((cells, run) => compactor.unload(cells, patterns[run].mask))
        .join();
    const healthy = answers([]);
    return collapsedFaults(circuit, STUCK_AT).map((behaviour) => answers([{ behaviour }]) !== healthy);
  }

  it('detects through thinner masks every fault that it did before, and states its coverage truly', () => {
    const shown = { ordinary: 0, diagnostic: 0 };
    for (let seed = 0; seed < 2; seed++) {
      const circuit = randomCircuit(seed, 60);
      const compactor = new Compactor(designStumps(circuit, { chains: 8, misrWidth: 32, seed }).chains, 8 - 3 * seed);
      const tests = makeMaskedTests(circuit, compactor, (seed % 2) / 10);
      const [before, after] = Object.entries(tests).map(([name, test]) => {
        const detected = detectedBy(test, circuit, compactor);
        expect(test.coverage).to.be.closeTo(mean(detected.map(Number)), 1e-9);
        shown[name] += mean(test.patterns.map(({ mask }) => countBits(mask[0])));
        return detected;
      });
      expect(before.filter((detected, fault) => detected && !after[fault])).to.deep.equal([]);
    }
    expect(shown.diagnostic).to.be.below(0.8 * shown.ordinary);
  });
});
