import { join } from 'node:path';
import { expect } from 'chai';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import { needTool, ROOT } from '../../support/environment.js';
import {
  expectFunction,
  flopNames,
  inputNames,
  notesOf,
  readWritten,
  refusalOf,
  scratchFile,
} from '../../support/netlists.js';
import { expectAsIcarus } from '../../support/timing-diagram.js';

const MODELS = join(ROOT, 'test/samples/vendor-models.v');
const withModels = (text, options = {}) => readWritten('x.v', text, { netlist: [MODELS], ...options });

describe("vendors' Verilog models of cells", () => {
  it('behave as under Icarus, however their primitives are written', function () {
    needTool(this, 'iverilog');
    const file = scratchFile(
      'x.v',
      `module x (input clk, a, b, s, set, rst, output [6:0] y);
        V_SEL u0 (y[0], a, b, s); V_SCAN u1 (y[1], y[2], a, b, s, clk, !rst, !set); V_EDFF u2 (y[3], a, s, clk, rst);
        V_LATCH u3 (y[4], a, clk); V_RLATCH u4 (y[5], b, clk, !rst); prim_toggle u5 (y[6], clk, rst); endmodule`,
    );
    const { registers } = expectAsIcarus(file, {
      sources: [MODELS, file],
      options: { netlist: [MODELS] },
      pulses: ['set', 'rst'],
    });
    expect(registers.map(({ kind }) => kind)).to.deep.equal(['flip-flop', 'flip-flop', 'latch', 'latch', 'flip-flop']);
  });

  it('are one gate with the pins of the cell', async () => {
    const circuit = await withModels(
      'module x (input a, b, s, output y); V_SEL u (.Z(y), .A(a), .B(b), .S(s)); endmodule',
    );
    expect(gateCount(circuit)).to.equal(1);
    expect(circuit.annotations.roles).to.deep.include({ cell: 'V_SEL', output: 'Z', inputs: ['A', 'B', 'S'] });
    expectFunction(circuit, ({ a, b, s }) => ({ y: s ? b : a }));
  });

  for (const define of [[], ['NEGATIVE_CHECKS']]) {
    it(`form a scan chain with an enable that is active low${define.length > 0 ? ', through the delayed signals of timing checks' : ''}`, async () => {
      const circuit = await withModels(
        `module x (input clk, rn, shift_n, si, a);
          V_SCAN r1 (q1, , n, q0, shift_n, clk, rn, 1'b1); V_SCAN #(.TPD(0.2)) r0 (q0, n, a, si, shift_n, clk, rn, 1'b1); endmodule`,
        { define },
      );
      expect(notesOf(circuit)).to.deep.include({
        'scan chain': ['of 2 from r0'],
        'scan enable': ['shift_n'],
        'asynchronous reset': ['rn'],
      });
      expectFunction(circuit, ({ a, q0 }) => ({ q0: a, q1: !q0 }));
    });
  }

  for (const define of [[], ['USE_POWER_PINS=1']]) {
    it(`fit a powered netlist ${define.length > 0 ? 'with' : 'without'} power pins of their own`, async () => {
      const circuit = await withModels(
        `module x (input clk, a, output y, inout vccd1, vssd1); V_LATCH u (.Q(q), .D(a), .G(clk), .VPWR(vccd1), .VGND(vssd1));
          V_SEL v (.Z(y), .A(q), .B(a), .S(a), .VDD(vccd1), .VSS(vssd1)); endmodule`,
        { define },
      );
      expect(notesOf(circuit)['power port']).to.deep.equal(['vccd1', 'vssd1']);
      expectFunction(circuit, ({ a, q }) => ({ q: a, y: a | q }));
    });
  }

  it('are refused for what they hold only if the design uses them', async () => {
    expect(
      await refusalOf(() => withModels('module x (input c, output y); V_RAM u (y, {4{c}}, c); endmodule')),
    ).to.match(/^vendor-models.v:\d+: an array is not structural/);
  });

  it('are a black box, and said to be, if a primitive is no flip-flop or latch', async () => {
    const circuit = await withModels('module x (input c, a, output y); prim_both_edges u (y, a, c); endmodule');
    expect(coverageGapsOf(circuit)).to.deep.equal([{ kind: 'black-box', names: ['u'] }]);
  });

  it('win over a built-in cell of the same name that does something else', async () => {
    const circuit = await withModels(`module MUX2_X1 (input A, B, S, output Z); prim_mux (Z, B, A, S); endmodule
      module x (input a, b, s, output y); MUX2_X1 u (a, b, s, y); endmodule`);
    expectFunction(circuit, ({ a, b, s }) => ({ y: s ? a : b }));
  });

  it('may pull an output up, track x in a primitive, or drive their own input if a built-in cell stands in', async () => {
    const circuit =
      await withModels(`primitive track (q, ck); output q; reg q; input ck; table (0x) : ? : 0; (1x) : ? : 1; endtable endprimitive
      module HIGH (output Y); pullup (Y); track (unused, Y); specify endspecify endmodule
      module DFF_X1 (input D, CK, output Q); prim_mux (CK, D, D, D); prim_edff (Q, D, 1'b1, !CK, 1'b0); endmodule
      module x (input clk, output y); HIGH t (y); DFF_X1 r (y, clk, q); endmodule`);
    expectFunction(circuit, () => ({ q: 1, y: 1 }));
  });

  it('leave a block of the design its own gates, though it uses primitives or has scan ports', async () => {
    const circuit = await withModels(`module block (input clk, se, si, a, b, output y);
        reg q; prim_mux m (n, a, b, q); always @(posedge clk) q <= se ? si : n; and g (y, q, a); endmodule
      module x (input clk, se, si, a, b, output y); block u (clk, se, si, a, b, y); endmodule`);
    expect(circuit.annotations.instances).to.include.members(['u/m', 'u/g']);
  });

  it("name the line of a primitive's bad row", async () => {
    const text =
      'primitive p (y, a, b); output y; input a, b; table\n0 0 : 0;\n1 : 1; endtable endprimitive\nmodule x (input a, output y); p (y, a, a); endmodule';
    expect(await refusalOf(() => readWritten('x.v', text))).to.equal(
      'x.v:3: expected a row with 2 inputs, but found "1:1"',
    );
  });
});

describe('a design in several files', () => {
  it('finds its top module in any of them, and shares macros', async () => {
    const top = scratchFile('top.v', 'module top (input a, output y); part u (a, n); `GATE (y, n); endmodule');
    const library =
      '`define GATE `KIND\nmodule part (input a, output y); not (y, a); endmodule module large (input a, output w, x, y, z); not (w, x, y, z, a); endmodule';
    const circuit = await readWritten('parts.v', library, { netlist: [top, top], define: ['KIND=buf'] });
    expectFunction(circuit, ({ a }) => ({ y: !a }));
  });

  it('may mix Verilog and BLIF, but not .bench', async () => {
    const top = 'module top (input a, output y); part u (.i(a), .o(y)); endmodule';
    const blif = scratchFile('part.blif', '.model part\n.inputs i\n.outputs o\n.names i o\n0 1\n.end');
    expectFunction(await readWritten('top.v', top, { netlist: [blif] }), ({ a }) => ({ y: !a }));
    expect(await refusalOf(() => readWritten('a.bench', 'INPUT(a)\nOUTPUT(a)', { netlist: [blif] }))).to.include(
      'cannot be one of several',
    );
  });
});

describe('cells of an unknown library', () => {
  const read = (body) =>
    readWritten('x.v', `module x (input a, output y, inout AVDD, AVSS); not (y, a); ${body} endmodule`);

  it('are ignored if they connect only to rails, or are antenna diodes', async () => {
    const circuit = await read(`TAP_9T t (); PCORNER c (.POC()); SPACER8 f (.VDD(AVDD), .VSS(AVSS), .VBP(AVDD));
      PVSS1 p (.PAD(AVSS)); ENDCAP e (AVDD, AVSS); my_antenna d (.I(a));`);
    expect(notesOf(circuit)['physical cell type']).to.deep.equal([
      'TAP_9T',
      'PCORNER',
      'SPACER8',
      'PVSS1',
      'ENDCAP',
      'my_antenna',
    ]);
    expect([inputNames(circuit), flopNames(circuit), gateCount(circuit)]).to.deep.equal([['a'], [], 1]);
  });

  it('are still an error if they have a signal', async () => {
    expect(await refusalOf(() => read('SPACER8 f (.VDD(AVDD), .Z(n));'))).to.include('unknown cell "SPACER8"');
  });
});
