import { expect } from 'chai';
import { Random } from '../../../bist/random.js';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { anonymise } from '../../../host/fleet/anonymous-dump.js';
import { jobFor } from '../../../host/fleet/fleet-run.js';
import { decodeDump } from '../../../proto/dump-file.js';
import { dumpWith, slicedPlan, sliceName } from '../../support/fleet.js';

const keyOf = (dump) => jobFor(anonymise(dump).dump).key;
const DEFECT = `stuck-at-0:${sliceName(0)}/u`;

describe('the evidence of a unit', () => {
  const plan = slicedPlan();

  it("gives the unit's own diagnosis, whatever its life was", async () => {
    const random = new Random(1);
    const choices = [{}, { attempts: 1 }, { failMemory: 4 }, { keyOnBudgetMs: 0.04, keyOffBudgetMs: 0.04 }];
    const plans = [...choices, { reference: { scheme: 'parity', bits: 2 } }].map(slicedPlan);
    const verdicts = new Set();
    for (let seed = 0; seed < 60; seed++) {
      const own = random.pick(plans);
      const injections = Array.from(
        { length: random.below(3) },
        (_, slice) => `stuck-at-1:${sliceName(slice)}/${random.pick('uxy')}@${random.pick([1, 0.3, 0.05])}`,
      );
      const life = { onset: 1 + random.below(30), failing: 1 + random.below(5), upsetRate: random.pick([0, 3]) };
      const original = dumpWith(own, injections, { seed, ...life });
      const { dump, restore } = anonymise(original);
      const shared = await diagnose(own, decodeDump('job', Buffer.from(jobFor(dump).dump)));
      expect(JSON.stringify(restore(shared))).to.equal(JSON.stringify(await diagnose(own, original)));
      verdicts.add(shared.verdict);
    }
    expect([...verdicts]).to.include.members(['pass', 'transient', 'intermittent', 'permanent']);
  });

  it('is the same for units that differ only in name and age', () => {
    const [young, old] = [40, 70].map((onset) => dumpWith(plan, [DEFECT], { onset, seed: onset }));
    expect(keyOf(young)).to.equal(keyOf(old));
  });

  it('differs with the defect, and with the plan', () => {
    const dumps = [dumpWith(plan, [DEFECT]), dumpWith(plan, []), dumpWith(slicedPlan({ clockHz: 1e6 }), [DEFECT])];
    expect(new Set(dumps.map(keyOf)).size).to.equal(3);
  });

  it('loses only the name if it holds a field that might refer to a key cycle', () => {
    const dump = dumpWith(plan, [DEFECT], { onset: 40 });
    const { memory } = dump;
    for (const extended of [
      { ...dump, later: [1] },
      { ...dump, memory: { ...memory, later: { keyCycle: 39 } } },
      { ...dump, memory: { ...memory, records: memory.records.map((record) => ({ ...record, later: 39 })) } },
      { ...dump, memory: { ...memory, history: memory.history.map((test) => ({ ...test, later: 0 })) } },
    ]) {
      expect(anonymise(extended).dump).to.deep.equal({ ...extended, identity: { ...dump.identity, unit: '' } });
    }
  });
});
