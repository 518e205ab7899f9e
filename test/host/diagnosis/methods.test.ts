import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { METHOD_NAMES } from '../../../host/diagnosis/methods.js';
import { ROOT } from '../../support/environment.js';
import { openReleased, RELEASED, releasedFile, summaryOf } from '../../support/released-results.js';

describe('the methods, on dumps that version 0.1.0 wrote', () => {
  it('all have a sample', () => {
    expect(new Set(RELEASED.map(({ method }) => method))).to.have.keys(METHOD_NAMES);
  });

  for (const sample of RELEASED) {
    it(`give the verdict, sites and models that it gave for ${sample.dump}`, async () => {
      const [{ method, fromMemory, onBench }, [plan, dump]] = [sample, openReleased(sample)];
      const resultOf = async (retests) => summaryOf(await diagnose(plan, { ...dump, retests }, { method }));
      const results = [fromMemory && (await resultOf(undefined)), onBench && (await resultOf(dump.retests))];
      expect(results).to.deep.equal([fromMemory, onBench]);
    });
  }
});

/** Diagnoses each sample in a fresh process, and prints a line after each. A hook prints the modules as they load. */
const LOADING = `
  import { writeSync } from 'node:fs';
  import { register } from 'node:module';
  const hook = \`import { writeSync } from 'node:fs';
    export const load = (url, context, next) => (writeSync(1, url + '\\\\n'), next(url, context));\`;
  register('data:text/javascript,' + encodeURIComponent(hook));
  const { diagnose } = await import('./host/diagnosis/diagnose.ts');
  const { readDump } = await import('./host/files/dump-file.ts');
  const { readPlan } = await import('./host/files/plan-file.ts');
  for (const [planFile, dumpFile, method] of JSON.parse(process.argv[1])) {
    const [plan, dump] = [readPlan(planFile), readDump(dumpFile)];
    if (method === 'likelihood') await diagnose(plan, { ...dump, retests: undefined });
    await diagnose(plan, dump, { method });
    writeSync(1, 'diagnosed\\n');
  }`;

describe('the default method', () => {
  it('loads no baseline, and a baseline loads no other', () => {
    const samples = ['likelihood', 'derric'].flatMap((name) => RELEASED.filter(({ method }) => method === name));
    const jobs = samples.map(({ plan, dump, method }) => [releasedFile(plan), releasedFile(dump), method]);
    const flags = ['--import', './register.js', '--input-type=module', '--eval', LOADING, JSON.stringify(jobs)];
    const { status, stdout, stderr } = spawnSync(process.execPath, flags, { cwd: ROOT, encoding: 'utf8' });
    expect(status, stderr).to.equal(0);
    const baselines = stdout.split('diagnosed\n', jobs.length).map((urls) => urls.match(/baselines\/.*/g) ?? []);
    expect(baselines.pop()).to.have.members(['baselines/derric.ts', 'baselines/fail-logs.ts']);
    expect(baselines).to.deep.equal(jobs.slice(1).map(() => []));
  });
});
