import { expect } from 'chai';
import { parseBench } from '../../../bist/netlist/bench.js';
import { readLbist } from '../../../host/files/lbist-file.js';
import { planFromBytes, planToBytes } from '../../../host/files/plan-file.js';
import { buildUnit } from '../../../host/simulation/simulated-unit.js';
import { lbistPlan } from '../../support/logs.js';
import { readWritten, scratchFile } from '../../support/netlists.js';

const circuit = parseBench(
  'x.bench',
  'INPUT(en)\nINPUT(d)\nOUTPUT(n)\nq1 = DFF(n)\n7 = DFF(q1)\nn = AND(en, d, 7)',
  'x',
);

const DESCRIPTION = `prpg: { width: 64, form: fibonacci, taps: [63, 62, 60, 59], xnor: true, seed: 0xFEDCBA9876543211 }
misr: { width: 32, form: galois, taps: [0, 1, 2, 22], seed: 0, reset: never }
shifts: 3
chains:
  - { cells: [q1, 7], from: [0, 5, 9], to: [3] }
inputs: { en: 1, d: [4, 17] }
`;

const read = (text) => readLbist(scratchFile('lbist.yaml', text), circuit);

describe('the file that describes an LBIST', () => {
  it('is read whole, with every bit of a wide seed', () => {
    expect(read(DESCRIPTION)).to.deep.equal({
      prpg: { width: 64, form: 'fibonacci', taps: [63, 62, 60, 59], xnor: true, seed: 0xfedcba9876543211n },
      misr: { width: 32, form: 'galois', taps: [0, 1, 2, 22], xnor: false, seed: 0n, reset: 'never' },
      shifts: 3,
      chains: [{ cells: Uint32Array.of(2, 3), from: [0, 5, 9], to: [3] }],
      cutOff: false,
      inputs: [
        { input: 0, from: 1 },
        { input: 1, from: [4, 17] },
      ],
    });
  });

  it('goes into a plan of version 2, which no simulated unit takes', () => {
    const plan = lbistPlan(circuit, read(DESCRIPTION), { patterns: 16 });
    const bytes = planToBytes(plan);
    expect(bytes.readUInt32LE(8)).to.equal(2);
    expect(planFromBytes('x.plan', bytes).stumps).to.deep.equal(plan.stumps);
    expect(() => buildUnit(plan)).to.throw(/made with --lbist/);
  });

  it('may name the clocks of a netlist among its inputs, but no other part of it', async () => {
    const design = await readWritten(
      'x.v',
      `module x (input [1:0] ck, input en, d, output n);
        reg q1, q2;
        always @(posedge ck[0]) q1 <= n;
        always @(posedge ck[1]) q2 <= q1;
        and (n, en, d, q2);
      endmodule`,
    );
    const inputsWith = (name) =>
      readLbist(scratchFile('x.yaml', DESCRIPTION.replace('q1, 7', 'q1, q2').replace('en:', `${name}: 0, en:`)), design)
        .inputs;
    expect(inputsWith('ck')).to.deep.equal(read(DESCRIPTION).inputs);
    expect(() => inputsWith('x')).to.throw(/:6: .*no input "x"/);
  });

  it('is refused with the line and the cause', () => {
    for (const [right, wrong, message] of [
      ['[63,', '[64,', /:1: prpg.taps: the PRPG has no stage 64. Its stages count from 0 to 63/],
      ['2, 22]', '2, 2]', /:2: misr.taps: stage 2 is listed twice/],
      ['seed: 0,', 'seed: 0x100000000,', /:2: misr.seed: has more bits/],
      ['seed: 0,', 'xnor: true,', /:2: misr.xnor: only the fibonacci form/],
      ['shifts: 3', 'shifts: 1', /:3: shifts: expected at least 2, since the longest chain/],
      ['0xFEDCBA9876543211', '0xFFFFFFFFFFFFFFFF', /:1: prpg.seed: the PRPG never leaves this state/],
      ['xnor: true, seed: 0xFEDCBA9876543211', 'seed: 0', /:1: prpg.seed: the PRPG never leaves this state/],
      ['[q1, 7]', '[q1]', /:4: chains: lacks "7". Every flip-flop/],
      ['[q1, 7]', '[q1, 7, q1]', /:5: chains\[0\].cells\[2\]: "q1" is listed twice/],
      ['[q1, 7]', '[q2, 7]', /:5: .*no scan cell "q2". Did you mean "q1"/],
      ['en: 1, ', '', /:6: inputs: lacks "en"/],
      ['en: 1', 'en: 4', /:6: inputs.en: expected/],
      ['en: 1', 'em: 1', /:6: .*no input "em"/],
    ])
      expect(() => read(DESCRIPTION.replace(right, wrong)), wrong).to.throw(message);
  });
});
