import { expect } from 'chai';
import { REGISTERS } from '../../../host/export/register-map.js';
import { readPage } from '../../support/markdown.js';

describe('the register map', () => {
  it('fits the five address pins, and stands in the manual with its offsets and bits', () => {
    expect(REGISTERS.length).to.be.at.most(32);
    const rows = [...readPage('docs/reference/export.md').matchAll(/^\| (0x\w\w) +\| `(\w+)` +\| (\w+)(.*)$/gm)];
    const documented = rows.map(([, offset, name, access, rest]) => {
      const bits = [...rest.matchAll(/(\d) `(\w+)`/g)].map(([, bit, own]) => [Number(bit), own]);
      return [Number(offset), name, access, bits];
    });
    expect(documented).to.deep.equal(
      REGISTERS.map(({ name, access, bits = {} }, address) => [
        4 * address,
        name,
        access,
        [...Object.keys(bits).entries()],
      ]),
    );
  });
});
