import { expect } from 'chai';
import { makePlan } from '../../../bist/plan/plan.js';
import { dieWithLogic } from '../../../ecu/hardware/die.js';
import { planFromBytes, planToBytes } from '../../../host/files/plan-file.js';
import { bisd } from '../../support/cli.js';
import { expectFunction, flopNames, inputNames, notesOf, readWritten, scratchFile } from '../../support/netlists.js';

const design = (ports, body) => `module x (${ports});\n${body}\nendmodule`;
const read = (ports, body) => readWritten('x.v', design(ports, body));

/** One chain, si → r2 → r0 → r1, through an inverter and a lock-up latch. `loose` is not on it. */
const SCAN = [
  'input clk, rst, se, si, a, output so',
  `INV_X1 i0 (rst, rn); INV_X1 i1 (se, sen); INV_X1 i2 (sen, se2);
   SDFFR_X1 r0 (.D(q1), .SI(q2n), .SE(se2), .CK(clk), .RN(rn), .Q(q0));
   DLL_X1 lockup (.D(q0), .GN(clk), .Q(held));
   SDFF_X1 r1 (.D(q2), .SI(held), .SE(se), .CK(clk), .Q(q1));
   SDFF_X1 r2 (.D(a), .SI(si), .SE(se), .CK(clk), .Q(q2), .QN(q2n));
   DFF_X1 loose (.D(q0), .CK(clk), .Q(so));`,
];

describe('preparing a design for self-test', () => {
  it('traces a scan chain, and leaves clock, reset and scan pins out of the logic', async () => {
    const circuit = await read(...SCAN);
    expect(
      circuit.annotations.scanChains.map((chain) => Array.from(chain, (flop) => flopNames(circuit)[flop])),
    ).to.deep.equal([['q2', 'q0', 'q1']]);
    expect(inputNames(circuit)).to.deep.equal(['a']);
    expect(notesOf(circuit)).to.deep.include({
      ...{ clock: ['clk'], 'asynchronous reset': ['rst'], 'scan enable': ['se'], 'scan input': ['si'] },
      ...{ 'flip-flop': ['loose'], 'open latch': ['lockup'], 'untested cell': ['i0', 'i1', 'i2', 'lockup'] },
    });
  });

  it('uses a traced chain as it is, or keeps its order when the number of chains is given', async () => {
    const circuit = await read(...SCAN);
    const chainsOf = (choices) =>
      makePlan(circuit, { patterns: 8, ...choices }).stumps.chains.map((chain) => [...chain]);
    expect(chainsOf({})).to.deep.equal([
      [3, 1, 2],
      [0, 4, 5],
    ]);
    expect(chainsOf({ chains: 3 })).to.deep.equal([
      [3, 1],
      [2, 0],
      [4, 5],
    ]);
  });

  it('tests the multiplexer of a scan flip-flop that logic steers, but not of one that is tied off', async () => {
    const circuit = await read(
      'input clk, a, b',
      `SDFF_X1 used (.D(a), .SI(b), .SE(q), .CK(clk), .Q(p)); SDFF_X1 tied (.D(p), .SI(1'b0), .SE(1'b0), .CK(clk), .Q(q));`,
    );
    expectFunction(circuit, ({ a, b, p, q }) => ({ p: q ? b : a, q: p }));
  });

  it('holds clock gates open, integrated or not, and observes their enables', async () => {
    const circuit = await read(
      'input clk, a, b',
      `CLKGATE_X1 first (.CK(clk), .E(a), .GCK(g1));
       reg held; always @* if (!g1) held = a ^ b; and second (g2, g1, held);
       DFF_X1 r (.D(b), .CK(g2), .Q(q));`,
    );
    expectFunction(circuit, ({ a, b }) => ({ q: b, 'first/IQ': a, held: a ^ b }));
    expect(notesOf(circuit)['clock gate']).to.have.members(['first', 'second']);
  });

  it('bypasses clocks and resets that the design makes itself, and observes them', async () => {
    const circuit = await read(
      'input clk, a',
      `reg half, q; wire reset = half & a;
       always @(posedge clk) half <= !half;
       always @(negedge half or posedge reset) if (reset) q <= 1; else if (a) q <= !q;`,
    );
    expectFunction(circuit, ({ a, half, q }) => ({ half: !half, q: q ^ a, reset: half & a }));
    expect(notesOf(circuit)).to.deep.include({ 'derived clock': ['half'], 'derived reset': ['reset'] });
  });

  it('makes a scan cell of a latch that holds data, or that would close a loop', async () => {
    const circuit = await read(
      'input clk, a',
      'DLH_X1 store (.D(a), .G(clk), .Q(p)); DLL_X1 ring (.D(n), .GN(clk), .Q(q)); xor (n, p, q);',
    );
    expectFunction(circuit, ({ a, p, q }) => ({ p: a, q: p ^ q }));
  });

  it('gives a tri-state bus a known value when it floats or is fought over', async () => {
    const circuit = await read(
      'input a, b, c, e, f, output bus',
      "bufif1 (bus, a, e); TBUF_X1 u (.A(b), .EN(f), .Z(bus)); assign bus = e ? 1'bz : f ? c : 1'bz;",
    );
    expectFunction(circuit, ({ a, b, c, e, f }) => ({ bus: (e && a) || (!f && b) || (!e && f && c) }));
  });

  it('cuts a bidirectional port in two', async () => {
    const circuit = await read('input a, e, inout pad, output y', 'bufif1 (pad, a, e); not (y, pad);');
    expectFunction(circuit, ({ a, e, pad }) => ({ pad: a & e, y: !pad }));
  });

  it('wraps a black box, and takes x and undriven outputs as 0', async () => {
    const circuit = await readWritten(
      'x.v',
      `module ram #(parameter FILE = "a.hex") (input clk, input [1:0] addr, output q); endmodule\n${design(
        'input clk, a, output y, open, unknown',
        `ram #(.FILE("b.hex")) u (clk, {a, r}, q); DFF_X1 f (.D(q), .CK(clk), .Q(r)); not (y, q); assign unknown = 1'bx;`,
      )}`,
    );
    expectFunction(circuit, ({ a, q, r }) => ({ r: q, y: !q, open: 0, unknown: 0, 'u/addr[1]': a, 'u/addr[0]': r }));
    expect(notesOf(circuit)).to.deep.include({
      'black box': ['u'],
      'undriven output': ['open'],
      'x or z constant': ['x line 3'],
    });
  });

  it('keeps all that it knows in the plan file, and says it in the summary', async () => {
    const plan = makePlan(await read(...SCAN), { patterns: 8 });
    expect(planFromBytes('x.plan', planToBytes(plan)).circuit).to.deep.equal(plan.circuit);
    const file = scratchFile('x.v', design(...SCAN));
    const { stdout } = bisd(['plan', file, '-o', `${file}.plan`]);
    expect(stdout)
      .to.include('top module x:')
      .and.include('asynchronous reset rst: held inactive')
      .and.include('scan chain of 3 from r2');
  });

  it('matches a flip-flop of the real chip by its instance when its net was renamed', async () => {
    const plan = makePlan(await read(...SCAN), { patterns: 8 });
    const actual = await read(SCAN[0], SCAN[1].replace('.Q(q1));', ".Q(cut)); assign q1 = 1'b0;"));
    expect(dieWithLogic(plan, actual, 'x.v').stumps.chains).to.deep.equal(plan.stumps.chains);
  });
});
