import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { bisd, bisdJson } from '../../support/cli.js';
import { scratchFolder, sharedCircuit } from '../../support/environment.js';

describe('bisd diagnose', () => {
  it('locates a defect that was given only as another netlist, alike on one thread and on two', function () {
    const [netlist, cwd] = [sharedCircuit(this, 'iscas89/s38417.bench'), scratchFolder()];
    writeFileSync(join(cwd, 'silicon.bench'), readFileSync(netlist, 'utf8').replace(/^g22174 = .*$/m, 'g22174 = vdd'));
    bisdJson(['plan', netlist, '-o', 'p'], { cwd });
    bisdJson(['selftest', '--plan', 'p', '--silicon', 'silicon.bench', '-o', 'd'], { cwd });
    const [one, two] = [1, 2].map((threads) =>
      bisdJson(['diagnose', 'd', '--plan', 'p', '--threads', threads], { cwd }),
    );
    expect(one).to.deep.equal(two).and.include({ verdict: 'permanent' });
    expect(one.defects).to.have.length(1);
    expect(one.defects[0].suspects[0].sites.map(({ net }) => net)).to.include('g22174');
  });

  it('refuses a dump from another plan, and names both files', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'c.bench'), 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n');
    for (const seed of [1, 2]) bisdJson(['plan', 'c.bench', '-o', `${seed}.plan`, '--seed', seed], { cwd });
    bisdJson(['selftest', '--plan', '1.plan', '-o', 'unit.dump'], { cwd });
    const { status, stdout, stderr } = bisd(['diagnose', 'unit.dump', '--plan', '2.plan'], { cwd });
    expect({ status, stdout }).to.deep.equal({ status: 1, stdout: '' });
    expect(stderr).to.match(/^unit.dump was recorded under plan [\da-f]{16}, but 2.plan is [\da-f]{16}\./);
  });
});
