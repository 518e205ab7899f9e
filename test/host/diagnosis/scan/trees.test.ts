import { join } from 'node:path';
import { expect } from 'chai';
import { parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { commonNodes, lowerBound } from '../../../../host/baselines/tree-tracing.js';
import { study } from '../../../../host/campaign/studies/trees.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { readPlan } from '../../../../host/files/plan-file.js';
import { describeDiagnosis } from '../../../../host/report/diagnosis-text.js';
import { treeSection } from '../../../../host/report/html/tree-section.js';
import { pullInProcess } from '../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { bisdJson } from '../../../support/cli.js';
import { ROOT } from '../../../support/environment.js';
import { expectSameWhenStored, retest } from '../../../support/retests.js';

const BUFFERED = join(ROOT, 'test/samples/version-1-trees.plan');

const defectsOf = (plan, texts) => texts.map((text) => parseChipDefect(plan.circuit, text));
const unitWith = (plan, texts, chip, keyCycles = 1) =>
  runKeyCycles(buildUnit(plan, { defects: defectsOf(plan, texts), ...chip }), keyCycles);
const fromDump = async (plan, unit) => diagnose(plan, await pullInProcess(unit));

const onBench = async (...args) => (await retest(...args)).diagnosis;

/** The first suspects: a tree's as they would be injected, and others by their kind. */
const listed = ({ defects }) =>
  defects.flatMap(({ tree, suspects: [first] }) =>
    tree ? first.sites.map(({ node, model = first.model }) => `${model}:${node}`) : first.model,
  );

describe("Huang and Gallie's search of the tree", () => {
  it('probes cell 100 of 200, then 150 after a conflict and 50 otherwise', () => {
    for (const [highest, second] of [
      [170, 150],
      [30, 50],
    ]) {
      const probes = [];
      expect(lowerBound(200, (upTo) => probes.push(upTo) && upTo < highest)).to.equal(highest);
      expect(probes.slice(0, 2)).to.deep.equal([100, second]);
    }
    expect([lowerBound(200, () => false), lowerBound(200, () => true)]).to.deep.equal([0, 0]);
  });

  it('keeps the one node that reaches both ranges and no fault-free chain', () => {
    const root = { name: 'root' };
    const [a, b] = ['A', 'B'].map((name) => ({ name, parent: root }));
    const [a1, a2] = ['A1', 'A2'].map((name) => ({ name, parent: a }));
    const tree = { nodes: [root, a, a1, a2, b], leaves: [a1, a1, a1, a1, a2, a2, a2, a2, b, b] };
    const ranges = [
      [0, 1, 2],
      [5, 6, 7],
    ];
    expect(commonNodes(tree, ranges, [])).to.deep.equal([root, a]);
    expect(commonNodes(tree, ranges, [8, 9])).to.deep.equal([a]);
  });
});

describe('the diagnosis of a tree', () => {
  const STUCK = 'scan-enable-stuck-at-0:bist_se.1.2';
  const SHIFTING = 'scan-enable-stuck-at-1:bist_se.1.2';
  const DEAD = 'clock-dead:bist_clk.1';
  const SETTINGS = { patterns: 128, chains: 4 };
  let plan;

  /** Every flip-flop toggles by itself, so that no branch is mistaken for a stuck cell. */
  before(() => {
    const flops = [...Array(44).keys()];
    const lines = flops.flatMap((at) => [
      `q${at} = DFF(d${at})`,
      `g${at} = NAND(q${(at + 5) % 44}, q${(at + 17) % 44})`,
      `d${at} = XOR(g${at}, q${(at + 30) % 44}, a)`,
    ]);
    plan = makePlan(parseBench('ring.bench', ['INPUT(a)', 'OUTPUT(d0)', ...lines].join('\n'), 'ring'), SETTINGS);
  });

  it('names the very node of each kind of fault, from the dump among upsets and with the unit connected', async () => {
    for (const fault of [STUCK, SHIFTING, DEAD]) {
      const unit = unitWith(plan, [fault], { upsetRate: 20 });
      for (const diagnosis of [await fromDump(plan, unit), await onBench(plan, unit)]) {
        expect(listed(diagnosis)).to.deep.equal([fault]);
        expect(diagnosis).to.deep.include({ verdict: 'permanent', notes: [] });
      }
    }
  });

  it('finds a fault that came after the last test, and again from the stored retest', async () => {
    for (const fault of [STUCK, SHIFTING]) {
      const { dump, diagnosis, retest: stored } = await retest(plan, unitWith(plan, [fault], {}, 0));
      expect(listed(diagnosis)).to.deep.equal([fault]);
      await expectSameWhenStored(plan, { dump, diagnosis, retest: stored });
    }
  });

  it('keeps the node of a fault that has gone, or on a budget of few patterns', async () => {
    for (const fault of [STUCK, SHIFTING]) {
      const unit = unitWith(plan, [fault]);
      expect(listed(await onBench(plan, unit, { budget: { patterns: 50, wireSeconds: 100 } }))).to.deep.equal([fault]);
      unit.core.setDefects([]);
      const healed = await onBench(plan, unit);
      expect(listed(healed)).to.deep.equal([fault]);
      expect(healed.notes.join()).to.include('comes and goes');
    }
  });

  it('names a node that is faulty in only some key cycles, and does not call it permanent', async () => {
    for (const fault of [STUCK, SHIFTING, DEAD]) {
      for (const seed of [1, 2, 3]) {
        const diagnosis = await fromDump(plan, unitWith(plan, [`${fault}@0.4`], { seed }, 8));
        expect([diagnosis.verdict, ...listed(diagnosis)]).to.deep.equal(['intermittent', fault]);
      }
    }
  });

  it('works behind a shared compactor', async () => {
    const own = makePlan(plan.circuit, { ...SETTINGS, sharedCompactor: 2 });
    for (const fault of [STUCK, SHIFTING, DEAD])
      expect(listed(await onBench(own, unitWith(own, [fault])))).to.deep.equal([fault]);
  });

  it('keeps a defect in the logic that was recorded earlier, and owns up to one that it cannot locate', async () => {
    const unit = unitWith(plan, ['stuck-at-0:d40']);
    unit.core.setDefects(defectsOf(plan, ['stuck-at-0:d40', STUCK]));
    runKeyCycles(unit, 1);
    expect(listed(await fromDump(plan, unit))).to.deep.equal([STUCK, 'stuck-at-0']);
    const diagnosis = await onBench(plan, unitWith(plan, ['stuck-at-0:d40', STUCK]));
    expect(listed(diagnosis)).to.deep.equal([STUCK]);
    expect(diagnosis.notes.join()).to.include('further defect');
  });

  it('names no node for defects in chains or logic', async () => {
    const chips = [
      ['chain-stuck-at-0:q15'],
      ['chain-stuck-at-0:q15', 'stuck-at-0:d40'],
      ['chain-slow-to-rise:q15', 'chain-fast:q18'],
      ['chain-stuck-at-0:q15@0.9'],
      ['stuck-at-1:a', 'stuck-at-0:d16'],
    ];
    for (const defects of chips) {
      const unit = unitWith(plan, defects);
      for (const diagnosis of [await fromDump(plan, unit), await onBench(plan, unit)])
        expect(listed(diagnosis).join(), defects.join()).to.match(/^(chain|stuck)[^:]*$/);
    }
  });

  it('prefers one defect in the logic to a node that gives the same answers', async () => {
    const stages = [3, 4, 5, 6].flatMap((at) => [`q${at} = DFF(d${at})`, `d${at} = AND(q${at - 1}, on)`]);
    const lines = ['INPUT(a)', 'OUTPUT(q6)', 'on = NOT(a)', 'q0 = DFF(a)', 'q1 = DFF(a)', 'q2 = DFF(a)', ...stages];
    const own = makePlan(parseBench('pipe.bench', lines.join('\n'), 'pipe'), { patterns: 64 });
    const units = ['stuck-at-1:on', 'scan-enable-stuck-at-1:bist_se.1'].map((text) => unitWith(own, [text]));
    const [one, other] = await Promise.all(units.map((unit) => pullInProcess(unit)));
    expect(one.memory.records).to.deep.equal(other.memory.records);
    for (const diagnosis of [await diagnose(own, one), await onBench(own, units[0])])
      expect(listed(diagnosis).join()).to.match(/^stuck-at-.$/);
  });

  it('names no node that gives only some signatures of several defects in the logic', async () => {
    const own = makePlan(plan.circuit, { patterns: 256, sessionLength: 1, failMemory: 256 });
    const unit = unitWith(own, ['stuck-at-0:d3', 'stuck-at-1:d4', 'stuck-at-0:d5']);
    expect(listed(await fromDump(own, unit)).sort()).to.deep.equal(['stuck-at-0', 'stuck-at-0', 'stuck-at-1']);
  });

  it('names no node that gives only some signatures of two stuck cells', async () => {
    // The cell after the second one seldom captures 1, and only then does a dead clock at q4 to q7 differ.
    const lines = [...Array(12).keys()].flatMap((at) => [
      `q${at} = DFF(d${at})`,
      at === 7 ? 'd7 = AND(q0, q1, q2, q3)' : `d${at} = XNOR(q${(at + 5) % 12}, q${(at + 7) % 12})`,
    ]);
    const own = makePlan(parseBench('rare.bench', ['OUTPUT(d0)', ...lines].join('\n'), 'rare'), { patterns: 256 });
    const [cells, node] = [['chain-stuck-at-0:q4', 'chain-stuck-at-0:q6'], ['clock-dead:bist_clk.1']];
    const dumps = await Promise.all([cells, node].map((texts) => pullInProcess(unitWith(own, texts))));
    const [ofCells, ofNode] = dumps.map(({ memory }) => memory.records.map(({ signature }) => signature));
    expect(ofCells.filter((signature) => ofNode.includes(signature)).length).to.be.within(16, ofCells.length - 1);
    expect((await Promise.all(dumps.map((dump) => diagnose(own, dump)))).map(listed)).to.deep.equal([
      ['chain-stuck-at-0'],
      node,
    ]);
  });

  it('lists a node beside the one faulty cell that gives the same answers, and no other', async () => {
    const lines = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((at) => [
      `INPUT(a${at})`,
      `q${at} = DFF(d${at})`,
      `d${at} = XOR(a${at}, q${(at + 3) % 8})`,
    ]);
    const own = makePlan(parseBench('pins.bench', ['OUTPUT(d0)', ...lines].join('\n'), 'pins'), { patterns: 64 });
    const alike = ['scan-enable-stuck-at-0:bist_se.0.1', 'clock-dead:bist_clk.0.1'];
    const cases = { [alike[0]]: alike, 'chain-stuck-at-0:a4': alike, 'chain-stuck-at-0:a5': [] };
    for (const [fault, expected] of Object.entries(cases)) {
      const unit = unitWith(own, [fault]);
      for (const { defects, notes } of [await fromDump(own, unit), await onBench(own, unit)]) {
        const { lookalikes = [] } = defects[0].scanPath;
        expect(lookalikes.map(({ model, node }) => `${model}:${node}`)).to.deep.equal(expected);
        expect(notes.join().includes('scan-enable-stuck-at-0 at bist_se.0.1')).to.equal(expected.length > 0);
      }
    }
  });

  it("reports the netlist's own names in text and HTML, and lists them", async () => {
    const own = readPlan(BUFFERED);
    const dump = await pullInProcess(unitWith(own, ['scan-enable-stuck-at-1:se_root']));
    const diagnosis = await diagnose(own, dump);
    expect(describeDiagnosis(diagnosis, own, dump).slice(2, 4)).to.deep.equal([
      'Defect in the scan-enable tree, first seen in key cycle 1',
      '  1. se_n  scan-enable-stuck-at-1  drives 5 cells  from se_root',
    ]);
    expect(treeSection(diagnosis, diagnosis.defects[0], own).text)
      .to.include('The tree down to se_n')
      .and.include('se_high');
    expect(bisdJson(['show', BUFFERED, '--trees']).nodes).to.deep.include({
      signal: 'clock',
      node: 'gated',
      instance: 'gate',
      parent: 'clk',
      cells: 4,
      drives: ['q2'],
    });
  });

  it('finds every node of a campaign by each method, and the published one lists more', async () => {
    const setting = { plan, keys: { tree: 'scan-enable-stuck-at-0' }, methods: study.methods, seed: 1 };
    const [trial, outcomes] = [study.begin(setting), []];
    for (let index = 0; index < study.trials(setting); index++) outcomes.push(await trial(new Random(index), index));
    expect(new Set(outcomes.map(({ chip }) => chip.injected[0])).size).to.equal(16);
    const results = study.methods.map((_, method) => outcomes.map((outcome) => outcome.results[method]));
    expect(results.map((own) => study.measures.found.of(own).value)).to.deep.equal([1, 1, 1]);
    const [planner, , published] = results.map((own) => study.measures.suspects.of(own).value);
    expect(planner).to.equal(1).and.be.below(published);
  });
});
