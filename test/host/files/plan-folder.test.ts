import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { fingerprintOf, readPlan } from '../../../host/files/plan-file.js';
import { MissingPlanError, planFileFor } from '../../../host/files/plan-folder.js';
import { ROOT, scratchFolder } from '../../support/environment.js';

describe('a folder of plans', () => {
  const [WANTED, OTHER] = ['version-1.plan', 'version-1-paths.plan'].map((name) => join(ROOT, 'test/samples', name));
  let folder, dump;
  const at = (name) => join(folder, name);

  beforeEach(() => {
    [folder, dump] = [scratchFolder(), { identity: { planFingerprint: fingerprintOf(readPlan(WANTED)) } }];
    for (const name of ['deep', '.trash']) mkdirSync(at(name));
    copyFileSync(OTHER, at('a.plan'));
    copyFileSync(WANTED, at('.trash/old.plan'));
    writeFileSync(at('b.plan'), readFileSync(WANTED).subarray(0, 100));
    writeFileSync(at('README'), 'notes');
    symlinkSync(folder, at('circle'));
  });

  it('gives the plan with the fingerprint, whatever its name and its neighbours', () => {
    copyFileSync(WANTED, at('deep/rev B'));
    expect(planFileFor(folder, dump, 'unit.dump')).to.equal(at('deep/rev B'));
  });

  it('names the missing fingerprint, and the plans that it could not read', () => {
    expect(() => planFileFor(folder, dump, 'unit.dump')).to.throw(
      MissingPlanError,
      new RegExp(`plan ${dump.identity.planFingerprint}.* only 1 other plan.*\\n.*b\\.plan: is cut short`),
    );
  });
});
