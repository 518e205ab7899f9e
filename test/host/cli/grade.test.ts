import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { parsePlainVectors } from '../../../bist/vectors/plain-vectors.js';
import { needBaseline } from '../../support/baseline.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, scratchFolder, sharedCircuit } from '../../support/environment.js';

function nativeCounts(baseline, netlist, vectors) {
  const { stems, pins } = JSON.parse(execFileSync(baseline, [netlist, vectors], { encoding: 'utf8' }));
  return { stems, pins };
}

describe('bisd grade and plan', () => {
  for (const family of ['iscas85', 'iscas89', 'itc99']) {
    it(`count what the native baseline counts on every ${family} circuit`, async function () {
      const [baseline, folder, vectors] = [
        needBaseline(this),
        sharedCircuit(this, family),
        join(scratchFolder(), 'vectors'),
      ];
      for (const name of readdirSync(folder)) {
        const circuit = await readNetlist(join(folder, name));
        const [random, sources] = [new Random(name), circuit.inputCount + circuit.flopCount];
        const text = Array.from(
          { length: 1100 },
          () => `${random.bits(sources).toString(2).padStart(sources, '0')}\n`,
        ).join('');
        writeFileSync(vectors, text);
        const { stuckAt } = new FaultGrader(circuit, undefined, 2)
          .apply(parsePlainVectors(vectors, text, circuit))
          .coverage();
        expect(stuckAt, name).to.deep.include(nativeCounts(baseline, join(folder, name), vectors));
      }
    });
  }

  it('agree with each other, and with the baseline on the exported vectors', function () {
    const [baseline, folder] = [needBaseline(this), scratchFolder()];
    const { coverage } = bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', 'p', '--patterns', 700, '--export-vectors', 'v'], {
      cwd: folder,
    });
    expect(bisdJson(['grade', EXAMPLE_CIRCUIT, '--patterns', 700])).to.deep.include({
      ...coverage.stuckAt,
      transition: coverage.transition,
    });
    expect(bisdJson(['grade', EXAMPLE_CIRCUIT, '--vectors', 'v'], { cwd: folder })).to.deep.include({
      patterns: 700,
      ...coverage.stuckAt,
    });
    expect(bisdJson(['grade', EXAMPLE_CIRCUIT, '--patterns', 700, '--no-transitions']))
      .to.deep.include(coverage.stuckAt)
      .and.not.have.property('transition');
    expect(coverage.stuckAt).to.deep.include(nativeCounts(baseline, EXAMPLE_CIRCUIT, join(folder, 'v')));
  });

  it('write the same plan on one thread and on three', function () {
    const [netlist, folder] = [sharedCircuit(this, 'itc99/b17.bench'), scratchFolder()];
    const [one, three] = [1, 3].map((threads) => {
      bisdJson(['plan', netlist, '-o', join(folder, 'p'), '--patterns', 20_000, '--threads', threads]);
      return readFileSync(join(folder, 'p'));
    });
    expect(one.equals(three)).to.equal(true);
  });

  it('name the line of a bad vector', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'c.bench'), 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n');
    const grading = (text) => (
      writeFileSync(join(cwd, 'v'), text),
      bisd(['grade', 'c.bench', '--vectors', 'v', '--json'], { cwd })
    );
    expect(JSON.parse(grading('# a b\r\n1 1\r\n\r\n01\r\n10').stdout)).to.deep.include({
      patterns: 3,
      stems: { faults: 6, detected: 6 },
    });
    expect(grading('11\n1x\n')).to.include({ status: 1, stderr: 'v:2: expected only 0 and 1, but found "x"\n' });
    expect(grading('11\n\n101\n').stderr).to.match(/^v:3: the pattern has 3 bits, but c needs 2/);
  });

  it('exit with 2 on wrong usage, and never write over the netlist', () => {
    const plan = ['plan', EXAMPLE_CIRCUIT, '-o', join(scratchFolder(), 'p')];
    for (const args of [
      ['grade', EXAMPLE_CIRCUIT],
      [...plan, '--clock', '20'],
      [...plan, '--reference', 'parity:40'],
      [...plan, '--misr-width', '65'],
      [...plan, '--key-on-budget', '10us'],
    ]) {
      expect(bisd(args), args.join(' ')).to.include({ status: 2, stdout: '' });
    }
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'c.bench'), 'INPUT(a)\nOUTPUT(a)\n');
    expect(bisd(['plan', 'c.bench', '-o', './c.bench'], { cwd }).status).to.equal(2);
    expect(readFileSync(join(cwd, 'c.bench'), 'utf8')).to.equal('INPUT(a)\nOUTPUT(a)\n');
  });
});
