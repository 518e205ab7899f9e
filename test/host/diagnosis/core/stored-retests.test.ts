import { join } from 'node:path';
import { expect } from 'chai';
import { parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { Random } from '../../../../bist/random.js';
import { retestsOf } from '../../../../host/diagnosis/core/stored-retests.js';
import { TesterSession } from '../../../../host/diagnosis/core/tester-session.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { readDump } from '../../../../host/files/dump-file.js';
import { readPlan } from '../../../../host/files/plan-file.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { ROOT } from '../../../support/environment.js';
import { openReleased, RELEASED, summaryOf } from '../../../support/released-results.js';
import { diagnoseStored, retest } from '../../../support/retests.js';

/** Runs `work` as if every random stream of the diagnoser had another label. The unit's streams stay as they are. */
async function withOtherLabels(work) {
  const { uint32 } = Random.prototype;
  const substitutes = new WeakMap();
  Random.prototype.uint32 = function () {
    if (!substitutes.has(this)) {
      const [, ...frames] = new Error().stack.split('\n');
      const caller = frames.find((frame) => !/random\.ts|\.test\.ts|<anonymous>\)$/.test(frame));
      substitutes.set(this, /host.diagnosis/.test(caller) ? new Random('other', uint32.call(this)) : this);
    }
    return uint32.call(substitutes.get(this));
  };
  try {
    return await work();
  } finally {
    Random.prototype.uint32 = uint32;
  }
}

const retestOf = (plan, { injected, method }) => {
  const defects = injected.map((text) => parseChipDefect(plan.circuit, text));
  return retest(plan, runKeyCycles(buildUnit(plan, { defects, seed: 5 }), 1), { method });
};

const questionsOf = ({ retest: { observations } }) => observations.map(({ experiment }) => experiment);

describe('a stored retest', () => {
  const DUMPS = [
    'wired-bridge.likelihood',
    'stuck-cell.likelihood',
    'stuck-cell.chain-dictionary',
    'two-stuck-cells.likelihood',
    'fast-cells.likelihood',
    'fast-cells.chain-thermometer',
    'compacted-chains.likelihood',
    'scan-enable.chain-tree',
    'dead-clock.likelihood',
  ];

  // A plan caches the patterns that were made for it, so each set of labels gets a plan that is freshly read.
  for (const sample of DUMPS.map((name) => RELEASED.find(({ dump }) => dump === `${name}.dump`))) {
    const { method } = sample;

    it(`reads the same under other random labels, and asks nothing: ${sample.dump}`, async () => {
      const diagnosis = await withOtherLabels(() => diagnose(...openReleased(sample), { method }));
      expect(summaryOf(diagnosis)).to.deep.equal(sample.onBench);
      const [reading, ...others] = diagnosis.retest.steps;
      expect(reading).to.include({ purpose: 'read the stored retest', patterns: diagnosis.retest.patterns });
      expect(others.filter(({ patterns }) => patterns > 0)).to.be.empty;
    });

    it(`gives the live suspects if it was made under other random labels: ${sample.dump}`, async () => {
      const [[plan], [otherPlan]] = [openReleased(sample), openReleased(sample)];
      const live = await withOtherLabels(() => retestOf(otherPlan, sample));
      expect(questionsOf(live)).not.to.deep.equal(questionsOf(await retestOf(plan, sample)));
      expect(summaryOf(await diagnoseStored(plan, live, { method }))).to.deep.equal(summaryOf(live.diagnosis));
    });
  }

  it('that holds no flush leaves the chains unknown, and still locates the defect in the logic', async () => {
    const plan = readPlan(join(ROOT, 'test/samples/version-1.plan'));
    const dump = readDump(join(ROOT, 'test/samples/version-1-retest.dump'));
    const [stored] = retestsOf('sample', dump, plan);
    expect(new TesterSession(plan, stored).evidence.flushes).to.be.empty;

    const diagnosis = await diagnose(plan, dump);
    expect(diagnosis.notes).to.deep.equal([
      'The retest holds no flush, so it does not show whether the scan chains still worked.',
    ]);
    expect(diagnosis.retest.steps.map(({ purpose }) => purpose)).not.to.include('flush the chains');
    expect(summaryOf(diagnosis)).to.deep.equal({
      verdict: 'intermittent',
      defects: ['slow-to-fall:count[0]>low_n slow-to-rise:low_n slow-to-rise:low_n>count[0]'],
    });
    const [{ suspects, records }] = diagnosis.defects;
    expect(records).to.deep.equal([1, 2, 3]);
    expect(suspects[0]).to.include({ explains: 3, failingPatterns: 22, unprovenTies: 0 });
    expect(suspects[0].activation).to.be.closeTo(0.072, 0.001);
    expect(diagnosis.retest).to.include({ ending: 'complete', patterns: 646 });

    const { notes } = await diagnose(plan, dump, { method: 'chain-sweep' });
    expect(notes.join()).to.include('ended before a flush failed').and.not.include('fault-free');
  });
});
