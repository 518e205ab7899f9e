import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { parsePinExpression } from '../../../bist/netlist/cells/pin-expression.js';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import { gateFunctionOf } from '../../../bist/netlist/logic.js';
import { needTool, scratchFolder } from '../../support/environment.js';
import { expectFunction, flopNames, notesOf, readWritten, refusalOf, scratchFile } from '../../support/netlists.js';
import { expectAsIcarus } from '../../support/timing-diagram.js';

const libraryOf = (cells) => scratchFile('cells.lib', `library (test) {\n${cells}\n}`);
const withLibrary = (cells, body) => readWritten('top.v', body, { liberty: [libraryOf(cells)] });
const inputs = (names) => `pin (${names}) { direction : input; }`;
const output = (name, attributes) => `pin (${name}) { direction : output; ${attributes} }`;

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

describe('a Liberty file without functions', () => {
  const TIMING_ONLY = `cell (NAND2_X1) { ${output('ZN', '')} ${inputs('A1, A2')} } cell (ODD) { ${inputs('A')} ${output('Y', '')} }`;
  const TOP = 'module top (input a, b, output y); NAND2_X1 u (n, a, b); ODD v (n, y); endmodule';

  it('leaves the built-in cell in place, and makes a black box of the rest', async () => {
    const circuit = await withLibrary(TIMING_ONLY, TOP);
    expectFunction(circuit, ({ a, b, y }) => ({ 'v/A': !(a & b), y }));
    expect(coverageGapsOf(circuit)).to.deep.equal([{ kind: 'black-box', names: ['v'] }]);
  });

  it('hides neither a Verilog model nor the function in another library', async () => {
    const expected = ({ a, b }) => ({ y: a & b });
    expectFunction(
      await withLibrary(TIMING_ONLY, `${TOP} module ODD (input A, output Y); not (Y, A); endmodule`),
      expected,
    );
    const liberty = [`cell (ODD) { ${inputs('A')} ${output('Y', 'function : "!A";')} }`, TIMING_ONLY].map(libraryOf);
    expectFunction(await readWritten('top.v', TOP, { liberty }), expected);
  });
});

describe('Liberty state tables', () => {
  const table = (names, rows) => `statetable (${names}) { table : "${rows.join(', \\\n')}"; }`;
  const node = (pin, name, more = '') => output(pin, `internal_node : "${name}"; ${more}`);
  const CELLS = `
    cell (SR_FF) { ${inputs('D, CP, CD, SD')} ${node('Q', 'IQ')} ${node('QN', 'IQN')} ${table(
      '"D CP CD SD", "IQ IQN"',
      [
        '- - L H : - - : L H',
        '- - H L : - - : H L',
        '- - L L : - - : L L',
        'H/L R H H : - - : H/L L/H',
        '- ~R H H : - - : N N',
      ],
    )} }
    cell (JK) { ${inputs('J, K, CN, R')} ${node('QN', 'S', 'inverted_output : true;')} ${table('"J K CN R", "S"', [
      '- - - H : - : L',
      '- - ~F L : - : N',
      'L L F L : - : N',
      'H/L L/H F L : - : H/L',
      'H H F L : L/H : H/L',
    ])} }
    cell (LAT) { ${inputs('D, G, RN')} ${output('Q', 'state_function : "S";')} ${table('"D G RN", "S"', [
      '- - L : - : L',
      'L/H H H : - : L/H',
      '- L H : - : N',
    ])} }
    cell (GATE) { ${inputs('CK, E, T')} pin (EN) { direction : internal; internal_node : "M"; } ${output('G', 'state_function : "CK * EN";')}
      ${table('"CK E T", "M"', ['L L L : - : L', 'L H - : - : H', 'L - H : - : H', 'H - - : - : N'])} }
    cell (PAIR) { ${inputs('A, B, CK')} ${node('X', 'P')} ${node('Y', 'Q')} ${table('"A B CK", "P Q"', [
      'L L R : - - : L L',
      'L H R : - - : L H',
      'H L R : - - : H L',
      'H H R : - - : H H',
      '- - ~R : - - : N N',
    ])} }
    cell (SCAN2) { ${inputs('D0, D1, SI, SE, CK')} ${node('Q0', 'Q', 'input_map : "D0 SI SE CK";')} ${node('Q1', 'Q', 'input_map : "D1 Q0 SE CK";')}
      ${table('"D SI SE CK", "Q"', ['L/H - L R : - : L/H', '- L/H H R : - : L/H', '- - - ~R : - : N'])} }
    cell (SHIFT2) { ${inputs('D, CK')} ${node('Q', 'B')} ${table('"D CK", "A B"', [
      'L/H R : - - : L/H -',
      '- R : L/H - : - L/H',
      '- ~R : - - : N N',
    ])} }
    cell (BOTH) { ${inputs('D, CK')} ${node('Q', 'S')} ${table('"D CK", "S"', ['L/H R : - : L/H', 'L/H F : - : L/H', '- - : - : N'])} }`;

  it('behave as Icarus runs the same cells written by hand', function () {
    needTool(this, 'iverilog');
    const models = scratchFile(
      'models.v',
      `module SR_FF (input D, CP, CD, SD, output reg Q, output QN); assign QN = !Q;
        always @(posedge CP, negedge CD, negedge SD) Q <= !CD ? 0 : !SD ? 1 : D; endmodule
      module JK (input J, K, CN, R, output QN); reg S; assign QN = !S; always @(negedge CN, posedge R) S <= R ? 0 : S ? !K : J; endmodule
      module LAT (input D, G, RN, output reg Q); always @* if (!RN) Q = 0; else if (G) Q = D; endmodule
      module GATE (input CK, E, T, output G); reg M; always @* if (!CK) M = E | T; assign G = CK & M; endmodule
      module PAIR (input A, B, CK, output reg X, Y); always @(posedge CK) {X, Y} <= {A, B}; endmodule
      module SCAN2 (input D0, D1, SI, SE, CK, output reg Q0, Q1); always @(posedge CK) {Q0, Q1} <= SE ? {SI, Q0} : {D0, D1}; endmodule
      module SHIFT2 (input D, CK, output reg Q); reg A; always @(posedge CK) {A, Q} <= {D, A}; endmodule`,
    );
    const file = scratchFile(
      'top.v',
      `module top (input clk, a, b, c, s, set, rst, output [9:0] y);
        SR_FF u0 (a, clk, !rst, !set, y[0], y[1]); JK u1 (a, b, clk, rst, y[2]); LAT u2 (a, clk, !rst, y[3]); GATE u3 (clk, a, b, y[4]);
        PAIR u4 (a, b, clk, y[5], y[6]); SCAN2 u5 (a, b, c, s, clk, y[7], y[8]); SHIFT2 u6 (c, clk, y[9]); endmodule`,
    );
    const design = expectAsIcarus(file, {
      sources: [models, file],
      options: { liberty: [libraryOf(CELLS)] },
      pulses: ['set', 'rst'],
    });
    expect(design.registers).to.have.length(10);
  });

  it('give a chain through the bits of a multi-bit scan cell, and a clock gate that is held open', async () => {
    const circuit = await withLibrary(
      CELLS,
      `module top (input clk, a, b, se, si); GATE g (clk, a, 1'b0, gated);
        SCAN2 r1 (q0, q1, q1, se, gated, q2, q3); SCAN2 r0 (a, b, si, se, clk, q0, q1); endmodule`,
    );
    expect(notesOf(circuit)).to.deep.include({ 'scan chain': ['of 4 from r0'], 'clock gate': ['g'] });
    expect(flopNames(circuit)).to.have.members(['q0', 'q1', 'q2', 'q3']);
  });

  it('give a black box if they are no flip-flop or latch, and an error if a row is malformed', async () => {
    const top = 'module top (input clk, a, output y); BOTH u (a, clk, y); endmodule';
    expect(notesOf(await withLibrary(CELLS, top))['black box']).to.deep.equal(['u']);
    expect(await refusalOf(() => withLibrary(CELLS.replace('L/H F : - : L/H', 'L/H : - : L/H'), top))).to.match(
      /^cells.lib:\d+: expected 2 inputs, then 1 present and 1 next states in the row "L\/H : - : L\/H"/,
    );
  });
});

describe('Liberty buses', () => {
  const TYPES = `type (down) { bit_width : 2; bit_from : 1; bit_to : 0; } type (up) { bit_width : 2; bit_from : 4; bit_to : 5; }`;
  const bus = (name, type, direction, more = '') =>
    `bus (${name}) { bus_type : ${type}; direction : ${direction}; ${more} }`;

  it('match their members from left to right, with functions on the bus or on its pins', async () => {
    const circuit = await withLibrary(
      `${TYPES} cell (X) { type (own) { bit_width : 2; downto : true; } ${bus('A', 'down', 'input')} ${bus('B', 'up', 'input')} ${inputs('E')}
        ${bus('Y', 'own', 'output', 'function : "A & !B & E";')}
        ${bus('Z', 'up', 'output', 'pin (Z[4]) { function : "A[0] ^ B[4]"; } pin (Z[5:5]) { function : "!A[1]"; }')} }`,
      'module top (input a, b, c, d, e, output w, x, y, z); X u ({a, b}, {c, d}, e, {w, x}, {y, z}); endmodule',
    );
    expectFunction(circuit, ({ a, b, c, d, e }) => ({ w: a & !c & e, x: b & !d & e, y: b ^ c, z: !a }));
  });

  it('give each bit of a bank its own register', async () => {
    const circuit = await withLibrary(
      `${TYPES} cell (L) { latch_bank (S, SN, 2) { enable : "G"; data_in : "D"; } ${inputs('G')} ${bus('D', 'down', 'input')}
        ${bus('Q', 'down', 'output', 'pin (Q[0]) { function : "S[0]"; } pin (Q[1]) { function : "S[1]"; }')} }`,
      'module top (input clk, a, b); L u (.G(clk), .D({a, b}), .Q({p, q})); endmodule',
    );
    expectFunction(circuit, ({ a, b }) => ({ p: a, q: b }));
  });

  it('shift through a bank that has one scan input', async () => {
    const circuit = await withLibrary(
      `${TYPES} cell (R) { ff_bank (S, SN, 2) { clocked_on : "CK"; next_state : "D !SE + SI SE"; } ${inputs('CK, SE, SI')}
        ${bus('D', 'up', 'input')} ${bus('Q', 'up', 'output', 'function : "S";')} }`,
      'module top (input clk, se, si, a, b); R u (clk, se, si, {a, b}, {p, q}); R v (clk, se, q, {p, q}, {r, s}); endmodule',
    );
    expect(
      circuit.annotations.scanChains.map((chain) => Array.from(chain, (flop) => flopNames(circuit)[flop]).join('')),
    ).to.deep.equal(['pqrs']);
  });
});

describe("Liberty's include_file", () => {
  function read(files) {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return readWritten('top.v', 'module top (input a, output y); X u (a, y); endmodule', {
      liberty: [join(folder, 'main.lib')],
    });
  }
  const MAIN = { 'main.lib': 'library (x) {\ninclude_file (cells/x.lib); }' };

  it('works in a library, a cell and a pin, from the folder of each file', async () => {
    const circuit = await read({
      ...MAIN,
      'cells/x.lib': `cell (X) { include_file ("../input pin.lib") ${output('Y', 'include_file (not.lib);')} }`,
      'cells/not.lib': 'function : "!A";',
      'input pin.lib': inputs('A'),
    });
    expect(gateCount(circuit)).to.equal(1);
    expectFunction(circuit, ({ a }) => ({ y: !a }));
  });

  it('refuses a missing file, a cycle and too deep a nest, and names the included file in its errors', async () => {
    const nest = (levels) =>
      Object.fromEntries(
        Array.from({ length: levels + 1 }, (_, at) => [
          `${at}.lib`,
          at < levels ? `include_file (${at + 1}.lib);` : '',
        ]),
      );
    const refusals = [
      [{}, 'main.lib:2: the included file "cells/x.lib" was not found'],
      [{ 'cells/x.lib': 'include_file (../cells/x.lib);' }, 'includes itself'],
      [{ 'cells/x.lib': 'include_file (0.lib);', ...nest(40) }, 'more than 32 includes deep'],
      [{ 'cells/x.lib': `cell (X) {\n${output('Y', 'function : "&";')} }` }, "x.lib:2: expected a pin's name"],
    ];
    for (const [files, message] of refusals)
      expect(await refusalOf(() => read({ ...MAIN, ...files }))).to.include(message);
  });
});
