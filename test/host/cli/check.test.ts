import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { writePlan } from '../../../host/files/plan-file.js';
import { DEFECT, workbench } from '../../support/bench-units.js';
import { bisdJson } from '../../support/cli.js';
import { startBisd, stopAll } from '../../support/processes.js';

describe('bisd check', () => {
  let bench;
  const check = (port, ...args) =>
    startBisd(['check', '--port', port, '--plan', 'plans', '--out', 'out', ...args], { cwd: bench.folder }).ended;
  const json = (...args) => bisdJson(args, { cwd: bench.folder });

  before(async () => (bench = await workbench()));
  after(() => (bench.close(), stopAll()));

  it('files each visit beside the earlier ones, with the result of diagnose and what has changed', async () => {
    const { unit, port } = await bench.start('SIM-1', { defect: DEFECT });
    const { files, ...result } = JSON.parse((await check(port, '--json')).stdout);
    expect(files).to.deep.equal({ dump: 'out/SIM-1.dump', report: 'out/SIM-1.html' });
    expect(result)
      .to.include({ verdict: 'permanent' })
      .and.deep.equal(json('diagnose', files.dump, '--plan', 'plans'));
    const contents = () => Object.values(files).map((file) => readFileSync(bench.at(file), 'latin1'));
    const first = contents();
    expect(first[1]).to.include('PERMANENT DEFECT');

    unit.runKeyCycle();
    const { stdout, status } = await check(port, '--key', 'key');
    expect(stdout).to.match(/^PERMANENT DEFECT: replace[^]*\nRetest: [^]*\nSince the visit of [^]*1 more key cycle/);
    expect(stdout).to.include('Saved out/SIM-1.2.dump and out/SIM-1.2.html.');
    expect([status, readDump(bench.at('out/SIM-1.2.dump')).retests.length]).to.deep.equal([0, 1]);
    expect(contents()).to.deep.equal(first);
  });

  it('still gives the verdict when the key is wrong', async () => {
    const { port } = await bench.start('SIM-2');
    writeFileSync(bench.at('wrong'), 'another key');
    const { status, stdout, stderr } = await check(port, '--key', 'wrong');
    expect(stdout).to.match(/^PASS/);
    expect([status, stderr]).to.deep.equal([1, `${port}: the unit refused this key.\n`]);
  });

  it('saves the dump of a unit whose plan is missing, for diagnose and fleet to take up later', async () => {
    const { unit, port } = await bench.start('SIM-3', { flashed: bench.otherPlan });
    const { status, stdout, stderr } = await check(port, '--json');
    expect([status, JSON.parse(stdout)]).to.deep.equal([1, { unit: 'SIM-3', files: { dump: 'out/SIM-3.dump' } }]);
    expect(stderr).to.include(`out/SIM-3.dump was recorded under plan ${unit.identity.planFingerprint}`);
    expect(readDump(bench.at('out/SIM-3.dump')).memory).to.deep.equal(unit.memory());
    expect(existsSync(bench.at('out/SIM-3.html'))).to.be.false;

    const verdict = () => json('fleet', 'out', '--plan', 'plans', '--threads', 1).units.at(-1);
    expect(verdict().error).to.include('holds only 1 other plan');
    writePlan(bench.at('plans/other.plan'), bench.otherPlan);
    expect(verdict()).to.include({ unit: 'SIM-3', verdict: 'pass' });
  });
});
