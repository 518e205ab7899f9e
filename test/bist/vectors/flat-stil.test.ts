import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { readText } from '../../../bist/input/read-file.js';
import { Random } from '../../../bist/random.js';
import { gradeStil } from '../../../bist/vectors/stil/grade-stil.js';
import { scanTestsOf } from '../../../bist/vectors/stil/scan-tests.js';
import { parseStil } from '../../../bist/vectors/stil/syntax.js';
import { ROOT, scratchFolder, sharedCircuit } from '../../support/environment.js';
import { refusalOf, scratchFile } from '../../support/netlists.js';

/** Chains si, r0, r1, r2, so and, inverting, ti, r3, to. */
const NETLIST = `module pair (input clk, se, si, ti, a, output so, to, y);
  wire q0, q1, q3, n0, n1;
  xor (n0, a, so); nand (n1, q0, q3); and (y, q1, a); not (to, q3);
  SDFF_X1 r0 (.CK(clk), .SE(se), .SI(si), .D(n0), .Q(q0));
  SDFF_X1 r1 (.CK(clk), .SE(se), .SI(q0), .D(n1), .Q(q1));
  SDFF_X1 r2 (.CK(clk), .SE(se), .SI(q1), .D(y), .Q(so));
  SDFF_X1 r3 (.CK(clk), .SE(se), .SI(ti), .D(si), .Q(q3));
endmodule`;

/** Random loads, partial shifts, pauses and captures, with the responses of the same design written out by hand. */
function randomVectors(seed) {
  const random = new Random(seed);
  let [q0, q1, q2, q3] = [0, 0, 0, 0];
  const lines = [];
  const cycle = (se, isPulsed, strobed) => {
    const [si, ti, a] = [random.below(2), random.below(2), random.below(2)];
    const outs = [q2, 1 - q3, q1 & a].map((bit) => (random.chance(strobed) ? 'LH'[bit] : 'X'));
    lines.push(`V { 'clk+se+si+ti+a' = ${isPulsed ? 'P' : 0}${se}${si}${ti}${a}; 'so+to+y' = ${outs.join('')}; }`);
    if (isPulsed) [q0, q1, q2, q3] = se ? [si, q0, q1, ti] : [a ^ q2, 1 - (q0 & q3), q1 & a, si];
  };
  for (let pattern = 0; pattern < 8; pattern++) {
    for (let shifts = random.pick([1, 3, 3, 4, 7]); shifts > 0; shifts--) {
      if (random.chance(0.2)) cycle(1, false, 0.5);
      cycle(1, true, 0.5);
    }
    for (let captures = random.below(3); captures > 0; captures--) cycle(0, random.chance(0.7), 0.8);
  }
  return lines;
}

/** The patterns of a file with `Shift` blocks, with each shift as a vector of its own. */
function flatten(text) {
  const stil = parseStil('x.stil', text);
  const vectors = scanTestsOf(stil).flatMap(({ cycles, unload }) => {
    const length = Math.max(0, ...[...(unload?.data.values() ?? [])].map((bits) => bits.length));
    const shifts = Array.from({ length }, (_, at) =>
      unload.cycle.actions.replace(/#/g, (_, signal) => unload.data.get(signal)?.[at] ?? 'X'),
    );
    return [...cycles.map(({ actions }) => actions), ...shifts];
  });
  const names = stil.signals.map(({ name }) => `"${name}"`);
  return `STIL 1.0; Signals { ${stil.signals.map(({ type }, at) => `${names[at]} ${type};`).join(' ')} }
    SignalGroups { all = '${names.join('+')}'; }
    Timing { WaveformTable w { Waveforms { all { N { '0ns' U; '5ns' D; '7ns' U; } } } } }
    Pattern p { W w; ${vectors.map((actions) => `V { all = ${actions}; }`).join('\n')} }`;
}

describe('grading flat STIL vectors', () => {
  const signals = 'Signals { clk In; se In; si In; ti In; a In; so Out; to Out; y Out; }';
  const grade = (lines) =>
    gradeStil(scratchFile('x.v', NETLIST), 'x.stil', `STIL 1.0; ${signals} Pattern p {\n${lines.join('\n')} }`);

  it('compares every expected response, in whatever cycle it stands', () => {
    for (let seed = 0; seed < 30; seed++) {
      const lines = randomVectors(seed);
      const compared = lines.join('').match(/[LH]/g).length;
      expect(grade(lines).responses, `seed ${seed}`).to.include({ compared, mismatches: 0 });
      const opposite = lines.map((line) => line.replace(/[LH]/g, (level) => (level === 'L' ? 'H' : 'L')));
      expect(grade(opposite).responses, `seed ${seed}`).to.include({ compared, mismatches: compared });
    }
  });

  for (const name of ['s27_saed90_scan', 'b13_saed90_scan.transition']) {
    it(`gives the responses and stuck-at coverage of ${name} once its shifts are spelt out`, function () {
      const netlist = sharedCircuit(this, `verilog/${name.split('.')[0]}.v`);
      const text = readText(sharedCircuit(this, `patterns/${name}.stil`));
      const [folded, flat] = [text, flatten(text)].map((stil) => gradeStil(netlist, name, stil));
      expect(flat.responses).to.deep.equal(folded.responses);
      expect(flat.coverage.stuckAt).to.deep.equal(folded.coverage.stuckAt);
    });
  }

  it('refuses vectors that shift nothing', async () => {
    expect(await refusalOf(() => grade(['V { clk = 0; se = 1; y = L; }']))).to.include('holds no scan patterns');
  });
});

describe('a STIL file that includes others', () => {
  const netlist = join(ROOT, 'test/samples/counter-scan.v');
  const whole = readFileSync(join(ROOT, 'test/samples/counter-scan.stil'), 'utf8');
  const [head, patterns] = whole.split('Pattern all {\n');

  function grade(files) {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries<string>(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return gradeStil(netlist, join(folder, 'x.stil'), files['x.stil']);
  }

  const split = (body) => ({
    'x.stil':
      'STIL 1.0; Include "absent" IfNeed Spec; Include "parts\\head.stil";\nPattern all { Include "parts/body.stil"; }',
    'parts/head.stil': 'STIL 1.0;\nInclude "inner.stil" IfNeed Signals;',
    'parts/inner.stil': head,
    'parts/body.stil': `STIL 1.0;\n${body.replace(/}\s*$/, '')}`,
  });

  it('reads as if their text stood in its place, at any depth and inside blocks', () => {
    expect(grade(split(patterns))).to.deep.equal(gradeStil(netlist, 'x.stil', whole));
  });

  it('names the included file and its line', async () => {
    const [example] = grade(split(patterns.replace('so = HH', 'so = LH'))).responses.examples;
    expect(`${example.file}:${example.line}`).to.match(/parts.body\.stil:3$/);
    expect(await refusalOf(() => grade(split(patterns.replace('late_capture', 'none'))))).to.include(
      'body.stil:6: procedure',
    );
  });

  it('refuses a missing file, and a circle', async () => {
    expect(await refusalOf(() => grade({ 'x.stil': '\nInclude "a";' }))).to.include('x.stil:2: there is no file');
    expect(await refusalOf(() => grade({ 'x.stil': 'Include "a";', a: 'Include "x.stil";' }))).to.include(
      'includes itself',
    );
  });
});
