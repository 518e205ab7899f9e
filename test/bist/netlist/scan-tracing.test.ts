import { expect } from 'chai';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import {
  expectFunction,
  flopNames,
  inputNames,
  notesOf,
  outputNames,
  readWritten,
  scratchFile,
} from '../../support/netlists.js';

const read = (body, after = '', options = {}) =>
  readWritten('x.v', `module x (input clk, se, tm, si, a, output so);\n${body}\nendmodule\n${after}`, options);
const chainsOf = (circuit) =>
  circuit.annotations.scanChains.map((chain) => Array.from(chain, (flop) => flopNames(circuit)[flop]).join(' '));
const gapOf = (circuit, kind) => coverageGapsOf(circuit).find((gap) => gap.kind === kind)?.names;

/** The chain q0, q1, so, out of order. `cell` writes one flip-flop. */
const chain = (cell) =>
  [cell('r2', 'q0', 'q1', 'so'), cell('r0', 'a', 'si', 'q0'), cell('r1', 'so', 'q0', 'q1')].join('\n');
const nangate = (name, d, si, q) => `SDFF_X1 ${name} (.CK(clk), .SE(e), .D(${d}), .SI(${si}), .Q(${q}));`;
const positional = (name, d, si, q) => `CELL ${name} (clk, se, ${si}, ${d}, ${q});`;

describe('scan enable', () => {
  const sources = {
    'a pipeline of two registers, inverted':
      'not (n, se); DFF_X1 p (.CK(clk), .D(n), .Q(m)); DFF_X1 q (.CK(clk), .D(m), .QN(e));',
    'a gate on two ports': 'and (e, se, tm);',
    'a gate on a port and a register': 'DFF_X1 p (.CK(clk), .D(tm), .Q(m)); nor (e, se, m);',
    "a decoder of a controller's state": 'reg [9:0] s; always @(posedge clk) s <= {s[8:0], tm}; assign e = &s;',
  };
  for (const [source, logic] of Object.entries(sources)) {
    it(`may come from ${source}`, async () => {
      const circuit = await read(`${logic} ${chain(nangate)}`);
      expect(chainsOf(circuit)).to.deep.equal(['q0 q1 so']);
      expect(inputNames(circuit)).not.to.include('si');
      expect(gapOf(circuit, 'untraced-scan-cell')).to.equal(undefined);
    });
  }

  it("keeps a controller's logic in the fault list", async () => {
    const circuit = await read(`DFF_X1 p (.CK(clk), .D(tm), .Q(m)); and (e, se, m); ${chain(nangate)}`);
    expect(outputNames(circuit)).to.include('e');
    expect(notesOf(circuit)['derived scan enable']).to.deep.equal(['e']);
  });

  it('steers a multiplexer in the scan path from ahead of its register', async () => {
    const cells = chain((name, d, si, q) => nangate(name, d, si === 'q0' ? 'path' : si, q));
    const circuit = await read(
      `DFF_X1 p (.CK(clk), .D(se), .Q(m)); and (e, m, tm); assign path = se & tm ? q0 : a; ${cells}`,
    );
    expect(chainsOf(circuit)).to.deep.equal(['q0 q1 so']);
  });

  it('is not the enable of a shift register that is built from scan cells, and those are named', async () => {
    const circuit = await read(
      `DFF_X1 p (.CK(clk), .D(se), .Q(e)); ${nangate('r0', 'q0', 'a', 'q0')} ${nangate('r1', 'q1', 'q0', 'q1')} assign so = a;`,
    );
    expect(chainsOf(circuit)).to.deep.equal([]);
    expect(gapOf(circuit, 'untraced-scan-cell')).to.have.members(['r0', 'r1']);
  });
});

describe('a scan cell that its library does not mark', () => {
  const liberty = (enable, input, next, marks = '') => ({
    liberty: [
      scratchFile(
        'x.lib',
        `library (x) { cell (CELL) { ff (S, SN) { clocked_on : "C"; next_state : "${next}"; } pin (C) { direction : input; }
          pin (${enable}) { direction : input; ${marks && 'nextstate_type : scan_enable;'} } pin (${input}) { direction : input; ${marks} }
          pin (D) { direction : input; } pin (Q) { direction : output; function : "S"; } } }`,
      ),
    ],
  });
  const forms = {
    'Liberty with TE and TI': ['', liberty('TE', 'TI', "TE TI + TE' D")],
    'Liberty with an enable that is active low': ['', liberty('SEN', 'SD', '!SEN SD + SEN D')],
    'Liberty with one familiar name': ['', liberty('M', 'SCD', 'M SCD + !M D')],
    'Liberty whose marks do not give the polarity': ['', liberty('M', 'X', '!M X + M D', 'nextstate_type : scan_in;')],
    'an always block': [
      'module CELL (input C, SE, SI, D, output reg Q); always @(posedge C) if (SE) Q <= SI; else Q <= D; endmodule',
    ],
    'a multiplexer and a flip-flop': [
      'module CELL (input C, scan_en, scan_in, D, output Q); MUX2_X1 m (.A(D), .B(scan_in), .S(scan_en), .Z(n)); DFF_X1 f (.CK(C), .D(n), .Q(Q)); endmodule',
    ],
  };
  for (const [form, [model, options]] of Object.entries(forms)) {
    it(`is found in ${form}`, async () => {
      const circuit = await read(chain(positional), model, options);
      expect(chainsOf(circuit)).to.deep.equal(['q0 q1 so']);
      expect(inputNames(circuit)).to.deep.equal(['tm', 'a']);
    });
  }

  it('is not assumed for a flip-flop with two data inputs', async () => {
    const circuit = await read(
      `${positional('r', 'a', 'si', 'q')} assign so = a;`,
      '',
      liberty('S0', 'D1', 'S0 D1 + !S0 D'),
    );
    expectFunction(circuit, ({ se, si, a }) => ({ q: se ? si : a, so: a }));
  });
});

describe('a register that cannot work', () => {
  const flop = (clock, reset = "1'b1") => `DFFR_X1 r (.CK(${clock}), .RN(${reset}), .D(a), .Q(so));`;
  const dead = {
    'a reset tied active': flop('clk', "1'b0"),
    'a set tied active in an always block':
      'reg r; wire s = 1; always @(posedge clk or posedge s) if (s) r <= 1; else r <= a; assign so = a;',
    'a reset tied through gates': `LOGIC1_X1 t (.Z(one)); or (m, one, a); INV_X1 i (m, k); and (n, k, tm); ${flop('clk', 'n')}`,
    'a reset that contradicts itself': `not (m, tm); and (n, m, tm); ${flop('clk', 'n')}`,
    'a reset from a synchroniser whose input is tied': `DFFR_X1 s (.CK(clk), .RN(tm), .D(1'b0), .Q(n)); ${flop('clk', 'n')}`,
    'a synchronous reset tied active': "\\$_SDFF_PN0_ r (.C(clk), .R(1'b0), .D(a), .Q(so));",
    'a synchronous set tied active on an FPGA': "FDSE r (.C(clk), .CE(tm), .S(1'b1), .D(a), .Q(so));",
    'an open clock pin': flop(''),
    'an undriven clock behind a buffer': `CLKBUF_X1 g (.A(typo), .Z(n)); ${flop('n')}`,
    'a constant clock': `supply1 high; buf (n, high); ${flop('n')}`,
    'a clock gate that never opens': `CLKGATE_X1 g (.CK(clk), .E(1'b0), .GCK(n)); ${flop('n')}`,
    'a latch that never opens': "DLH_X1 r (.G(1'b0), .D(a), .Q(so));",
    'a tied clock on an FPGA': "FDRE r (.C(1'b0), .D(a), .Q(so));",
  };
  for (const [cause, body] of Object.entries(dead)) {
    it(`is named for ${cause}`, async () => {
      expect(gapOf(await read(body), 'dead-register')).to.deep.equal(['r']);
    });
  }

  it('is not one whose data is tied, as that of a flag which is set after a reset', async () => {
    const circuit = await read(`FDRE r (.C(clk), .CE(1'b1), .R(tm), .D(1'b1), .Q(so));
      FDCE s (.C(clk), .CE(1'b1), .CLR(tm), .D(1'b1), .Q(p)); FDRE t (.C(clk), .CE(1'b1), .R(1'b0), .D(1'b1), .Q(q));`);
    expect(gapOf(circuit, 'dead-register')).to.equal(undefined);
  });

  it('is not one with a reset tied inactive or seldom active, nor a latch that is tied open', async () => {
    const circuit = await read(`${flop('clk')} reg [11:0] s; always @(posedge clk) s <= {s, a};
      DFFR_X1 u (.CK(&s), .RN(&s), .D(a), .Q(p)); DLH_X1 l (.G(1'b1), .D(a), .Q(q));`);
    expect(gapOf(circuit, 'dead-register')).to.equal(undefined);
  });
});
