import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { countCoverage } from '../../../bist/faults/coverage.js';
import { readText } from '../../../bist/input/read-file.js';
import { sourceCount } from '../../../bist/netlist/circuit.js';
import { Random } from '../../../bist/random.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { MaskedGrader } from '../../../bist/vectors/masked-grader.js';
import { parsePlainVectors } from '../../../bist/vectors/plain-vectors.js';
import { gradeStil } from '../../../bist/vectors/stil/grade-stil.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, sharedCircuit } from '../../support/environment.js';
import { refusalOf, scratchFile } from '../../support/netlists.js';
import { randomCircuit } from '../../support/random-circuit.js';

const NETLIST = join(ROOT, 'test/samples/counter-scan.v');
const STIL = readFileSync(join(ROOT, 'test/samples/counter-scan.stil'), 'utf8');
const grade = (text) => gradeStil(NETLIST, 'x.stil', text);
const total = ({ stems, pins }, key) => stems[key] + pins[key];

function gradeShared(context, name, edit = (netlist) => netlist) {
  const netlist = readText(sharedCircuit(context, `verilog/${name.split('.')[0]}.v`));
  const text = readText(sharedCircuit(context, `patterns/${name}.stil`));
  return { text, ...gradeStil(scratchFile('x.v', edit(netlist)), name, text) };
}

describe('grading STIL patterns', () => {
  for (const [name, patterns, placeholders] of [
    ['s27_saed90_scan', 12, 0],
    ['s27_nangate45_scan', 5, 1],
    ['s5378_nangate45_scan', 112, 1],
    ['b13_saed90_scan.transition', 60, 0],
    ['b14_saed32_scan.stuck', 1081, 0],
    ['b14_saed32_scan.transition', 1392, 0],
  ]) {
    it(`finds every response that ${name} expects`, function () {
      const { text, responses, coverage, ...result } = gradeShared(this, name);
      const expectations = [...text.matchAll(/=([LHX]+);/g)].reduce(
        (sum, [, data]) => sum + data.replaceAll('X', '').length,
        0,
      );
      expect(result.patterns).to.equal(patterns);
      expect(responses).to.include({ compared: expectations - placeholders * patterns, mismatches: 0 });
      if (!name.startsWith('b14')) return;
      // The header's test coverage leaves out the faults that TetraMAX proved undetectable.
      const model = name.endsWith('stuck') ? coverage.stuckAt : coverage.transition;
      const [undetectable, reported] = [/UD +(\d+)/, /test coverage +([\d.]+)%/].map((line) =>
        Number(line.exec(text)[1]),
      );
      expect((100 * total(model, 'detected')) / (total(model, 'faults') - undetectable)).to.be.closeTo(reported, 1);
    });
  }

  it('finds mismatches once a gate of the netlist is changed', function () {
    const { responses } = gradeShared(this, 'b13_saed90_scan.transition', (netlist) =>
      netlist.replace(/\bNAND2X0/, 'NOR2X0'),
    );
    expect(responses.mismatches).to.be.above(0);
  });

  it('follows gated clocks, resets, inverting chains, loops and late strobes', () => {
    expect(grade(STIL).responses).to.deep.equal({ compared: 18, mismatches: 0, placeholders: [], examples: [] });
  });

  it('names the pattern, line and cell of a mismatch', () => {
    const file = scratchFile('x.stil', STIL.replace('so = HH', 'so = LH'));
    const { responses } = bisdJson(['grade', NETLIST, '--vectors', file]);
    expect(responses).to.deep.include({
      mismatches: 1,
      examples: [{ pattern: 0, line: 22, at: 'high/r', expected: 0 }],
    });
    expect(bisd(['grade', NETLIST, '--vectors', file]).stdout).to.include('pattern 0, line 22: high/r is 1, not 0');
  });

  it('detects nothing through responses that the file masks', () => {
    const masked = STIL.replace(/\b([sp]o) = [LH]{2}/g, '$1 = XX');
    expect(total(grade(STIL).coverage.stuckAt, 'detected')).to.be.above(10);
    expect(total(grade(masked).coverage.stuckAt, 'detected')).to.equal(0);
  });

  it('grades as usual when nothing is masked', () => {
    for (let seed = 0; seed < 10; seed++) {
      const [circuit, random] = [randomCircuit(seed), new Random(seed)];
      const masks = circuit.captures.length;
      const vectors = Array.from({ length: 6 }, () =>
        Array.from({ length: sourceCount(circuit) }, () => random.below(2)).join(''),
      );
      const masked = new MaskedGrader(circuit, 1);
      const text = vectors.map((vector) => '1'.repeat(masks) + vector).join('\n');
      masked.apply(parsePlainVectors('v', text, { ...circuit, inputCount: circuit.inputCount + masks }));
      const plain = new FaultGrader(circuit, undefined, 1).apply(parsePlainVectors('v', vectors.join('\n'), circuit));
      expect(countCoverage(circuit, masked.undetected())).to.deep.equal(plain.coverage());
    }
  });

  it('takes each vector as a pattern when the design has no registers', () => {
    const netlist = scratchFile('x.v', 'module x (input a, b, output y); nand (y, a, b); endmodule');
    const text =
      "STIL 1.0; Signals { a In; b In; y Out; } Pattern p { V { 'a+b+y'=11L; } V { a=0; y=H; } V { a=1; b=0; } }";
    const { patterns, responses, coverage } = gradeStil(netlist, 'x.stil', text);
    expect([patterns, responses.compared, responses.mismatches]).to.deep.equal([3, 3, 0]);
    expect(coverage.stuckAt.pins).to.deep.equal({ faults: 4, detected: 4 });
  });

  const errors = [
    [/\brun\b/g, 'runs', '3: counter has no input "runs". Did you mean "run"?'],
    ['si = 01', 'si = 0', '22: 1 bits are given for the chain from "si", which has 2 cells'],
    ['pi = P10', 'pi = P1', '22: 2 values are given for 3 signals'],
    ['Call late_capture', 'Call absent', '25: procedure "absent" is not defined'],
    ['se = 1', 'se = 0', '16: under this shift cycle, the chain that ends at "so" cannot be traced'],
    ['Loop 2', 'Loop 200', '24: a pattern has more than 100 cycles'],
    ['Loop 2', 'Loop 99999999999', 'loops and calls expand to too many cycles'],
    ['\\r2 X', '\\r99999999999 X', '16: repeats and groups expand to too much data'],
    ['W late;', 'Call late_capture;', '18: calls nest deeper than 200 levels'],
  ];
  for (const [from, to, message] of errors) {
    it(`refuses with "${message}"`, async () =>
      expect(await refusalOf(() => grade(STIL.replace(from, to)))).to.include(message));
  }

  it('refuses a .bench netlist, which has no scan chains', async () => {
    expect(await refusalOf(() => gradeStil(EXAMPLE_CIRCUIT, 'x.stil', STIL))).to.include(
      'has no clocks or scan chains',
    );
  });
});
