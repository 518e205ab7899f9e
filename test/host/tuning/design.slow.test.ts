import { expect } from 'chai';
import { parseChipDefect } from '../../../bist/chip/chip-defect.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { chipShapeOf, onChipMemory } from '../../../bist/plan/memory.js';
import { planWith } from '../../../bist/plan/plan.js';
import { designTest } from '../../../host/simulation/design-test.js';
import { buildUnit } from '../../../host/simulation/simulated-unit.js';
import { measureResolution } from '../../../host/simulation/tuning-resolution.js';
import { RESISTANT_BENCH } from '../../support/resistant-circuit.js';

const circuit = parseBench('resistant.bench', RESISTANT_BENCH, 'resistant');
const BUDGETS = {
  coverage: 0.95,
  keyOnMs: 0,
  keyOffMs: 1.5,
  keyCycles: 1,
  romBytes: 200,
  failMemoryBytes: 1200,
  area: 0.2,
  upsetRate: 0.1,
  falseRejectRate: 1e-4,
};
const space = { testPoints: [{ count: 0 }, { count: 6 }] };
const FEW_SESSIONS = { sessionLengths: [16], attempts: [3], references: [{ scheme: 'full' }] };
const SAMPLE = { defects: 40, kinds: ['stuck-at-0', 'stuck-at-1'], activation: 1, seed: 1 };

describe('designing a test', () => {
  let design, plan;
  before(async () => ({ design, plan } = await designTest(circuit, BUDGETS, { space })));

  it('gives a plan that reaches the target, as grading it again shows, and keeps the budgets of memory and area', () => {
    const { faults, detected } = planWith(plan.circuit, plan.settings, plan.stumps).coverage.stuckAt.collapsed;
    expect(detected / faults)
      .to.equal(design.recommendation.coverage.stuckAt)
      .and.be.at.least(0.95);
    const memory = onChipMemory(plan.settings, chipShapeOf(plan));
    expect(memory.referenceBytes + memory.seedBytes).to.be.at.most(200);
    expect(memory.failMemoryBytes + memory.windowBytes).to.be.at.most(1200);
    for (const row of design.rows)
      expect(row.uses.area).to.be.within(row.reachesTarget ? design.recommendation.uses.area : 0, 0.2);
  });

  for (const defect of [undefined, 'stuck-at-1:left/sum3', 'chain-stuck-at-0:left/key3@0.01']) {
    it(`keeps the slot's budget to the cycle, flushes included, with ${defect ?? 'no defect'}`, () => {
      const unit = buildUnit(plan, { defects: defect ? [parseChipDefect(plan.circuit, defect)] : [], upsetRate: 0.1 });
      const cycles = () => unit.testCycles + unit.flushCycles;
      for (let keyCycle = 1; keyCycle <= 10; keyCycle++) {
        const before = cycles();
        unit.runKeyCycle();
        expect(cycles() - before).to.be.within(1, 30_000);
        if (!defect) expect(unit.memory().completedTests).to.equal(keyCycle);
      }
    });
  }

  it('names the budget that binds, and an amount of it that is enough', async () => {
    const seedsOnly = { space: { testPoints: [{ count: 0 }] } };
    const { design: short, plan: none } = await designTest(circuit, BUDGETS, seedsOnly);
    expect([short.recommendation, none]).to.eql([null, undefined]);
    expect(short.binding.map(({ budget }) => budget)).to.eql(['rom']);
    const more = await designTest(circuit, { ...BUDGETS, romBytes: short.binding[0].needed }, seedsOnly);
    expect(more.design.recommendation.seeds).to.be.above(0);
  });

  const recommended = async (budgets, space) =>
    (await designTest(circuit, { ...BUDGETS, ...budgets }, { space: { ...FEW_SESSIONS, ...space } })).design
      .recommendation;

  it('names a slot that is enough, flushes and retries included, if time binds', async () => {
    const points = { testPoints: [{ count: 6 }] };
    const { design: short } = await designTest(
      circuit,
      { ...BUDGETS, keyOffMs: 0.1 },
      { space: { ...FEW_SESSIONS, ...points } },
    );
    expect(short.binding.map(({ budget }) => budget)).to.eql(['time']);
    expect(await recommended({ keyOffMs: short.binding[0].needed }, points)).to.include({ reachesTarget: true });
  });

  it('finds a design again within the very area that it takes', async () => {
    const { testPoints, uses } = await recommended({}, { chains: [2] });
    expect(testPoints).to.be.above(0);
    expect(await recommended({ area: uses.area }, { chains: [2] })).to.include({ testPoints });
  });

  it('spends no area on a wider PRPG that a small circuit can do without', async () => {
    const seeded = await recommended({ area: undefined, romBytes: undefined }, { testPoints: [{ count: 0 }] });
    expect(seeded).to.include({ lfsrWidth: 64 });
    expect(seeded.seeds).to.be.above(0);
  });

  it('draws its diagnosis figures from all defects, detectable or not', async () => {
    const plain = await designTest(
      circuit,
      { ...BUDGETS, coverage: 0.5 },
      { space: { testPoints: [{ count: 0 }] }, sample: SAMPLE },
    );
    const [poor, good] = [plain.design.recommendation.resolution, await measureResolution(plan, SAMPLE, () => {})];
    expect(poor.detected.high).to.be.below(good.detected.low);
    expect(poor.located.value).to.be.at.most(poor.detected.value);
  });
});
