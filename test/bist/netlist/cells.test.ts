import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { readText } from '../../../bist/input/read-file.js';
import { builtInCells } from '../../../bist/netlist/cells/library.js';
import { parsePinExpression } from '../../../bist/netlist/cells/pin-expression.js';
import { Gate } from '../../../bist/netlist/circuit.js';
import { parseLiberty } from '../../../bist/netlist/liberty/liberty.js';
import { evaluateLanes, gateFunctionOf } from '../../../bist/netlist/logic.js';
import { needTool, sharedCircuit } from '../../support/environment.js';
import { expectFunction, flopNames, notesOf, readWritten, refusalOf, scratchFile } from '../../support/netlists.js';
import { simulateScalar } from '../../support/reference-model.js';

/** A cell's behaviour, in a form that does not depend on how it was described. */
function behaviourOf({ outputs, storage }) {
  const table = (gate) => {
    const rows = Array.from({ length: 2 ** (gate?.inputs.length ?? 0) }, (_, row) =>
      gate?.inputs.map((_, pin) => BigInt((row >> pin) & 1)),
    );
    return gate && `${gate.inputs}: ${rows.map((row) => evaluateLanes(gate, row, 1n)).join('')}`;
  };
  return {
    outputs: Object.fromEntries(outputs.map(({ pin, value, enable }) => [pin, [value, enable].map(table)])),
    storage: storage.map(({ kind, scan, clock, next, clear, preset }) => [
      kind,
      scan,
      ...[clock, next, clear, preset].map(table),
    ]),
  };
}

const withLibrary = (cells, body) =>
  readWritten('top.v', body, { liberty: [scratchFile('cells.lib', `library (test) {\n${cells}\n}`)] });

describe('the built-in cell table', () => {
  for (const [library, count, lacking] of [
    ['sky130_fd_sc_hd_tt.lib.gz', 428, /bleeder|inputisolatch|sparecell/],
    ['sg13g2_stdcell_typ.lib', 78, /^$/],
  ]) {
    it(`agrees with ${library} on each cell's pins and functions`, function () {
      const file = sharedCircuit(this, `liberty/${library}`);
      const cells = parseLiberty(file, readText(file));
      expect(cells.size).to.equal(count);
      for (const [name, read] of [...cells].filter(([name]) => !lacking.test(name))) {
        expect(read().blackBox, name).to.equal(undefined);
        expect(builtInCells(name).map(behaviourOf), name).to.deep.equal([behaviourOf(read())]);
      }
    });
  }

  it("agrees with Yosys's simulation models on what each of its own gates and flip-flops captures", async function () {
    needTool(this, 'yosys');
    const listed = execFileSync('yosys', ['-p', 'help -cells'], { encoding: 'utf8' }).matchAll(
      /^\s+(\$_\w+_)\s+\((.*)\)/gm,
    );
    const known = [...listed].filter(([, type]) => builtInCells(type).length > 0 && !/TBUF|DLATCH/.test(type));
    expect(known.length).to.be.above(100);
    // The listing omits pin D of the four-input AOI and OAI.
    const instances = known.map(([, type, pins], index) => {
      const netOn = (pin) => (/[QY]/.test(pin) ? `y[${index}]` : pin === 'C' && /DFF/.test(type) ? 'clk' : pin);
      return `\\${type} u${index} (${pins
        .replace(/(?<=C), Y/, /I4/.test(type) ? ', D, Y' : '$&')
        .split(', ')
        .map((pin) => `.${pin}(${netOn(pin)})`)});`;
    });
    const text = `module all (input clk, A, B, C, D, E, R, S, T, output [${known.length - 1}:0] y);\n${instances.join('\n')}\nendmodule`;
    const file = scratchFile('cells.v', text);
    const script = `read_verilog ${file} +/simcells.v; hierarchy -top all; proc; flatten; techmap; opt_clean -purge; write_verilog -noattr`;
    const expanded = execFileSync('yosys', ['-q', '-p', script], { encoding: 'utf8', stdio: 'pipe' });
    const [ours, theirs] = await Promise.all([text, expanded].map((source) => readWritten('all.v', source)));
    // In Yosys's output, the register behind `y[3]` is `u3.Q`.
    const respond = (circuit, row) => {
      const values = simulateScalar(
        circuit,
        circuit.names.map((name) => (row >> ('ABCDERST'.indexOf(name) + 1)) & 1),
      );
      return Array.from(
        circuit.captures,
        (net) => `${circuit.names[net].replace(/^u(\d+)\.Q.*/, 'y[$1]')}=${values[net]}`,
      )
        .filter((line) => line.startsWith('y'))
        .sort()
        .join();
    };
    for (let row = 0; row < 512; row++) expect(respond(ours, row)).to.equal(respond(theirs, row));
  });

  it('tells libraries with the same cell names apart by their pins', async () => {
    const circuit = await readWritten(
      'top.v',
      `module top (input a, b, c, output x, y, z, w);
        AOI21X1 gsclib (.A0(a), .A1(b), .B0(c), .Y(x));
        AOI21X1 saed90 (.IN1(a), .IN2(b), .IN3(c), .QN(y));
        AOI21X1_RVT saed32 (.A1(a), .A2(b), .A3(c), .Y(z));
        AOI21_X1 nangate (.B1(a), .B2(b), .A(c), .ZN(w));
      endmodule`,
    );
    expectFunction(circuit, ({ a, b, c }) => Object.fromEntries([...'xyzw'].map((name) => [name, !((a & b) | c)])));
  });

  it('gives the plain kind of gate where one will do', () => {
    const kinds = ['NAND3_X2', 'XNOR2_X1', 'sky130_fd_sc_hd__clkinv_4', 'TIEHI', 'OAI21_X1'].map(
      (name) => builtInCells(name)[0].outputs[0].value.kind,
    );
    expect(kinds).to.deep.equal([Gate.Nand, Gate.Xnor, Gate.Not, Gate.One, Gate.Cover]);
  });
});

describe('Liberty', () => {
  it('reads every spelling of an operator, with XOR binding tighter than AND', () => {
    const gateOf = (text) => gateFunctionOf(parsePinExpression(text), ['A', 'B', 'C']);
    for (const text of ["A B' + C", "(A*B')|C", '!(!A + B) + C', "((A)(B)')+(C*1)+0"])
      expect(gateOf(text)).to.deep.equal(gateOf('(A&!B)|C'));
    expect(gateOf('A & B ^ C')).to.deep.equal(gateOf('A & (B ^ C)'));
  });

  it('overrides the built-in table, and tolerates comments, continued lines and missing semicolons', async () => {
    const circuit = await withLibrary(
      `/* a comment */ capacitive_load_unit (1, pf)
       cell (INV_X1) { area : 0.5 * 2
         pin (A, B) { direction : input }
         pin (ZN) { direction : output; function : "A \\\n & B"; timing () { values ("1, 2", \\\n "3, 4"); } } }`,
      'module top (input a, b, output y); INV_X1 u (a, b, y); endmodule',
    );
    expectFunction(circuit, ({ a, b }) => ({ y: a & b }));
  });

  it('splits a multi-bit flip-flop into its bits', async () => {
    const circuit = await withLibrary(
      `cell (FF2) { ff_bank (IQ, IQN, 2) { next_state : "D"; clocked_on : "CK"; } pin (CK) { direction : input; }
         bundle (D) { members (D0, D1); direction : input; }
         bundle (QN) { members (QN0, QN1); direction : output; function : "IQN"; } }`,
      'module top (input clk, a, b, output x, y); FF2 r (.CK(clk), .D0(a), .D1(b), .QN0(x), .QN1(y)); endmodule',
    );
    expect(flopNames(circuit)).to.deep.equal(['r/IQ0', 'r/IQ1']);
    expectFunction(circuit, (v) => ({ 'r/IQ0': v.a, 'r/IQ1': v.b, x: !v['r/IQ0'], y: !v['r/IQ1'] }));
  });

  it('makes a black box of a memory', async () => {
    const circuit = await withLibrary(
      'cell (RAM) { bus (A) { direction : input; } bus (Q) { pin (Q[1:0]) { direction : output; } } }',
      'module top (input [1:0] a, output y); wire [1:0] q; RAM ram (.A(a), .Q(q)); and (y, q[0], q[1]); endmodule',
    );
    expect(notesOf(circuit)['black box']).to.deep.equal(['ram']);
    expectFunction(circuit, (v) => ({ y: v['q[0]'] & v['q[1]'], 'ram/A[0]': v['a[0]'], 'ram/A[1]': v['a[1]'] }));
  });

  it('names the line of a bad function or an unclosed group', async () => {
    const top = 'module top (output y); X u (.Y(y)); endmodule';
    const badFunction = 'cell (X) {\n pin (Y) { direction : output;\n function : "A &"; } }';
    expect(await refusalOf(() => withLibrary(badFunction, top))).to.match(/^cells.lib:4: expected a pin's name/);
    expect(await refusalOf(() => withLibrary('cell (X) {', top))).to.match(
      /^cells.lib:3: expected .* but found the end/,
    );
  });
});
