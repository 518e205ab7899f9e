import { expect } from 'chai';
import { formatDefect, parseDefect } from '../../../bist/faults/injection.js';
import { parseBench } from '../../../bist/netlist/bench.js';

const circuit = parseBench(
  't',
  'INPUT(a@1)\nINPUT(b[1:0])\nOUTPUT(y)\nn41 = NAND(a@1, b[1:0])\ny = XOR(n41, q)\nq = DFF(n41)',
  'core',
);

describe('--inject', () => {
  it('reads back what it writes, whatever the names hold', () => {
    const spellings = [
      'stuck-at-0:a@1',
      'stuck-at-1:a@1@0.25',
      'slow-to-rise:n41>y',
      'slow:n41>q',
      'wired-and:b[1:0],a@1',
      'wrong-gate:n41,xor',
      'wrong-gate:y,0x2@0.5',
      'wrong-sequence:n41,11-01+11-10@0.5',
    ];
    expect(spellings.map((text) => formatDefect(circuit, parseDefect(circuit, text)))).to.deep.equal(spellings);
  });

  it('reads an activation as people type it', () => {
    const spellings = ['0,3', '12,5%', '12.5 %'];
    expect(spellings.map((text) => parseDefect(circuit, `stuck-at-0:n41@${text}`).activation)).to.deep.equal([
      0.3, 0.125, 0.125,
    ]);
  });

  it('takes wrong rows for the truth table that they make', () =>
    expect(formatDefect(circuit, parseDefect(circuit, 'wrong-gate:n41,rows=11+01+11'))).to.equal('wrong-gate:n41,0xb'));

  const MISTAKES = {
    'stuck-at0:n41': 'Did you mean "stuck-at-0"?',
    'stuck-at-0:n14': 'core has no net "n14"',
    'stuck-at-0:n41>a@1': 'has no branch into "a@1"',
    'stuck-at-0:n41@2': 'a probability from 0 to 1',
    'stuck-at-0:n41@%': 'a probability from 0 to 1',
    'dominant:n41': 'joins two nets',
    'dominant:n41,n41': 'two different nets',
    'wrong-gate:q,and': 'is not the output of a gate',
    'wrong-gate:n41,0x10': 'from 0x0 to 0xf',
    'wrong-gate:n41,rows=1': 'in the form 10,',
    'wrong-sequence:n41,11': 'in the form 00-10,',
    n41: 'expected KIND:SITE',
  };
  for (const [text, message] of Object.entries(MISTAKES)) {
    it(`says what is wrong with ${text}`, () => expect(() => parseDefect(circuit, text)).to.throw(RangeError, message));
  }
});
