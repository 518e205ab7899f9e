import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder } from '../../support/environment.js';

describe('bisd selftest', () => {
  let folder, plan, dump;
  const selftest = (...flags) => bisd(['selftest', '--plan', plan, '-o', dump, ...flags]);
  const memoryAfter = (...flags) => {
    expect(selftest(...flags)).to.include({ status: 0, stderr: '' });
    return readDump(dump).memory;
  };

  before(() => {
    folder = scratchFolder();
    [plan, dump] = [join(folder, 'ecu.plan'), join(folder, 'unit.dump')];
    bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', plan, '--patterns', 512]);
  });

  it('records the same for a defect given as other silicon as for the injected one', () => {
    const silicon = join(folder, 'faulty.bench');
    writeFileSync(
      silicon,
      readFileSync(EXAMPLE_CIRCUIT, 'utf8').replace(/^cooling\/n171 = .*$/m, 'cooling/n171 = vdd'),
    );
    const injected = memoryAfter('--inject', 'stuck-at-1:cooling/n171');
    expect(injected.records.length).to.be.above(20);
    expect(injected.records.every(({ classification }) => classification === 'permanent')).to.equal(true);
    expect(memoryAfter('--silicon', silicon)).to.deep.equal(injected);
  });

  it('goes on from its flash as if it had never stopped', () => {
    const chip = ['--transient-rate', '2/ms', '--inject', 'stuck-at-1:cooling/n171@0.02', '--seed', 5];
    const nvm = ['--nvm', join(folder, 'split.nvm')];
    memoryAfter(...chip, ...nvm, '--key-cycles', 12);
    expect(memoryAfter(...chip, ...nvm, '--key-cycles', 18)).to.deep.equal(memoryAfter(...chip, '--key-cycles', 30));
  });

  it('opens a flash of version 1, and tests on from there', () => {
    const nvm = join(folder, 'old.nvm');
    copyFileSync(join(ROOT, 'test/samples/version-1.flash'), nvm);
    const flags = ['selftest', '--plan', join(ROOT, 'test/samples/version-1.flash.plan'), '--nvm', nvm, '-o', dump];
    expect(bisdJson([...flags, '--key-cycles', 0])).to.deep.include({
      keyCycle: 3,
      result: 'failed',
      classes: { permanent: 4, intermittent: 0, transient: 0 },
    });
    expect(bisdJson(flags)).to.include({ keyCycle: 4, result: 'passed' });
  });

  it('opens a flash and a dump of version 1 that hold a broken chain', () => {
    const [nvm, sample] = [join(folder, 'chain.nvm'), (name) => join(ROOT, 'test/samples', name)];
    const plan = ['--plan', sample('version-1.flash.plan')];
    copyFileSync(sample('version-1-chain.flash'), nvm);
    expect(bisdJson(['selftest', ...plan, '--nvm', nvm, '-o', dump, '--key-cycles', 0]).brokenChains).to.deep.equal([
      0,
    ]);
    const { defects } = bisdJson(['diagnose', sample('version-1-chain.dump'), ...plan]);
    expect(defects.map(({ suspects: [{ model, sites }] }) => [model, sites])).to.deep.equal([
      ['chain-slow', [{ cell: 'i1', chain: 0, position: 1 }]],
    ]);
  });

  it("leaves alone another plan's flash, a file that is no flash, and a flash in use", () => {
    const nvm = join(folder, 'other.nvm');
    for (const [content, message] of [
      [readFileSync(join(ROOT, 'test/samples/version-1.flash')), 'is the flash of a unit with plan'],
      [Buffer.from('my notes'), 'is not a bisd flash'],
    ]) {
      writeFileSync(nvm, content);
      const { status, stderr } = selftest('--nvm', nvm);
      expect([status, readFileSync(nvm)]).to.deep.equal([1, content]);
      expect(stderr).to.include(`${nvm}: ${message}`);
    }
    writeFileSync(`${nvm}.lock`, String(process.pid));
    expect(selftest('--nvm', nvm).stderr).to.include(`is in use by process ${process.pid}`);
  });

  it('treats a bad defect, rate or output as wrong usage', () => {
    for (const [flags, message] of [
      [['--inject', 'stuck-at-0:cooling/m171'], 'Did you mean "cooling/n171"?'],
      [['--transient-rate', '0.1'], 'a rate with its unit'],
      [['--transient-rate', '1e9/ms'], 'above the limit'],
      [['-o', plan], 'is named twice'],
    ]) {
      const { status, stderr } = selftest(...flags);
      expect(status).to.equal(2);
      expect(stderr).to.include(message);
    }
  });
});
