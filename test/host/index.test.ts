import { rejects } from 'node:assert/strict';
import { join } from 'node:path';
import { expect } from 'chai';
import { bisdJson } from '../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder } from '../support/environment.js';

const sample = (name) => join(ROOT, 'test/samples', name);

describe('the library', () => {
  it('exports what the manual lists, and diagnoses as the command does', async () => {
    const library = await import('bisd');
    expect(Object.keys(library)).to.have.members([
      'makePlan',
      'tune',
      'tunePlan',
      'simulate',
      'simulateRuns',
      'pull',
      'watch',
      'diagnose',
      'readPlan',
      'writePlan',
      'readDump',
      'writeDump',
      'FormatError',
      'InputError',
      'LinkError',
    ]);
    const [plan, dump] = ['p', 'd'].map((name) => join(scratchFolder(), name));
    bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', plan]);
    bisdJson(['selftest', '--plan', plan, '--inject', 'stuck-at-1:cooling/n171', '-o', dump]);
    const diagnosis = await library.diagnose(library.readPlan(plan), library.readDump(dump));
    expect(diagnosis)
      .to.include({ verdict: 'permanent' })
      .and.deep.equal(bisdJson(['diagnose', dump, '--plan', plan]));
  });

  it('uses the retest that a dump holds, as the command does', async () => {
    const { diagnose, readDump, readPlan } = await import('bisd');
    const [plan, dump] = ['version-1.plan', 'version-1-retest.dump'].map(sample);
    const diagnosis = await diagnose(readPlan(plan), readDump(dump));
    expect(diagnosis.retest.patterns).to.be.above(0);
    expect(diagnosis).to.deep.equal(bisdJson(['diagnose', dump, '--plan', plan]));
    expect(bisdJson(['diagnose', dump, '--plan', plan, '--no-retest', '--partition', 'none'])).not.to.have.property(
      'retest',
    );
  });

  it('names the setting that is wrong', async () => {
    const { makePlan, simulateRuns } = await import('bisd');
    const set = { 'plan.patterns': 256 };
    await rejects(
      simulateRuns(join(ROOT, 'scenarios/fifteen-years.yaml'), { set }),
      /RangeError: plan.patterns needs a list/,
    );
    await rejects(makePlan(EXAMPLE_CIRCUIT, { clock: 20 }), /RangeError: clock: expected a frequency with its unit/);
    await rejects(makePlan(EXAMPLE_CIRCUIT, { sessionLength: 4 }), /Did you mean "session-length"/);
  });

  it('refuses an unknown method, one that lacks its retest, and the wrong plan', async () => {
    const { diagnose, readDump, readPlan } = await import('bisd');
    const [plan, dump] = [readPlan(sample('version-1.plan')), readDump(sample('version-1.dump'))];
    await rejects(diagnose(plan, dump, { method: 'best' }), /RangeError: there is no method best/);
    await rejects(diagnose(plan, dump, { method: 'derric' }), /RangeError: .* holds a retest/);
    await rejects(
      diagnose(readPlan(sample('version-1-casp.plan')), dump, { method: 'cell-internal' }),
      /recorded under plan/,
    );
  });
});
