import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { goldenReadings } from '../../../bist/plan/golden-log.js';
import { readLog } from '../../../host/files/log-file.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { needTool, ROOT, scratchFolder } from '../../support/environment.js';
import { diagnoseLog, lbistPlan, namesNet } from '../../support/logs.js';
import { scratchFile } from '../../support/netlists.js';
import { randomLbist } from '../../support/random-lbist.js';
import { runTestbench, stuck } from '../../support/rtl.js';
import { compileLbist, FORMS } from '../../support/verilog-lbist.js';

const DIMMER = join(ROOT, 'scenarios/circuits/dimmer.bench');
const sample = (name) => join(ROOT, 'test/samples', name);

describe('bisd export and bisd import', () => {
  const cwd = scratchFolder();
  const run = (...args) => bisd(args, { cwd });
  const json = (...args) => bisdJson(args, { cwd });

  before(() => {
    json('plan', DIMMER, '-o', 'core.plan', '--patterns', 64, '--export-signatures', 'golden.csv');
    json('export', DIMMER, '--plan', 'core.plan', '--out', 'rtl');
  });

  it("name a flip-flop's output that is forced in Icarus, and keep the log in a dump that only they can read", function () {
    needTool(this, 'iverilog');
    writeFileSync(join(cwd, 'chip7.csv'), runTestbench(join(cwd, 'rtl'), [stuck('duty2', 1)], ['+attempts']));
    expect(json('import', 'chip7.csv', '--plan', 'core.plan', '-o', 'chip.dump').identity.unit).to.equal('chip7');
    expect(readFileSync(join(cwd, 'chip.dump')).readUInt32LE(8)).to.equal(2);
    const diagnosis = json('diagnose', 'chip.dump', '--plan', 'core.plan');
    expect([diagnosis.verdict, diagnosis.defects[0].suspects[0].sites[0].net]).to.deep.equal(['permanent', 'duty2']);
    expect(run('show', 'chip.dump').stdout).to.match(/imported log: \d+ signatures, by session/);
  });

  it('pass the golden signatures that the plan wrote', () => {
    json('import', 'golden.csv', '--plan', 'core.plan', '-o', 'golden.dump');
    expect(json('diagnose', 'golden.dump', '--plan', 'core.plan').verdict).to.equal('pass');
  });

  it('describe the hardware in the JSON as --lbist reads it', () => {
    const { lbist, goldenSignatures } = JSON.parse(readFileSync(join(cwd, 'rtl/lbist.json'), 'utf8'));
    const again = json(
      'plan',
      DIMMER,
      '-o',
      'again.plan',
      '--patterns',
      64,
      '--lbist',
      scratchFile('own.json', JSON.stringify(lbist)),
    );
    expect(again.lbist.goldenSignatures.map(BigInt)).to.deep.equal(goldenSignatures.map(BigInt));
  });

  it("replace an earlier export, but none of the user's files", () => {
    expect(run('export', DIMMER, '--plan', 'core.plan', '--out', 'rtl').status).to.equal(0);
    const own = scratchFile('testbench.v', 'module testbench; endmodule\n');
    const { status, stderr } = run('export', DIMMER, '--plan', 'core.plan', '--out', join(own, '..'));
    expect([status, readdirSync(join(own, '..'))]).to.deep.equal([2, ['testbench.v']]);
    expect(stderr).to.include('testbench.v already exists');
  });

  it('refuse, by name, what has no RTL and what does not fit', () => {
    const other = scratchFile('other.bench', readFileSync(DIMMER, 'utf8').replace('wins2 = AND', 'wins2 = OR'));
    const exporting = (netlist, plan) => ['export', netlist, '--plan', plan, '--out', 'refused'];
    for (const [args, status, message] of [
      [exporting(DIMMER, sample('version-1-paths.plan')), 1, /no RTL yet for --reconfigurable/],
      [exporting(DIMMER, sample('version-1-casp.plan')), 1, /no RTL yet for --casp/],
      [exporting(other, 'core.plan'), 1, /other.bench: is not the netlist .* "wins2"/],
      [['plan', DIMMER, '-o', 'refused', '--lbist', 'x.yaml', '--top-up'], 2, /--top-up does not go with --lbist/],
    ]) {
      const result = run(...args);
      expect([result.status, existsSync(join(cwd, 'refused'))], result.stderr).to.deep.equal([status, false]);
      expect(result.stderr).to.match(message);
    }
  });

  it('still open a described plan and an imported dump of version 2', () => {
    const { defects } = json('diagnose', sample('version-2-log.dump'), '--plan', sample('version-2-lbist.plan'));
    expect(namesNet({ defects }, 'stays2')).to.equal(true);
  });

  it('agree bit for bit with an LBIST of each form in Verilog, and name a net that is stuck in it', async function () {
    needTool(this, 'iverilog');
    const circuit = await readNetlist(DIMMER);
    for (const [form, { prpg, misr, spareShifts }] of FORMS.entries()) {
      const lbist = randomLbist(circuit, form, { prpg, misr: { ...misr, width: 32 }, chains: 3, spareShifts });
      const plan = lbistPlan(circuit, lbist, { patterns: 64 });
      const chip = compileLbist(readFileSync(DIMMER, 'utf8'), circuit.names, lbist, {
        patterns: 64,
        step: 8,
        nets: ['wins2'],
      });
      const logOf = (text) => readLog(scratchFile('chip.csv', text), plan.settings, lbist.misr.seed);
      expect(
        logOf(chip()).rows.map(({ signature }) => signature),
        `form ${form}`,
      ).to.deep.equal(goldenReadings(plan));
      expect(namesNet(await diagnoseLog(plan, logOf(chip(0, 0))), 'wins2'), `form ${form}`).to.equal(true);
    }
  });
});
