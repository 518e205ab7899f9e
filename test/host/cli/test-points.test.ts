import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { bisd, bisdJson } from '../../support/cli.js';
import { scratchFolder } from '../../support/environment.js';
import { RESISTANT_BENCH } from '../../support/resistant-circuit.js';

/** The same design in Verilog, whose reader drops the logic that nothing reads. */
function asVerilog(bench) {
  const lines = bench.replaceAll('/', '_').split('\n');
  const ports = (kind) => lines.flatMap((line) => new RegExp(`^${kind}\\((.*)\\)`).exec(line)?.[1] ?? []);
  const gates = lines.flatMap((line) => {
    const [, output, kind, inputs] = /^(\S+) = (\w+)\((.*)\)/.exec(line) ?? [];
    if (kind === 'DFF') return `reg ${output}; always @(posedge clk) ${output} <= ${inputs};`;
    return kind ? `${kind.toLowerCase().replace('buff', 'buf')} (${output}, ${inputs});` : [];
  });
  return [`module core(input clk, ${ports('INPUT')}, output ${ports('OUTPUT')});`, ...gates, 'endmodule'].join('\n');
}

describe('bisd plan --test-points', () => {
  let at, summary;
  const planning = (output, ...flags) => ['plan', at('core.bench'), '-o', at(output), ...flags];
  before(() => {
    const folder = scratchFolder();
    at = (name) => join(folder, name);
    writeFileSync(at('core.bench'), RESISTANT_BENCH);
    summary = bisdJson(planning('core.plan', '--test-points', '4%'));
  });
  const diagnosed = (plan, ...chip) => {
    bisdJson(['selftest', '--plan', at(plan), '-o', at('unit.dump'), ...chip]);
    return bisdJson(['diagnose', at('unit.dump'), '--plan', at(plan)]);
  };
  const firstSites = ({ defects }) => defects[0].suspects[0].sites;

  it('is advised when coverage is low, with the modules that lose it', () => {
    const { stdout } = bisd(planning('plain.plan'));
    expect(stdout).to.match(/Coverage is low[^]*\n {2}left +\d+[^]*--test-points 1%[^]*--top-up/);
    expect(summary).to.not.have.property('lowCoverage');
  });

  it('is advised beside seeds only if those can still help', () => {
    const advice = (file, ...flags) =>
      bisdJson(['plan', at(file), '-o', at('low.plan'), ...flags]).lowCoverage.flags.map(({ flag }) => flag);
    const redundant = RESISTANT_BENCH.replace(/(\w+)\/match0 = .*/g, '$1/match0 = XOR(a0, a0)');
    writeFileSync(at('redundant.bench'), redundant);
    expect(advice('redundant.bench', '--top-up')).to.eql(['--test-points 1%']);
    expect(advice('core.bench', '--max-seeds', 1)).to.eql(['--test-points 1%', '--max-seeds 2']);
  });

  it('reports what the points add, and counts their faults', () => {
    const { testPoints, circuit, coverage } = summary;
    const plain = bisdJson(planning('plain.plan'));
    expect(testPoints.count).to.be.within(1, 6);
    expect(circuit.flipFlops).to.equal(plain.circuit.flipFlops + testPoints.addedFlipFlops);
    expect(testPoints.addedFlipFlops).to.be.below(testPoints.count);
    expect(coverage.stuckAt.collapsed.faults).to.be.above(
      plain.coverage.stuckAt.collapsed.faults + 2 * testPoints.count,
    );
    expect(bisdJson(['show', at('core.plan')]).testPoints).to.eql(testPoints);
  });

  it('names a defect in a point as such', () => {
    const { name, kind, net } = summary.testPoints.points[0];
    const sites = firstSites(diagnosed('core.plan', '--inject', `stuck-at-0:${name}`));
    expect(sites.find((site) => site.net === name).testPoint).to.equal(`${kind} test point on ${net}`);
    expect(bisd(['diagnose', at('unit.dump'), '--plan', at('core.plan')]).stdout).to.include('test point');
  });

  for (const flags of [['--top-up'], ['--reference', 'parity:8'], ['--reference', 'shadow:8']]) {
    it(`locates a defect that only the points show, with ${flags.join(' ')}`, () => {
      bisdJson(planning('other.plan', '--test-points', 4, ...flags));
      const sites = firstSites(diagnosed('other.plan', '--inject', 'stuck-at-1:left/sum3'));
      expect(sites.map(({ net }) => net)).to.include('left/sum3');
    });
  }

  it('puts the points on the nets of --silicon', () => {
    expect(diagnosed('core.plan', '--silicon', at('core.bench')).verdict).to.equal('pass');
    writeFileSync(at('real.bench'), RESISTANT_BENCH.replace('right/sum5 = XOR', 'right/sum5 = XNOR'));
    expect(firstSites(diagnosed('core.plan', '--silicon', at('real.bench'))).map(({ net }) => net)).to.include(
      'right/sum5',
    );

    const { net } = summary.testPoints.points[0];
    writeFileSync(at('renamed.bench'), RESISTANT_BENCH.replaceAll(new RegExp(`${net}\\b`, 'g'), 'other'));
    const { status, stderr } = bisd([
      'selftest',
      '--plan',
      at('core.plan'),
      '--silicon',
      at('renamed.bench'),
      '-o',
      at('unit.dump'),
    ]);
    expect(status).to.equal(1);
    expect(stderr).to.include(`lacks net "${net}"`);
  });

  it('keeps a point whose net the defect in --silicon leaves unread', () => {
    const verilog = asVerilog(RESISTANT_BENCH);
    writeFileSync(at('core.v'), verilog);
    writeFileSync(at('cut.v'), verilog.replace('(left_match23, left_match22,', "(left_match23, 1'b1,"));
    const { points } = bisdJson(['plan', at('core.v'), '-o', at('v.plan'), '--test-points', 6]).testPoints;
    expect(points.some(({ net }) => /^left_match(1?\d|2[012])$/.test(net))).to.equal(true);
    expect(diagnosed('v.plan', '--silicon', at('cut.v')).verdict).to.equal('permanent');
  });

  it('refuses wrong usage', () => {
    const errorOf = (...flags) => {
      const { status, stderr } = bisd(planning('bad.plan', ...flags));
      expect(status).to.equal(2);
      return stderr;
    };
    expect(errorOf('--test-points', '0.01')).to.include('such as 1%');
    expect(errorOf('--keep-points-off', 'left')).to.include('needs --test-points');
    expect(errorOf('--test-points', 2, '--keep-points-off', 'middle')).to.include('no net, cell or module "middle"');
  });
});
