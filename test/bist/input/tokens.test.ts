import { expect } from 'chai';
import { MAX_NESTING, Tokens } from '../../../bist/input/tokens.js';

describe('the count of nesting', () => {
  it('is as it was after an error, so a reader that goes on has the whole depth', () => {
    const tokens = new Tokens('f', 'a', { gap: /\s+/y, token: /\w+/y });
    const descend = (levels) => (levels === 0 ? tokens.peek() : tokens.nested(() => descend(levels - 1)));
    expect(() => descend(MAX_NESTING + 1)).to.throw('nesting is deeper');
    expect(descend(MAX_NESTING)).to.equal('a');
  });
});
