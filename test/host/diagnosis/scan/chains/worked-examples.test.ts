import { expect } from 'chai';
import { positionsOf } from '../../../../../host/diagnosis/scan/chains/candidate.js';
import { looseLoad } from '../../../../../host/diagnosis/scan/chains/predictor.js';
import { align, placesOfGaps } from '../../../../../host/diagnosis/scan/chains/stages/alignment.js';
import { learnAtFirst, learnAtLast } from '../../../../../host/diagnosis/scan/chains/stages/bounding.js';
import { walk } from '../../../../../host/diagnosis/scan/chains/stages/dictionary.js';
import { symbolsOf, withCellSeen } from '../../../../../host/diagnosis/scan/chains/stages/symbolic.js';
import { bisect } from '../../../../../host/diagnosis/scan/chains/stages/thermometer.js';

const bitsOf = (text) => [...text].map(Number);

describe("the papers' worked examples", () => {
  describe('of dynamic learning', () => {
    // The paper counts from scan-out, here in a chain of 12 cells. Its lower bound is our last position.
    const flip = (cell) => 11 - cell;
    const learnt = (learn, [lower, upper], cell, drivers, readsStuck = false) => {
      const position = cell === undefined ? Infinity : flip(cell);
      const mismatch = { position, readsStuck, drivers: drivers.map(flip).reverse() };
      const { first, last } = learn({ first: flip(upper), last: flip(lower) }, mismatch);
      return [flip(last), flip(first)];
    };

    it('move the bounds by rules 1 to 4', () => {
      expect(learnt(learnAtLast, [1, 11], undefined, [0, 4, 6])).to.deep.equal([4, 11]);
      expect(learnt(learnAtLast, [1, 11], 6, [])).to.deep.equal([7, 11]);
      expect(learnt(learnAtFirst, [1, 7], undefined, [3, 5, 8])).to.deep.equal([1, 4]);
      expect(learnt(learnAtFirst, [1, 7], 3, [1, 6])).to.deep.equal([4, 5]);
    });

    it('keep, by the corrected rule 5, a fault that the wrong bit passed on its way out', () => {
      expect(learnt(learnAtFirst, [1, 7], 5, [2], true)).to.deep.equal([1, 5]);
      expect(learnt(learnAtFirst, [1, 7], 3, [6], true)).to.deep.equal([1, 5]);
      expect(learnt(learnAtFirst, [1, 7], 3, [], true)).to.deep.equal([1, 3]);
    });
  });

  it('rebuild a signature from the base and the differences', () => {
    const [chain0bit5, chain1bit1, chain1bit3, chain1bit6, fourth] = [5, 11, 13, 16, 99];
    const stored = [[chain0bit5, chain1bit1, chain1bit3, fourth], [chain1bit6, chain1bit1], [chain1bit3]];
    const rebuilt = [];
    walk(stored, 0, [], (cell, entries) => (rebuilt[cell] = [...entries]));
    expect(rebuilt[2]).to.have.members([chain0bit5, chain1bit6, fourth]);
  });

  it('give symbols to the doubtful cells of a window, and narrow it by what those held', () => {
    const scores = [0, 0, 0, 0, 0, 0, -Infinity, -Infinity, -Infinity];
    const candidate = { chain: 0, kind: 'chain-stuck-at-1', activation: 1, scores, stage: '' };
    // Symbols count from 2. The window's last cell is stuck or downstream, wherever the fault is.
    expect(symbolsOf(looseLoad([candidate], bitsOf('011010001')), 0)).to.deep.equal([2, 1, 1, 5, 1, 1, 1, 1, 1]);
    expect(positionsOf(withCellSeen(withCellSeen(candidate, 3, false), 5, true))).to.deep.equal([4, 5]);
  });

  it('give the resolutions of a chain in which one cell cannot be seen', async () => {
    // Of five cells counted from scan-out, cell 1 is unobservable.
    const resolutionAt = async (fault) => {
      const { first, last } = await bisect({ first: 0, last: 4 }, async (at) => (at === 3 ? undefined : fault <= at));
      return last - first + 1;
    };
    expect(await Promise.all([0, 1, 2, 3, 4].map(resolutionAt))).to.deep.equal([1, 1, 1, 2, 2]);
  });

  it('find the two dropped bits of an image', () => {
    const gaps = align(bitsOf('101100111100010101'), bitsOf('001011011110010101'), 2);
    expect(gaps.map((run) => run.map((position) => position + 1))).to.deep.equal([
      [11, 12, 13],
      [5, 6],
    ]);
  });

  it('vote for every place of two neighbouring gaps among alternating bits', () => {
    const [expected, observed] = [bitsOf('1101011'), bitsOf('0011011')];
    expect(align(expected, observed, 2).flat()).not.to.include(4);
    expect(placesOfGaps(expected, observed, 2)).to.deep.equal([
      [0, 1, 2, 3, 4],
      [2, 3, 4, 5, 6],
    ]);
  });
});
