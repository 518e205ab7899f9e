import { join } from 'node:path';
import { expect } from 'chai';
import { parseChipDefect } from '../../../../../bist/chip/chip-defect.js';
import { readNetlist } from '../../../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { countBits } from '../../../../../bist/sim/lanes.js';
import { bestFirst, skipping } from '../../../../../host/baselines/masked-testers.js';
import { study } from '../../../../../host/campaign/studies/shared-compactor.js';
import { cellRanks } from '../../../../../host/campaign/trials/chain-scoring.js';
import { withFlopChains } from '../../../../../host/campaign/trials/random-chain-faults.js';
import { retestsOf } from '../../../../../host/diagnosis/core/stored-retests.js';
import { retestUnit } from '../../../../../host/diagnosis/retest-unit.js';
import { readDump } from '../../../../../host/files/dump-file.js';
import { readPlan } from '../../../../../host/files/plan-file.js';
import { pull } from '../../../../../host/link/pull.js';
import { summarisePlan } from '../../../../../host/report/plan-summary.js';
import { talkInProcess } from '../../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../../host/simulation/simulated-unit.js';
import { ROOT, sharedCircuit } from '../../../../support/environment.js';
import { expectSameWhenStored } from '../../../../support/retests.js';

const placesOf = ({ defects }) =>
  defects.map(({ suspects }) => suspects[0].sites.map(({ chain, position }) => `${chain}.${position}`));

const stuckIn = ({ stumps }, value, chain, positions) =>
  positions.map((at) => ({ kind: `chain-stuck-at-${value}`, cell: stumps.chains[chain][at], activation: 1 }));

describe('chains behind a shared compactor', () => {
  let plan;
  const at = (kind, chain, position, activation = 1) => ({
    kind: `chain-${kind}`,
    cell: plan.stumps.chains[chain][position],
    activation,
  });
  const retest = (defects, method, own = plan) =>
    talkInProcess(runKeyCycles(buildUnit(own, { defects }), 1), async (client) => {
      const { dump } = await pull(client);
      return { dump, ...(await retestUnit(own, dump, client, { method })) };
    });
  const expectFound = (diagnosis, places) => {
    expect(placesOf(diagnosis)).to.have.length(places.length);
    places.forEach((place, index) => expect(placesOf(diagnosis)[index]).to.include(place).and.have.length.below(4));
  };

  before(async () => {
    const circuit = await readNetlist(join(ROOT, 'scenarios/circuits/ecu.bench'));
    plan = makePlan(circuit, { patterns: 16, sharedCompactor: 7 });
  });

  it('keep the signatures of a plan without it, and are flushed in turn for the time that the plan states', () => {
    const plain = makePlan(plan.circuit, { patterns: 16 });
    expect(plan.signatures).to.deep.equal(plain.signatures);
    const [more, less] = [plan, plain].map((own) => runKeyCycles(buildUnit(own, {}), 1).flushCycles);
    const [{ gates, timeMs }] = summarisePlan(plan).hardware;
    expect(timeMs).to.be.closeTo((1000 * (more - less)) / plan.settings.clockHz, 1e-9);
    expect([more / less, gates]).to.deep.equal([7, 13 * 10 + 11]);
  });

  it('are ranked in pairs by the planner, which finds a second stuck cell and repeats offline', async () => {
    const defects = [at('slow', 2, 20), at('stuck-at-1', 4, 10), at('stuck-at-1', 4, 40), at('stuck-at-0', 9, 30)];
    const { dump, diagnosis, retest: stored } = await retest(defects);
    expectFound(diagnosis, ['2.20', '4.10', '4.40', '9.30']);
    expect(diagnosis.retest.steps[1]).to.include({ purpose: 'rank the chains alone and in pairs', patterns: 128 });
    await expectSameWhenStored(plan, { dump, diagnosis, retest: stored });
  });

  it('keep in the list two stuck cells that answer as one does', async () => {
    const circuit = await readNetlist(join(ROOT, 'scenarios/circuits/blocks/tachometer.bench'));
    const own = makePlan(circuit, { patterns: 16, chains: 4, sharedCompactor: 4 });
    const { diagnosis } = await retest([...stuckIn(own, 1, 2, [1]), ...stuckIn(own, 1, 3, [6, 16])], undefined, own);
    const [first, second] = diagnosis.defects[1].suspects.map(({ sites }) => sites.map(({ position }) => position));
    expect(first).to.deep.equal([16]);
    expect(second).to.include(6).and.not.include(5);
  });

  it('give up two stuck cells that fit only together, and two that random patterns take for one', async function () {
    const circuit = await readNetlist(sharedCircuit(this, 'iscas89/s13207.bench'));
    const own = withFlopChains(makePlan(circuit, { patterns: 16, sharedCompactor: 25 }), 25);
    const defects = [...stuckIn(own, 1, 5, [16, 25]), ...stuckIn(own, 1, 9, [13, 18]), ...stuckIn(own, 0, 23, [7, 10])];
    const { diagnosis } = await retest(defects, undefined, own);
    expect(diagnosis.retest.steps[1].outcome).to.include('for 5 faults');
    expect(placesOf(diagnosis)).to.have.length(6);
    expect(placesOf(diagnosis).flat()).to.include.members(['5.16', '5.25', '9.13', '9.18', '23.7', '23.10']);
  });

  it('are read one at a time for a single fault, even an intermittent one', async () => {
    expectFound((await retest([at('fast', 4, 30, 0.5)])).diagnosis, ['4.30']);
  });

  it('give up a chain fault and a logic fault from compacted answers alone', async () => {
    const gate = 'injection/timer3/n14';
    const defects = [at('stuck-at-0', 9, 30), parseChipDefect(plan.circuit, `stuck-at-0:${gate}`)];
    const { diagnosis, retest: stored } = await retest(defects, 'chain-compound');
    expect(placesOf(diagnosis)[0]).to.include('9.30').and.have.length.below(4);
    expect(diagnosis.defects[1].suspects[0].sites.map(({ net }) => net)).to.include(gate);
    const masks = stored.observations.flatMap(({ experiment }) => (experiment.captures > 0 ? experiment.masks : []));
    expect(Math.min(...masks.map(([low, high]) => countBits(low) + countBits(high)))).to.equal(12);
  });

  it('are what the pairwise methods need, and those say so', async () => {
    const plain = { ...plan, settings: { ...plan.settings, sharedCompactor: undefined } };
    for (const method of ['chain-pairwise', 'chain-pairwise-published'])
      expect((await retest([at('slow', 2, 20)], method, plain)).diagnosis.notes.join()).to.include('shared-compactor');
  });

  it('are located from a fifth of a masked test, in a slice of the campaign', async () => {
    const circuit = await readNetlist(join(ROOT, 'scenarios/circuits/blocks/tachometer.bench'));
    const faults = { kinds: [['chain-stuck-at-0', 'chain-stuck-at-1']], count: 1, chains: 3, activation: 1 };
    const own = makePlan(circuit, { patterns: 16, sharedCompactor: 6 });
    const trial = study.begin({
      plan: own,
      keys: { faults, unknowns: 0, ratios: {} },
      methods: ['ordinary-masks', 't2'],
    });
    const outcomes = [await trial(new Random(1)), await trial(new Random(2))];
    const rankOf = (method) => study.measures.rank.of(outcomes.map(({ results }) => results[method])).value;
    expect(rankOf(1)).to.be.below(Math.min(2, rankOf(0)));
  });

  it('are still read from the samples of version 1', async () => {
    const [dump, own] = [readDump, readPlan].map((read, index) =>
      read(join(ROOT, `test/samples/version-1-compactor.${['dump', 'plan'][index]}`)),
    );
    const [{ observations }] = retestsOf('sample', dump, own);
    const { masks, streams } = observations[0].experiment;
    expect(masks.slice(0, 2).map(([bits]) => bits)).to.deep.equal([0b01, 0b10]);
    expect(streams[1]).to.deep.equal(streams[0]).and.not.be.empty;
  });
});

describe("a tester's choice of patterns", () => {
  const test = [0b001, 0b001, 0b111, 0b1000, 0b011, 0b010].map((bits) => ({ mask: Uint8Array.of(bits) }));
  const chosen = (choose, count) => choose(test, [0, 1, 2], count).map((pattern) => test.indexOf(pattern));

  it('skips, as T1, those that show no failing chain or more than two', () => {
    expect(chosen(skipping, 3)).to.deep.equal([0, 1, 4]);
  });

  it('prefers, as T2, a chain not yet seen to a second look at another', () => {
    expect(chosen(bestFirst, 4)).to.deep.equal([0, 5, 1, 4]);
  });
});

describe("a cell's rank in a campaign", () => {
  it('is its mean place among the cells tied with it, and the unlisted ones are tied for last', () => {
    const suspects = [[7], [2, 3, 4, 5]].map((positions) => ({ sites: positions.map((position) => ({ position })) }));
    const diagnosis = { defects: [{ suspects, scanPath: { chain: 0 } }] };
    const rankOf = (position) =>
      cellRanks({ stumps: { chains: [new Array(10)] } }, diagnosis, new Map([[0, [{ position }]]]))[0];
    expect([7, 3, 9].map(rankOf)).to.deep.equal([
      { mean: 1, topThree: 1, suspect: 1 },
      { mean: 3.5, topThree: 0.5, suspect: 2 },
      { mean: 8, topThree: 0, suspect: Infinity },
    ]);
  });
});
