import { expect } from 'chai';
import { Gate, netsByName } from '../../../bist/netlist/circuit.js';
import { expectFunction, inputNames, notesOf, readWritten, refusalOf } from '../../support/netlists.js';

const read = (text) => readWritten('x.blif', text);

describe('the BLIF reader', () => {
  it('reads covers of ones and of zeros, constants, continued lines and comments', async () => {
    const circuit = await read(`.inputs a \\\n b # two lines\n.inputs c\n.outputs m n one zero\n.wire_load_slope 0.1
      .names a b c m\n11- 1\n0-1 1\n.names a b n\n11 0\n.names one\n1\n.names zero
      .exdc\n.names a m\n1 1\n.end`);
    expectFunction(circuit, ({ a, b, c }) => ({ m: a ? b : c, n: !(a & b), one: 1, zero: 0 }));
    expect(circuit.kinds[netsByName(circuit).get('n')]).to.equal(Gate.Nand);
  });

  it('reads a cover too wide for a truth table', async () => {
    const names = Array.from({ length: 40 }, (_, pin) => (pin % 2 ? 'a' : 'b')).join(' ');
    const circuit = await read(`.model x\n.inputs a b\n.outputs y\n.names ${names} y\n${'10'.repeat(20)} 1\n.end`);
    expectFunction(circuit, ({ a, b }) => ({ y: b && !a }));
  });

  it('reads latches of each type, and leaves their clock out of the inputs', async () => {
    const circuit = await read(`.model x\n.inputs a clk\n.clock clk\n.outputs s
      .latch a p\n.latch p q fe clk 1\n.latch q r al clk\n.latch r s ah clk 3\n.end`);
    expect(inputNames(circuit)).to.deep.equal(['a']);
    expect(notesOf(circuit)).to.deep.include({ 'flip-flop': ['p', 'q'], 'open latch': ['r'], latch: ['s'] });
  });

  it('reads models inside models, MCNC gates and black boxes', async () => {
    const circuit =
      await read(`.model x\n.inputs a b\n.outputs y\n.subckt inner i=a j=b o=n\n.subckt rom addr=n data=y\n.cname boot\n.end
      .model inner\n.inputs i j\n.outputs o\n.gate inv1 a=i O=k\n.gate aoi21 a=k b=j c=i O=o\n.end
      .model rom\n.inputs addr\n.outputs data\n.blackbox\n.end`);
    expectFunction(circuit, ({ a, b, y }) => ({ y, 'boot/addr': !((!a && b) || a) }));
  });

  it('takes an undriven output as 0, unless the file seems cut short', async () => {
    const text = '.model x\n.inputs a\n.outputs a y\n';
    expect(notesOf(await read(`${text}.end`))['undriven output']).to.deep.equal(['y']);
    expect(await refusalOf(() => read(text))).to.equal('x.blif:1: net "y" is read here, but nothing drives it');
  });

  const errors = {
    '.names a y\n11 1': '5: expected 1 of 0, 1 or -, and then 0 or 1, but found "11 1"',
    '.names a y\n1 1\n0 0': '6: a cover lists either its ones or its zeros, but this one mixes them',
    '.names b y\n1 1': '4: net "b" is read here, but nothing drives it',
    '.latch a y up clk': '4: expected ".latch input output"',
    '.gate foo a=a O=y': '4: unknown cell "foo"',
    '.search other.blif': '4: unknown keyword ".search"',
  };
  for (const [body, message] of Object.entries(errors)) {
    it(`refuses with "x.blif:${message}"`, async () => {
      expect(await refusalOf(() => read(`.model x\n.inputs a\n.outputs y\n${body}\n.end`))).to.include(
        `x.blif:${message}`,
      );
    });
  }
});
