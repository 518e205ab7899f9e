import { expect } from 'chai';
import fc from 'fast-check';
import { parseBench } from '../../../bist/netlist/bench.js';
import { gateCount, inputsOf, outputCount } from '../../../bist/netlist/circuit.js';
import { allRows, coverOfTable, evaluateCover, tabulate } from '../../../bist/netlist/truth-table.js';
import { expectFunction, flopNames, inputNames, readWritten, refusalOf } from '../../support/netlists.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';

const read = (text) => parseBench('x.bench', text, 'x');

describe('the .bench reader', () => {
  it('computes each gate type, in any case and spacing', () => {
    const circuit = read(`input ( a )\n\tINPUT(b, c);  # two at once
      OUTPUT(p,q,r,s,t,u,v,w,m)
      p=and(a,b,c)\nq = Nand( a , b )\nr = OR(a,\n  b, c)\ns = NOR(a, b)\nt = XOR(a, b, c)\nu = XNOR(a, b)
      v = BUFF(a)\nw = INV(a)\nm = MUX(a, b, c)`);
    expectFunction(circuit, ({ a, b, c }) => ({
      ...{ p: a & b & c, q: !(a & b), r: a | b | c, s: !(a | b), t: a ^ b ^ c },
      ...{ u: a === b, v: a, w: !a, m: a ? b : c },
    }));
  });

  it("reads ABC's constants, truth tables and five-pin flip-flops", () => {
    const circuit = read(`INPUT(a)\nINPUT(b)\nOUTPUT(one)\nOUTPUT(zero)\nOUTPUT(y)\nOUTPUT(n)\nOUTPUT(r)
      q = DFFRSE( y, gnd, gnd, gnd, gnd )\none = vdd\nzero = gnd
      y = LUT 0xd8 ( a, b, q )\nn = LUT 0x1 ( a )\nr = AND(a, VDD)`);
    expectFunction(circuit, ({ a, b, q }) => ({ q: a ? b : q, y: a ? b : q, one: 1, zero: 0, n: !a, r: a }));
  });

  it('takes any reasonable name, and keeps inputs and flip-flops in file order', () => {
    const names = ['top/u1.n[3]', 'bus(3)', '$abc$12$new_n7_', 'C<1>', 'größe', 'INPUT', '7', "n'", 'a#1'];
    const circuit = read(
      `${names.map((name) => `INPUT(${name})\nq${name} = DFF(${name})`).join('\n')}\nINPUT = BUFF(7)`.replace(
        'INPUT(INPUT)',
        '',
      ),
    );
    expect(inputNames(circuit)).to.deep.equal(names.filter((name) => name !== 'INPUT'));
    expect(flopNames(circuit)).to.deep.equal(names.map((name) => `q${name}`));
  });

  it('allows a repeated output, an input that is an output, and an undriven net that nothing captures', () => {
    const circuit = read('INPUT(a)\nOUTPUT(a)\nOUTPUT(a)\nspare = NOT(nowhere)');
    expect(outputCount(circuit)).to.equal(1);
    expectFunction(circuit, ({ a }) => ({ a }));
  });

  it('takes a file whose first net is called module for .bench', async () => {
    expect(gateCount(await readWritten('x.txt', 'module = NOT(a)\nINPUT(a)\nOUTPUT(module)'))).to.equal(1);
  });

  it('puts every gate after its inputs', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        return circuit.kinds.every((_, net) => inputsOf(circuit, net).every((input) => input < net));
      }),
      { seed: 1 },
    ));

  it('reads a chain far deeper than the call stack', () => {
    const chain = Array.from({ length: 100_000 }, (_, net) => `n${net} = NOT(n${net + 1})`);
    expect(gateCount(read(`OUTPUT(n0)\n${chain.join('\n')}\nINPUT(n100000)`))).to.equal(100_000);
  });

  const errors = {
    'y = NADN(a, a)': ':3: unknown gate type "NADN". Did you mean "NAND"?',
    'y = AND(a, b)': ':3: net "b" is read here, but nothing drives it',
    'y = NOT(a)\n\ny = BUFF(a)': ':5: net "y" is driven twice, here and on line 3',
    'a = NOT(y)': ':3: net "a" is driven twice, here and on line 1',
    'y = AND(a, z)\nz = NOT(y)': ':4: combinational loop: "z" -> "y" -> "z". Break it with a flip-flop.',
    'y = NOT(a, a)': ':3: NOT takes 1 input, but has 2 here',
    'y = AND()': ':3: AND takes at least 1 input, but has 0 here',
    'y = AND(a, a': ':3: expected ")", but found the end of the line',
    'y = NOT(a) z': ':3: expected the end of the line, but found "z"',
    'y = LUT 0x1ff (a, a, a)': ':3: truth table "0x1ff" has more rows than 3 inputs can select',
    'wire y': ':3: expected INPUT(net), OUTPUT(net) or net = GATE(nets), but found "wire y"',
    [`y = NOT(${'n'.repeat(5000)})`]: ':3: a name is longer than 4096 characters',
  };
  for (const [lines, message] of Object.entries(errors)) {
    it(`refuses with "x.bench${message}"`, async () => {
      expect(await refusalOf(() => read(`INPUT(a)\nOUTPUT(y)\n${lines}`))).to.equal(`x.bench${message}`);
    });
  }

  it('refuses a file with nothing to test', async () => {
    expect(await refusalOf(() => read('# nothing\n'))).to.match(/^x.bench: has no outputs and no flip-flops/);
  });
});

describe('the cover of a truth table', () => {
  it('computes that table', () =>
    fc.assert(
      fc.property(fc.nat(7), fc.bigInt({ min: 0n, max: allRows(7) }), (inputs, bits) => {
        const table = bits & allRows(inputs);
        const cover = coverOfTable(table, inputs);
        return tabulate(inputs, (values) => evaluateCover(cover, values)) === table;
      }),
      { seed: 1, numRuns: 300 },
    ));
});
