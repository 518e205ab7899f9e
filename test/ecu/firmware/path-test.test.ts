import { expect } from 'chai';
import { Random } from '../../../bist/random.js';
import { CHAIN_KINDS } from '../../../bist/scan/chain-fault.js';
import { PathLayout } from '../../../bist/scan/reconfigurable/layout.js';
import { PartitionVerdicts } from '../../../bist/scan/reconfigurable/partition-verdicts.js';
import { PathTest } from '../../../ecu/firmware/path-test.js';
import { PathFabric } from '../../../ecu/hardware/path-fabric.js';
import { controlBehind } from '../../support/multiplexer-model.js';

const layoutWith = (chains, length, base) => new PathLayout(new Array(chains).fill(length), base);

/** Faults are `[chain, position, kind]`. `upsets` gives the flipped bits of each flush. */
function runTest(layout, faults, stuck = [], upsets = () => []) {
  const byChain = new Map();
  for (const [chain, position, kind = 'chain-stuck-at-0'] of faults)
    byChain.set(chain, [...(byChain.get(chain) ?? []), { kind, position, activation: 1 }]);
  const [fabric, random] = [new PathFabric(layout, byChain, stuck), new Random(1)];
  const test = new PathTest(layout, new Map([...byChain.keys()].map((chain) => [chain, { activation: 1 }])));
  for (let flush = 0; !test.isOver; flush++) test.take(fabric.flush(test.setting, random, upsets(flush)));
  return test.failing;
}

const suspectsAfter = ({ layout, partition, verdicts }, settings) =>
  new PartitionVerdicts(layout, partition, verdicts.slice(0, settings)).suspects;

describe('the flushes through reconfigurable paths', () => {
  it("wire the controls as in the paper's Figure 3 and Algorithm I", () => {
    expect([...layoutWith(3, 10, 3).controlAt.subarray(1)]).to.deep.equal([0, 0, 1, 0, 0, 1, 0, 0, 2]);
    for (const base of [2, 3, 4, 5, 6]) {
      for (const length of [2, 8, 9, 10, 125, 126, 244]) {
        const wired = Array.from({ length: length - 1 }, (_, index) => controlBehind(index + 1, base, length));
        const layout = layoutWith(base, length, base);
        expect([...layout.controlAt.subarray(1)]).to.deep.equal(wired);
        expect(layout.controls).to.equal(Math.max(...wired) + 1);
      }
    }
  });

  it("take the settings of the paper's Table 3, each once and the first stage's first", () => {
    const counts = (length) => [4, 3, 2].map((base) => new Set(layoutWith(12, length, base).settings).size);
    expect([12, 36, 180].map(counts)).to.deep.equal([
      [4, 8, 16],
      [8, 16, 64],
      [16, 32, 256],
    ]);
    expect(layoutWith(2, 8, 2).settings).to.deep.equal([0b000, 0b100, 0b110, 0b111, 0b010, 0b001, 0b101, 0b011]);
    expect(layoutWith(2, 5000, 2).settings).to.have.length(1024);
  });

  it('leave 10, 9, 3 and then 1 suspects in Figure 3', () => {
    const [verdicts] = runTest(layoutWith(3, 10, 3), [[1, 4]]);
    expect([1, 2, 3, 4].map((settings) => suspectsAfter(verdicts, settings).length)).to.deep.equal([10, 9, 3, 1]);
    expect(verdicts.verdicts).to.have.length(4);
    expect(verdicts.suspects).to.deep.equal([{ chain: 1, position: 4 }]);
  });

  it('leave eight suspects in Figure 8, and four after the second stage', () => {
    const [verdicts] = runTest(layoutWith(2, 8, 2), [
      [0, 0],
      [0, 1],
      [0, 6],
    ]);
    expect(suspectsAfter(verdicts, 4)).to.have.length(8);
    expect(verdicts.verdicts).to.have.length(8);
    expect(verdicts.suspects).to.deep.equal([0, 1, 6, 7].map((position) => ({ chain: 0, position })));
  });

  it('locate every single fault in the first stage, whatever the chains left over and their lengths', () => {
    const lengths = [11, 3, 10, 1, 9, 17, 4];
    for (const base of [2, 3, 4, 5, 6]) {
      const layout = new PathLayout(lengths, base);
      lengths.forEach((length, chain) => {
        for (let position = 0; position < length; position++) {
          const kind = CHAIN_KINDS[(chain + position + base) % CHAIN_KINDS.length];
          const [{ suspects, verdicts }, ...others] = runTest(layout, [[chain, position, kind]]);
          expect([suspects, verdicts.length, others]).to.deep.equal([[{ chain, position }], layout.controls + 1, []]);
          expect([...new Set(verdicts.flat())]).to.have.members(['passed', kind]);
        }
      });
    }
  });

  it('go on to the second stage where a fast cell hides in mixed answers', () => {
    const [verdicts] = runTest(layoutWith(4, 23, 4), [
      [1, 1, 'chain-slow-to-fall'],
      [3, 11, 'chain-fast-to-fall'],
      [3, 13, 'chain-slow-to-rise'],
    ]);
    expect(suspectsAfter(verdicts, 4)).to.have.length(2);
    expect([verdicts.verdicts.length, verdicts.hasSlowAndFast]).to.deep.equal([8, true]);
  });

  it('tell a stuck control from slow cells, which also turn the pattern', () => {
    const layout = layoutWith(4, 12, 4);
    const crossed = (...chip) => runTest(layout, ...chip)[0].with('crossed').length;
    expect(crossed([1, 2, 3, 4].map((position) => [0, position, 'chain-slow']))).to.equal(0);
    expect(crossed([], [{ kind: 'path-control-stuck-at-0', chain: 2, position: 5 }])).to.equal(2);
  });

  it("know another path's pattern after it has met a slow cell", () => {
    const stuck = [{ kind: 'path-control-stuck-at-1', chain: 1, position: 5 }];
    const [{ verdicts }] = runTest(layoutWith(3, 12, 3), [[1, 8, 'chain-slow-to-rise']], stuck);
    expect(verdicts[0]).to.deep.equal(['passed', 'crossed', 'passed']);
  });

  it('flush a setting again after an upset', () => {
    const layout = layoutWith(4, 12, 2);
    const upsets = (flush) => (flush % 2 === 0 ? [0, 1, 2].map((chain) => ({ chain, position: 3, bit: flush })) : []);
    expect(runTest(layout, [], [], upsets)).to.deep.equal([]);
    const [struck] = runTest(layout, [[0, 7]], [], (flush) => (flush === 0 ? upsets(0) : []));
    expect(struck.verdicts).to.deep.equal(runTest(layout, [[0, 7]])[0].verdicts);
  });
});
