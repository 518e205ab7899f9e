import { expect } from 'chai';
import { Random } from '../../../bist/random.js';
import { meanInterval, medianInterval, wilsonInterval } from '../../../host/numbers/statistics.js';

describe('confidence intervals', () => {
  it("gives known values of Wilson's interval", () => {
    const rounded = ({ low, high }) => [low, high].map((bound) => Number(bound.toFixed(4)));
    expect(rounded(wilsonInterval(81, 263))).to.deep.equal([0.2553, 0.3662]);
    expect(rounded(wilsonInterval(0, 20))).to.deep.equal([0, 0.1611]);
    expect(rounded(wilsonInterval(1, 29))).to.deep.equal([0.0061, 0.1718]);
  });

  it('bounds the median of 100 samples by the tabulated ranks 40 and 61', () => {
    const ranks = Array.from({ length: 100 }, (_, at) => 100 - at);
    expect(medianInterval(ranks)).to.deep.equal({ value: 50.5, low: 40, high: 61 });
    expect(medianInterval([1, 2, 3]).high).to.equal(Infinity);
  });

  it('widens the mean of five samples by the tabulated t of 4.604', () => {
    const { value, high } = meanInterval([1, 2, 3, 4, 5], 0.99);
    expect((high - value) / Math.sqrt(2.5 / 5)).to.be.closeTo(4.604, 0.015);
  });

  it('holds the true share about as often as it promises', () => {
    const random = new Random(1);
    const hits = () => Array.from({ length: 200 }).filter(() => random.chance(0.3)).length;
    const intervals = Array.from({ length: 2000 }, () => wilsonInterval(hits(), 200));
    expect(intervals.filter(({ low, high }) => low <= 0.3 && 0.3 <= high).length / 2000).to.be.closeTo(0.95, 0.02);
  });

  it('claims nothing from too few samples', () => {
    expect(wilsonInterval(0, 0)).to.include({ low: 0, high: 1 });
    expect(meanInterval([7])).to.deep.equal({ value: 7, low: -Infinity, high: Infinity });
  });
});
