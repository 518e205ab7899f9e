import { join } from 'node:path';
import { expect } from 'chai';
import { Random } from '../../../../bist/random.js';
import { caspStatechart } from '../../../../ecu/firmware/casp/casp-statechart.js';
import { contradictionsOf } from '../../../../host/files/contradictions.js';
import { decodeImage, encodeImage } from '../../../../proto/memory-codec.js';
import { eventFromWire, eventToWire } from '../../../../proto/messages.js';
import { caspUnit, TESTS } from '../../../support/casp-unit.js';
import { ROOT } from '../../../support/environment.js';
import { expectCurrent } from '../../../support/generated.js';
import { diagramOf, labelOf, statesUnder, transitionsOf } from '../../../support/statecharts.js';

/** A cycle is a millisecond: 5 to drain, 4 to save, 14 for each test, and 4 to restore. */
const ROUND_MS = 5 + 4 + 14 * TESTS + 4;

/** Each of these modules fails the test of its number, until its spare takes over. */
const slowIn =
  (...modules) =>
  ({ sparesInUse, health }) =>
    health === 'sound' ? modules.filter((module) => !sparesInUse.includes(module)) : [];

function randomRig(seed, inspect, trips = 5) {
  const random = new Random(seed, 'blocks');
  const blocks = Array.from({ length: 1 + random.below(4) }, () => ({
    intervalMs: random.pick([300, 1000, 5000]),
    spares: random.pick([[], [1], [0, 1, 2]]),
    load: random.fraction(),
    urgent: random.pick([undefined, { perMs: 0.002, lengthMs: 50 }, { perMs: 0.05, lengthMs: 20 }]),
    fails: random.pick([undefined, slowIn(0), slowIn(1, 2), () => [7]]),
  }));
  const [availability, schedule] = [random.pick([0.5, 0.9]), random.pick(['round-robin', 'usage', 'canary'])];
  const rig = caspUnit(blocks, { seed, inspect, availability, schedule, choices: { keyOffBudgetMs: Infinity } });
  for (let trip = 0; trip < trips; trip++) rig.drive(random.below(6000));
  return { ...rig, availability };
}

describe('the CASP firmware', () => {
  it('never leaves a memory that contradicts itself, through power cuts and clears', () => {
    let findings = 0;
    for (let seed = 0; seed < 25; seed++) {
      const { unit, drive } = randomRig(seed, undefined, 0);
      const random = new Random(seed, 'cuts');
      for (let trip = 0; trip < 6; trip++) {
        expect(contradictionsOf({ identity: unit.identity, memory: unit.memory() }), `seed ${seed}`).to.deep.equal([]);
        findings += unit.memory().casp?.findings.length ?? 0;
        if (trip === 3) unit.clear(unit.revision());
        drive(random.below(3000), { afterFlashBytes: random.below(1500) });
      }
    }
    expect(findings).to.be.above(20);
  });

  it('gives each block one round an interval, in turn, and heeds the masks', () => {
    const { drive, memory, spans } = caspUnit([{}, {}, { intervalMs: 4000 }]);
    drive(20_000);
    const counts = memory().blocks.map(({ rounds, isolatedMs, missedIntervals }) => [
      rounds,
      Math.round(isolatedMs),
      missedIntervals,
    ]);
    expect(counts).to.deep.equal([10, 10, 5].map((rounds) => [rounds, rounds * ROUND_MS, 0]));
    expect(memory().findings).to.deep.equal([]);
    const order = spans.filter(({ phase }) => phase === 'testing').map(({ block }) => block);
    expect(order.slice(0, 5)).to.deep.equal([0, 1, 2, 0, 1]);
  });

  for (const schedule of ['usage', 'canary']) {
    it(`tests the most worn block first, and twice as often, by ${schedule}`, () => {
      const { drive, memory, spans } = caspUnit([{ load: 0.2 }, { load: 0.9 }], { schedule });
      drive(20_000);
      expect(memory().blocks.map(({ rounds }) => rounds)).to.deep.equal([10, 20]);
      expect(spans[0].block).to.equal(1);
    });
  }

  it('misses intervals rather than overdraw the availability budget, and records them', () => {
    const { drive, memory, events } = caspUnit([{ intervalMs: 500 }], { availability: 0.9 });
    drive(50_000);
    const [{ rounds, missedIntervals, lastMissKeyCycle }] = memory().blocks;
    expect(rounds).to.be.within(38, 5000 / ROUND_MS);
    expect([missedIntervals, lastMissKeyCycle]).to.deep.equal([100 - rounds, 1]);
    expect(events.filter(({ kind }) => kind === 'interval-missed')).to.have.length(missedIntervals);
  });

  it('yields to urgent work within one pair, and later goes on from there with its verdicts', () => {
    const block = {
      urgent: { perMs: 0.03, lengthMs: 10 },
      fails: ({ health }) => (health === 'sound' ? [0, 7] : []),
      spares: [],
    };
    const { drive, memory, live, spans } = caspUnit([block]);
    drive(20_000);
    const [{ rounds, preemptions }] = memory().blocks;
    const testedMs = spans
      .filter(({ phase }) => phase === 'testing')
      .reduce((ms, span) => ms + span.untilMs - span.fromMs, 0);
    expect(preemptions).to.be.above(2 * rounds);
    expect(testedMs).to.be.closeTo(rounds * TESTS * 14, 0.01);
    expect(memory().findings[0].failedTests).to.deep.equal([0, 7]);
    // The diagnoser's 2 batches of 8 tests and its 6 rows may come between the last pair and the restore.
    expect(live[0].longestWaitMs).to.be.within(14, 14 + 22 + 4);
  });

  it('tries spares in the order of the counts, and keeps only the one that cures', () => {
    const { drive, memory } = caspUnit([{ fails: slowIn(2) }]);
    drive(4000);
    expect(memory().blocks[0]).to.deep.include({ health: 'sound', sparesInUse: [2] });
    expect(memory().findings).to.have.length(1);
    const finding = {
      failedTests: [2],
      counts: [1, 3, 2],
      diagnosisCycles: 22,
      remedy: 'repaired',
      triedSpares: [1, 2],
    };
    expect(memory().findings[0]).to.deep.include(finding);
  });

  it('repairs two slow modules one after the other', () => {
    const { drive, memory } = caspUnit([{ fails: slowIn(0, 1) }]);
    drive(4000);
    expect(memory().blocks[0]).to.deep.include({ health: 'sound', sparesInUse: [1, 0] });
  });

  it('slows a block that no spare helps, and retires one that fails even then', () => {
    const { drive, memory, events } = caspUnit([
      { fails: slowIn(0), spares: [1] },
      { fails: () => [3], spares: [] },
    ]);
    drive(20_000);
    expect(memory().blocks.map(({ health, sparesInUse }) => [health, sparesInUse])).to.deep.equal([
      ['degraded', []],
      ['retired', []],
    ]);
    expect(memory().blocks[1]).to.include({ rounds: 2, missedIntervals: 0 });
    const news = events.filter(({ block }) => block === 1);
    expect(news.map(({ kind }) => kind)).to.deep.equal([
      'block-failed',
      'block-degraded',
      'block-failed',
      'block-retired',
    ]);
    for (const event of news) expect(eventFromWire(eventToWire(1, event))).to.deep.equal(event);
  });

  it('keeps its repairs through a clear and a restart, and its latest findings within their room', () => {
    const blocks = Array.from({ length: 20 }, () => ({ fails: slowIn(1), intervalMs: 20_000 }));
    const { drive, memory, unit, flash } = caspUnit(blocks);
    drive(20_000);
    expect([memory().findings.length, memory().findings[0].id, memory().lostFindings]).to.deep.equal([16, 5, 4]);
    expect(caspUnit(blocks, { flash }).memory()).to.deep.equal(memory());
    const dump = { identity: unit.identity, memory: unit.memory() };
    expect(decodeImage(encodeImage(dump))).to.deep.equal(dump);

    expect(unit.clear(unit.revision())).to.equal(true);
    const restarted = caspUnit(blocks, { flash });
    restarted.drive(20_000);
    expect(restarted.memory().findings).to.deep.equal([]);
    expect(restarted.memory().blocks[19]).to.deep.include({ sparesInUse: [1], rounds: 1 });
  });

  it('ends with the right spare and a readable flash, wherever the power is cut', () => {
    const cuts = [
      ...Array.from({ length: 110 }, (_, step) => ({ afterMs: 150 + 5 * step })),
      ...Array.from({ length: 130 }, (_, step) => ({ afterFlashBytes: 7 * step })),
    ];
    let cutWhileDriving = 0;
    for (const cut of cuts) {
      const { drive, memory, live, spans } = caspUnit([{ fails: slowIn(0) }]);
      if (!drive(3000, cut) && spans.length > 0) cutWhileDriving++;
      drive(3000);
      expect(memory().blocks[0], JSON.stringify(cut)).to.deep.include({ health: 'sound', sparesInUse: [0] });
      expect(memory().findings.map(({ remedy, triedSpares }) => [remedy, triedSpares])).to.deep.equal([
        ['repaired', [1, 2, 0]],
      ]);
      expect([live[0].setting.sparesInUse, live[0].lostStates]).to.deep.equal([[0], 0]);
    }
    expect(cutWhileDriving).to.be.above(150);
  });

  it('gives the block back before the key-off test, whenever the key is turned', () => {
    for (let driveMs = 100; driveMs < 300; driveMs += 3) {
      const { drive, spans, events, live } = caspUnit([{}], { choices: { keyOffBudgetMs: Infinity } });
      drive(driveMs);
      const [keyOnEnd, keyOffStart] = events.filter(({ kind }) => kind.startsWith('test-')).slice(1);
      const last = spans.at(-1) ?? { phase: 'resuming', untilMs: 0 };
      expect([last.phase, live[0].lostStates]).to.deep.equal(['resuming', 0]);
      expect(keyOffStart.timeMs - keyOnEnd.timeMs).to.be.within(Math.floor(last.untilMs), driveMs + 14 + 4 + 1);
    }
  });

  it('leaves the scan hardware to a test on demand that is still running', async () => {
    const { unit, drive, spans } = caspUnit([{}], { choices: { patterns: 200, attempts: 3, failMemory: 1000 } });
    unit.core.script = (session, run) => 1000 * run + session;
    const test = unit.runTest();
    drive(5000);
    expect((await test).sessionCount).to.equal(200);
    expect(spans).to.deep.equal([]);
    drive(5000);
    expect(spans).to.not.be.empty;
  });

  it('isolates one block at a time, keeps every budget at every moment, and restores every state', () => {
    for (let seed = 0; seed < 40; seed++) {
      const { spans, live, availability } = randomRig(seed);
      const [isolatedMs, tester] = [live.map(() => 0), spans.filter(({ phase }) => phase !== 'urgent work')];
      tester.forEach(({ block, phase, fromMs, untilMs }, index) => {
        expect(fromMs).to.be.at.least(tester[index - 1]?.untilMs ?? 0);
        isolatedMs[block] += untilMs - fromMs;
        if (phase === 'resuming') expect(isolatedMs[block]).to.be.at.most((1 - availability) * untilMs);
      });
      expect(live.map(({ lostStates }) => lostStates)).to.deep.equal(live.map(() => 0));
    }
  });

  it('would be caught if it gave a block back as its last test left it', () => {
    const { live } = caspUnit([{}]);
    live[0].stall();
    live[0].applyTests(0, TESTS);
    live[0].resume(new Int32Array(), 0);
    expect(live[0].lostStates).to.equal(1);
  });
});

describe('the CASP statechart', () => {
  it('has no state or transition that running units do not reach', () => {
    const taken = new Set();
    const inspect = (event) =>
      event.type === '@xstate.microstep' && event._transitions.forEach((step) => taken.add(step));
    for (let seed = 0; seed < 20; seed++) randomRig(seed, inspect);
    const untaken = statesUnder(caspStatechart.root)
      .flatMap(transitionsOf)
      .filter((step) => !taken.has(step));
    expect(untaken.map((step) => `${step.source.id}: ${labelOf(step)}`)).to.deep.equal([]);
    const entered = [...taken].flatMap(({ target }) => target ?? []);
    expect(entered).to.include.members(statesUnder(caspStatechart.root));
  });

  it('has no way from isolating a block to idling, or to its end, that does not restore the block', () => {
    const reached = new Set([caspStatechart.root.states.isolating]);
    for (const state of reached)
      if (state.key !== 'resuming') for (const { target } of transitionsOf(state)) reached.add(target[0]);
    expect([...reached].map(({ key }) => key)).to.have.members([
      'isolating',
      'testing',
      'comparing',
      'diagnosing',
      'recovering',
      'resuming',
    ]);
  });

  it('is drawn in the manual as it is', () =>
    expectCurrent(join(ROOT, 'docs/methods/casp.md'), (page) => {
      const block = /(<!-- statechart: casp -->\n\n```mermaid\n)[^`]*/;
      expect(page).to.match(block);
      return page.replace(block, (_, opening) => `${opening}${diagramOf(caspStatechart)}\n`);
    }));
});
