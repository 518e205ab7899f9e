import { expect } from 'chai';
import { searchPlaces } from '../../../../../host/diagnosis/scan/cells/place-search.js';

describe('the search for the places that give a cell record', () => {
  function search(length, errorsAt) {
    let tries = 0;
    const errors = (position) => (tries++, errorsAt(position));
    const found = searchPlaces(length, { errors, fits: (position) => errors(position).every((error) => error === 0) });
    return { found: found.sort((a, b) => a - b), tries };
  }

  it('finds what trying every place finds', () => {
    for (const length of [1, 40, 67, 68, 73, 201]) {
      const places = [...new Array(length).keys()];
      for (const truth of places) {
        for (const figures of [
          (at) => [at],
          (at) => [at % 4],
          (at) => [at % 2, Math.min(at, 100)],
          (at) => [-at >> 4],
        ]) {
          const errors = (position) => figures(position).map((figure, at) => figure - figures(truth)[at]);
          const fitting = places.filter((position) => errors(position).every((error) => error === 0));
          expect(search(length, errors).found.join()).to.equal(fitting.join());
        }
      }
    }
  });

  it('tries few places in a long chain', () => {
    const { found, tries } = search(10_000, (position) => [position - 6789]);
    expect(found).to.deep.equal([6789]);
    expect(tries).to.be.below(128);
  });
});
