import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { parseDefect } from '../../../bist/faults/injection.js';
import { nameSite } from '../../../bist/faults/site.js';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { needTool } from '../../support/environment.js';
import {
  capturesOf,
  expectFunction,
  flopNames,
  inputNames,
  notesOf,
  outputNames,
  readWritten,
  refusalOf,
  runIcarus,
  scratchFile,
} from '../../support/netlists.js';
import { expectAsIcarus } from '../../support/timing-diagram.js';

const read = (text, options = {}) => readWritten('x.v', text, options);

const PARAMETERS = `parameter signed [2:0] P = 5, Q = 4'd9; localparam [2:0] U = -2; parameter R = 2'sb10; localparam integer N = 3'sb101;
  parameter signed S = 3'd6; wire signed [2:0] s = a[2:0];`;
const SIGNED = [
  's',
  'P',
  'Q',
  'R',
  'S',
  "2'sb10",
  "3'sd3",
  "4'shc",
  "(-3'sd2)",
  "(P + 2'sb11)",
  "(P / 3'sd2)",
  '(S * R)',
];
const UNSIGNED = [
  'a',
  'b',
  'c',
  'a[2:1]',
  'b[1:2]',
  'a[1 +: 2]',
  'b[2 -: 2]',
  's[2:0]',
  "3'b101",
  "6'h2c",
  'U',
  'N[7:4]',
  'P[2:1]',
  "(-2'd1)",
  '(U + P)',
  '(P < Q)',
  '(U > P)',
];

function randomExpression(random, depth) {
  const inner = () => randomExpression(random, depth - 1);
  const forms = [
    () => random.pick(random.chance(0.6) ? SIGNED : UNSIGNED),
    () => `${random.pick(['$signed', '$unsigned'])}(${inner()})`,
    () => `(${inner()} ${random.pick(['>>>', '<<<'])} ${random.pick(['c', "2'd2"])})`,
    () => `(${random.pick(['~', '!', '&', '|', '^', '~&', '~|', '~^'])}(${inner()}))`,
    () => `${inner()} ${random.pick(['&', '|', '^', '~^', '&&', '||', '==', '!=', '>>', '<<'])} ${inner()}`,
    () => `(${inner()} ? ${inner()} : ${inner()})`,
    () => `{${inner()}, {2{${inner()}}}}`,
  ];
  return (depth === 0 ? forms[0] : random.pick(forms))();
}

describe('the Verilog reader', () => {
  it('gives random expressions the widths, signs, precedence and values that Icarus gives', async function () {
    needTool(this, 'iverilog');
    const random = new Random('expressions');
    const assigns = Array.from(
      { length: 200 },
      (_, at) => `assign y[${6 * at + 5}:${6 * at}] = ${randomExpression(random, 3)};`,
    );
    const file = scratchFile(
      'x.v',
      `module x (input [3:0] a, input [0:2] b, input c, output [1199:0] y);\n${PARAMETERS}\n${assigns.join('\n')}\nendmodule`,
    );
    const circuit = await readNetlist(file);
    const bench = `module bench; integer row; wire [1199:0] y; x dut (row[7:4], row[3:1], row[0], y);
      initial for (row = 0; row < 256; row = row + 1) #1 $display("%b", y); endmodule`;
    runIcarus(bench, [file]).forEach((line, row) => {
      const captures = capturesOf(circuit, (_, input) => (row >> (7 - input)) & 1);
      expect(
        outputNames(circuit)
          .map((name) => captures[name])
          .join(''),
      ).to.equal(line);
    });
  });

  it('extends signs in casts, integers and ports', async () => {
    const circuit = await read(`module pass (input signed [2:0] i, output o); assign o = i[2]; endmodule
      module x (input a, output cast, sized, wide, port, power); localparam int N = -1; localparam W = $clog2(2 ** 3 + 1);
        wire [39:0] p = signed'(a), q = 2'(3'sb010), r = N, s = W; pass u ($signed(a), port);
        assign {cast, sized, wide, power} = {p[39], q[39], r[39], s == 4}; endmodule`);
    expectFunction(circuit, ({ a }) => ({ cast: a, sized: 1, wide: 1, port: a, power: 1 }));
  });

  it('finds asynchronous sets and resets in either branch, as Icarus runs them', function () {
    needTool(this, 'iverilog');
    const blocks = [
      'negedge rn) if (rn) Q <= a; else Q <= 0;',
      'negedge rn) if (rn == 1) begin if (b) Q <= a; end else Q <= 1;',
      'posedge rst) if (!rst) Q <= a; else Q <= 1;',
      "posedge rst) if (rst !== 1'b1) Q <= a ^ Q; else Q <= 0;",
      'posedge rst) Q <= rst ? 0 : a;',
      'posedge rst) if (rst || b) Q <= 0; else Q <= a;',
      'negedge rn) begin Q <= a; if (!rn) Q <= 1; end',
      'negedge rn or posedge set) if (rn && !set) Q <= a; else if (set) Q <= 1; else Q <= 0;',
      'negedge rn or negedge sn) if (!rn) Q <= 0; else if (sn) Q <= a; else Q <= 1;',
      'negedge rn or negedge sn) if (sn) begin if (rn) Q <= a; else Q <= 0; end else Q <= 1;',
    ];
    const text = `module x (input clk, a, b, set, rst, output reg [${blocks.length - 1}:0] y); wire rn = !rst, sn = !set;
      ${blocks.map((block, bit) => `always @(posedge clk or ${block.replaceAll('Q', `y[${bit}]`)}`).join('\n')} endmodule`;
    expectAsIcarus(scratchFile('x.v', text), { pulses: ['set', 'rst'] });
  });

  it('reads a reset value under else as it reads one under if', async () => {
    const [under, over] = await Promise.all(
      ['if (rn) q <= a & b; else q <= 0;', 'if (!rn) q <= 0; else q <= a & b;'].map((body) =>
        read(`module x (input clk, rn, a, b, output reg q); always @(posedge clk or negedge rn) ${body} endmodule`),
      ),
    );
    expect(under).to.deep.equal(over);
  });

  it('applies defparam, before or after its instance, and refuses a value that would reshape a module', async () => {
    const design = (more) => `module ram (input a, output q); parameter FILE = ""; endmodule
      module part #(parameter NOTE = 0, FLIP = 0) (input a, output y); assign y = a ^ FLIP; endmodule
      module x (input a, b, output y); defparam \\t.0 .INIT = {2'b01, 2'b00}, u.FILE = "a.hex"; LUT2 \\t.0  (.I0(a), .I1(b), .O(n));
        ram u (n, q); part #(7, 0) v (q, y); defparam x.v.NOTE = -0.5; ${more} endmodule`;
    expectFunction(await read(design('')), ({ a, b, q }) => ({ 'u/a': !a & b, y: q }));
    expect(await refusalOf(() => read(design('defparam v.FLIP = 1;')))).to.include('"v" of "part" sets parameters');
    expect(await refusalOf(() => read(design('defparam w.FLIP = 1;')))).to.include('"w", which is no instance');
  });

  it('reads primitives with delays, strengths, several outputs, lists and arrays', async () => {
    const circuit = await read(`module x (a, b, p, q, r, s); input [1:0] a; input b; output p, q, r; output [1:0] s;
      nand #(1, 2) g1 (n, a[0], a[1], b), (p, n, b);
      not (strong0, weak1) #0.5 (q, r, n);
      xor bits[1:0] (s, a, b); endmodule`);
    expectFunction(circuit, ({ 'a[0]': low, 'a[1]': high, b }) => {
      const all = low & high & b;
      return { p: all || !b, q: all, r: all, 's[0]': low ^ b, 's[1]': high ^ b };
    });
  });

  it('reads escaped names, attributes, comments, supplies and parameters', async () => {
    const circuit =
      await read(`(* top = 1, src = "a.v:1" *) module \\x.y #(parameter W = 2) (\\a[0] , a, \\wire , z); // (
      localparam [3:0] TOP = 2 * W - 3;
      input \\a[0] ; input [TOP:0] a; /* module */ output \\wire ; output z; supply1 vcc; supply0 gnd;
      (* keep *) AND3_X1 \\u/1  (.A1(\\a[0] ), .A2(\\a [0]), .A3(vcc), .ZN(\\wire ));
      OR2_X1 u2 (.A1(gnd), .A2(1), .ZN(z)); endmodule`);
    expect(inputNames(circuit)).to.deep.equal(['a[0]', 'a[1]', 'a[0]$2']);
    expectFunction(circuit, (values) => ({ wire: values['a[0]'] & values['a[0]$2'], z: 1 }));
  });

  it('passes over initial statements, whatever they do', async () => {
    const circuit = await read(`module x (input clk, d, output reg q, output reg r);
      initial begin q = 0; begin r = 0; end end
      initial $display("end; of %b", q);
      initial if (d) q = 1; else begin q = 0; end
      initial for (r = 0; r < 1; r = r + 1) case (d) 0: q = 0; default: q = 1; endcase
      always @(posedge clk) begin q <= d; r <= q; end endmodule`);
    expect(flopNames(circuit)).to.deep.equal(['q', 'r']);
  });

  it('obeys directives, and reads included files', async () => {
    const file = scratchFile(
      'x.v',
      [
        '`timescale 1ns / 1ps // units',
        '`include "parts.v"',
        '`include "models.v"',
        '`celldefine',
        'module x (input a, output y);',
        '`ifdef USE_POWER_PINS',
        'nonsense `undefined',
        '`ifdef GATE',
        '`else',
        'more',
        '`endif',
        '`elsif GATE',
        '`GATE u (a, y);',
        '`else',
        '?',
        '`endif',
        'endmodule',
      ].join('\n'),
    );
    writeFileSync(
      join(dirname(file), 'parts.v'),
      '`define GATE flip\n`include "x.v"\nmodule flip (input i, output o); not (o, i); endmodule',
    );
    const circuit = await readNetlist(file);
    expectFunction(circuit, ({ a }) => ({ y: !a }));
    expect(notesOf(circuit)['included file']).to.deep.equal(['models.v']);
  });

  it('knows gzipped Verilog by its contents, whatever its name', async () => {
    expect(
      gateCount(await readWritten('netlist.out', gzipSync('\n module x (input a, output y); not (y, a); endmodule'))),
    ).to.equal(1);
  });

  it('takes the order of pins from an empty module, and ignores power pins and fillers', async () => {
    const circuit = await read(`module DFF_X1 (Q, D, CK); output Q; input D, CK; endmodule
      module x (inout vdd, vss, input clk, a, output y, low);
        DFF_X1 r (q, a, clk); assign low = vss;
        sky130_fd_sc_hd__inv_2 u (.A(q), .Y(y), .VPWR(vdd), .VGND(vss));
        sky130_fd_sc_hd__fill_1 f (.VPWR(vdd), .VGND(vss)); sky130_fd_sc_hd__diode_2 d (.DIODE(a));
        ANTENNA_X1 antenna (.A(a)); endmodule`);
    expectFunction(circuit, ({ a, q }) => ({ q: a, y: !q, low: 0 }));
    expect(notesOf(circuit)['power port']).to.deep.equal(['vdd', 'vss']);
  });

  it("uses the built-in cell in place of a vendor's simulation model", async () => {
    const circuit =
      await read(`primitive udp_dff (q, d, ck); output q; reg q; input d, ck; table 0 r : ? : 0; endtable endprimitive
      module DFF_X1 (D, CK, Q); input D, CK; output Q; udp_dff (Q, D, CK); specify (CK => Q) = 0.1; endspecify endmodule
      module x (input clk, a, output y); DFF_X1 r (a, clk, q); not (y, q); endmodule`);
    expectFunction(circuit, ({ a, q }) => ({ q: a, y: !q }));
  });

  it("makes one flip-flop of ISCAS'89's switch-level module", async () => {
    const circuit = await read(`module dff (CK, Q, D); input CK, D; output Q; wire NM, NCK; trireg NQ, M;
        nmos N7 (M, D, NCK); not P3 (NM, M); nmos N9 (NQ, NM, CK); not P5 (Q, NQ); not P1 (NCK, CK); endmodule
      module x (input CK, a, output y); dff r (CK, y, a); endmodule`);
    expectFunction(circuit, (values) => ({ 'r/NQ': !values.a, y: !values['r/NQ'] }));
  });

  describe('with hierarchy', () => {
    const DESIGN = `module half (.in({p, q}), s); input p, q; output s; AOI21_X1 U1 (.A(p), .B1(q), .B2(n), .ZN(s)); INV_X1 U2 (p, n); endmodule
      module dff (CK, Q, D); input CK, D; output Q; reg Q; always @(posedge CK) Q <= D; endmodule
      module spare (input a, output y); not (y, a); endmodule
      module core (input clk, input [2:0] a, output y, s, c);
        half alu (.in(a[2:1]), .s(w)); dff R0 (clk, y, w); HA_X1 add (.A(a[0]), .B(y), .S(s), .CO(c)); endmodule`;
    const siteOf = (circuit, name) => nameSite(circuit, parseDefect(circuit, `stuck-at-0:${name}`).site);

    it('chooses the largest root and says so, unless told', async () => {
      const { annotations } = await read(DESIGN);
      expect(annotations.notes[0]).to.deep.include({ subject: 'top module', names: ['core'] });
      expect(annotations.notes[0].action).to.include('--top');
      expect((await read(DESIGN, { top: 'spare' })).name).to.equal('spare');
      expect(await refusalOf(() => read(DESIGN, { top: 'cor' }))).to.equal(
        'x.v: has no module "cor". Did you mean "core"?',
      );
    });

    it("names sites by the user's instances and pins, and finds them by any of their names", async () => {
      const circuit = await read(DESIGN);
      const where = { instance: 'alu/U1', cell: 'AOI21_X1', module: 'alu' };
      for (const name of ['w', 'alu/s', 'alu/U1/ZN'])
        expect(siteOf(circuit, name)).to.deep.equal({ net: 'w', pin: 'ZN', ...where });
      expect(siteOf(circuit, 'alu/U1/B1')).to.deep.equal({ net: 'a[1]', gate: 'w', pin: 'B1', ...where });
      expect(flopNames(circuit)).to.deep.equal(['y']);
      expect(siteOf(circuit, 'y')).to.deep.equal({ net: 'y', instance: 'R0', cell: 'dff', module: '' });
    });

    it("gives an adder's input one site, ahead of both its outputs", async () => {
      expect(siteOf(await read(DESIGN), 'add/A')).to.include({ net: 'add/A', instance: 'add', pin: 'A' });
    });
  });

  const errors = {
    'FOO u1 (.A(a), .Y(y));\nBAR u2 (a); FOO u3 (a);':
      '2: unknown cells "FOO" (instance u1), "BAR" (instance u2). Pass their library with --liberty FILE',
    'INV_X1 u (.I(a), .ZN(y));': '2: instance "u" of "INV_X1" has no pin "I". Its pins are A, ZN.',
    'INV_X1 u (.A(bus), .ZN(y));': '2: instance "u" of "INV_X1" connects 4 bits to pin "A", which has 1.',
    'INV_X1 u (a, y, a);': '2: instance "u" of "INV_X1" has 3 connections for 2 pins.',
    'AND2X1 u (y, a, a);':
      '2: instance "u" of "AND2X1" is connected by position, but the order of its pins is not known.',
    'AND2_X1 u (.A1(a), .ZN(y));': '2: net "u/A2" is read here, but nothing drives it',
    'and (y, a, typo);': '2: net "typo" is read here, but nothing drives it',
    'not (y, a);\nbuf (y, a);': '3: net "y" is driven twice, here and on line 2',
    'and (y, a, n);\nnot (n, y);': '2: combinational loop: "y" -> "n" -> "y"',
    'x again (a, bus, y);': '2: instance "again" of "x" contains itself.',
    'assign y = bus[4];': '2: "bus[4]" does not fit the declared range [3:0]',
    'assign y = bus + a;': '2: the operator "+" is not structural Verilog. Synthesise the design to gates first.',
    'always @(posedge a)\ncase (a)': '3: "case" is not structural Verilog.',
    'initial y = 0': '3: expected ";", but found "endmodule"',
    "assign y = 2'b12;": '2: "2\'b12" is not a number',
    'not (y, a)\nbuf (z, a);': '3: expected ";", but found "buf"',
    '/* never\nends': '2: "/* never" is never closed',
    '\n`WIDTH': '3: macro "`WIDTH" is not defined',
    [`assign y = ${'('.repeat(5000)}`]: '2: nesting is deeper than 200 levels',
    'wire [99999999:0] w;': '2: a value is wider than 1048576 bits',
    'assign y = {2000{{2000{a}}}};': '2: a value is wider than 1048576 bits',
    'assign y = {9999{a}} >> {9999{a}};': '2: buses and expressions expand to too many bits',
  };
  for (const [body, message] of Object.entries(errors)) {
    it(`refuses with "x.v:${message}"`, async () => {
      const text = `module x (input a, input [3:0] bus, output y);\n${body}\nendmodule`;
      expect(await refusalOf(() => read(text))).to.include(`x.v:${message}`);
    });
  }

  const tower = (levels, copies) =>
    Array.from(
      { length: levels },
      (_, level) => `module m${level} (input a, output y); ${`m${level + 1} u (a, y);`.repeat(copies)} endmodule`,
    )
      .concat(`module m${levels} (input a, output y); not (y, a); endmodule`)
      .join('\n');

  it('refuses a hierarchy that is too deep or too large, before flattening it', async () => {
    expect(await refusalOf(() => read(tower(5000, 1)))).to.include('more than 200 modules deep');
    expect(await refusalOf(() => read(tower(60, 2)))).to.include('past the limit of 2500000 nets and instances');
  });
});
