import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { assert, expect } from 'chai';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { writeDump } from '../../../host/files/dump-file.js';
import { writePlan } from '../../../host/files/plan-file.js';
import { DumpFolder } from '../../../host/fleet/dump-folder.js';
import { FleetRun } from '../../../host/fleet/fleet-run.js';
import { Journal } from '../../../host/fleet/journal.js';
import { PlanSet } from '../../../host/fleet/plan-set.js';
import { decodeDump } from '../../../proto/dump-file.js';
import { scratchFolder } from '../../support/environment.js';
import { dumpWith, PLANTED_NET, slicedPlan, smallFleet } from '../../support/fleet.js';

/** Runs a fleet on this thread, and counts its jobs. The diagnoser breaks down after `most` of them. */
async function diagnosed(folder, planFiles, journalFile, most = Infinity) {
  const plans = new PlanSet(planFiles);
  const [journal, units] = [await Journal.open(journalFile), []];
  let jobs = 0;
  async function diagnoseJob(job) {
    if (jobs === most) throw new Error('broke down');
    const dump = decodeDump('job', Buffer.from(job.dump));
    jobs++;
    return { diagnosis: await diagnose(plans.planFor(dump, 'job'), dump) };
  }
  const run = new FleetRun(new DumpFolder(folder), plans, { diagnose: diagnoseJob }, journal);
  const summary = await run.diagnoseAll(undefined, (unit) => units.push(unit.diagnosis)).catch(String);
  journal.close();
  return { jobs, units, summary };
}

describe('a fleet run', () => {
  const newJournal = () => join(scratchFolder(), 'journal');
  let fleet, journal, first;
  before(async () => {
    [fleet, journal] = [smallFleet(), newJournal()];
    first = await diagnosed(fleet.folder, [fleet.planFile], journal);
  });

  it('diagnoses shared evidence once, and gives each unit what it would get alone', async () => {
    // The eight planted units failed at four ages, which their short histories still tell apart.
    expect(first.jobs).to.equal(48 + 4);
    expect(first.units).to.deep.equal(await Promise.all(fleet.dumps.map((dump) => diagnose(fleet.plan, dump))));
  });

  it('does only the rest after an interruption, and ends with the same report', async () => {
    const own = newJournal();
    expect((await diagnosed(fleet.folder, [fleet.planFile], own, 20)).summary).to.include('broke down');
    expect(await diagnosed(fleet.folder, [fleet.planFile], own)).to.deep.equal({ ...first, jobs: first.jobs - 20 });
  });

  it('stops, and blames no dump, when this machine has no memory or file handle to read one', async () => {
    const [folder, own] = [new DumpFolder(fleet.folder), await Journal.open(newJournal())];
    for (const reason of ['EMFILE: too many open files', 'Array buffer allocation failed']) {
      folder.read = (index) => assert.fail(`${folder.nameOf(index)}: ${reason}`);
      const run = new FleetRun(folder, new PlanSet([fleet.planFile]), undefined, own);
      expect(await run.diagnoseAll().catch(String)).to.include('this machine could not diagnose unit-00.dump');
    }
    own.close();
  });

  it('notices a changed dump, and a changed plan', async () => {
    const [folder, other] = [scratchFolder(), slicedPlan({ seed: 7 })];
    cpSync(fleet.folder, folder, { recursive: true });
    writePlan(join(folder, 'other.plan'), other);
    writeDump(join(folder, 'unit-00.dump'), dumpWith(fleet.plan, []));
    writeDump(join(folder, 'unit-01.dump'), dumpWith(other, [`stuck-at-0:${PLANTED_NET}`]));
    const both = await diagnosed(folder, [fleet.planFile, join(folder, 'other.plan')], journal);
    expect(both.jobs).to.equal(2);
    expect(both.units[0].verdict).to.equal('pass');
    expect(both.summary.plans).to.have.length(2);
    expect((await diagnosed(folder, [join(folder, 'other.plan')], journal)).summary.failures).to.have.length(55);
  });
});
