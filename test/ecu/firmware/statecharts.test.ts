import { join } from 'node:path';
import { expect } from 'chai';
import { createActor, createMachine, SimulatedClock } from 'xstate';
import { getShortestPaths } from 'xstate/graph';
import { Random } from '../../../bist/random.js';
import { PathLayout } from '../../../bist/scan/reconfigurable/layout.js';
import { runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { ROOT } from '../../support/environment.js';
import { expectCurrent } from '../../support/generated.js';
import { scriptedUnit } from '../../support/scripted-unit.js';
import { diagramOf, labelOf, STATECHARTS, statesUnder, transitionsOf } from '../../support/statecharts.js';

const describeTransition = (transition) => `${transition.source.id}: ${labelOf(transition)}`;

/** A unit with random settings, upsets, and hard and intermittent defects. */
function randomUnit(seed, inspect) {
  const random = new Random(seed, 'unit');
  const keyOnBudgetMs = random.pick([0, 60, Infinity, Infinity]);
  const choices = {
    attempts: random.pick([1, 2, 3]),
    failMemory: random.pick([2, 50]),
    overflowSignatures: random.pick([0, 2]),
    policy: random.pick(['fill', 'fill', 'stop']),
    keyOnBudgetMs,
    keyOffBudgetMs: keyOnBudgetMs === 0 ? 90 : 0,
    cellTests: seed % 5 === 1 ? 'full' : undefined,
    ...(seed % 3 === 0 && { patterns: 32, sessionLength: 2, windowPatterns: 7 }),
  };
  const activations = Array.from({ length: 16 }, () => random.pick([0, 0, 0, 0, 0, 0, 0.5, 1]));
  const script = (session) =>
    random.chance(0.05) ? random.uint32() : random.chance(activations[session]) && 100 + session;
  const unit = scriptedUnit(choices, script, {
    inspect,
    paths: seed % 4 === 0 ? new PathLayout([3, 3], 2) : undefined,
  });
  if (seed % 10 === 0) unit.core.flush = () => new Map([[0, 0n]]);
  if (seed % 10 === 1) unit.core.testCells = (step) => new Map([[0, { step, wrongBits: 1, firstWrong: 0 }]]);
  return { choices, unit };
}

describe('the statecharts', () => {
  it('have no state or transition that running units do not reach', async () => {
    const taken = new Set();
    const inspect = (event) =>
      event.type === '@xstate.microstep' && event._transitions.forEach((step) => taken.add(step));
    for (let seed = 0; seed < 60; seed++) await runKeyCycles(randomUnit(seed, inspect).unit, 6).runTest();

    for (const { root } of [STATECHARTS.keyCycle, STATECHARTS.controller, STATECHARTS.cellTests]) {
      const states = statesUnder(root);
      const entered = new Set([root.initial, ...taken].flatMap(({ target }) => target ?? []));
      expect(states.filter((state) => !entered.has(state)).map(({ id }) => id)).to.deep.equal([]);
      expect(
        states
          .flatMap(transitionsOf)
          .filter((step) => !taken.has(step))
          .map(describeTransition),
      ).to.deep.equal([]);
    }
  });

  it('have no transition of the link that some order of requests does not take', async () => {
    const { events, implementations } = STATECHARTS.link;
    const [random, taken] = [new Random(1), new Set()];
    const inspect = (event) =>
      event.type === '@xstate.microstep' && event._transitions.forEach((step) => taken.add(step));
    const machine = STATECHARTS.link.provide({
      actions: Object.fromEntries(Object.keys(implementations.actions).map((name) => [name, () => undefined])),
      guards: Object.fromEntries(Object.keys(implementations.guards).map((name) => [name, () => random.chance(0.5)])),
      delays: { delayLeft: 1000 },
    });
    const work = () => (random.chance(0.5) ? Promise.resolve({}) : Promise.reject(new Error()));
    const requests = [
      ...events.filter((type) => !type.startsWith('xstate')),
      'challenge',
      'challenge',
      'unlock',
      'unlock',
    ];
    for (let line = 0; line < 20; line++) {
      const clock = new SimulatedClock();
      const actor = createActor(machine, { input: { work, unlockLifeMs: 10_000 }, clock, inspect }).start();
      for (let step = 0; step < 250; step++) {
        actor.send({ type: random.pick(requests) });
        if (random.chance(0.1)) clock.increment(10_000);
        if (random.chance(0.2)) await new Promise(setImmediate);
      }
    }
    const untaken = [machine.root, ...statesUnder(machine.root)]
      .flatMap(transitionsOf)
      .filter((step) => !taken.has(step));
    expect(untaken.map(describeTransition)).to.deep.equal([]);
  });

  it('let the controller end a test from every state, and call it complete only after its last session', () => {
    const events = ['flushed', 'mismatch', 'done', 'deadline'].map((type) => ({ type }));
    const loops = ['chainsInDoubt', 'settingsRemain', 'cellsUntested', 'chainsBroken', 'windowDueAndFits'];
    const loopsEnd = Object.fromEntries(loops.map((name) => [name, () => false]));
    // Without the spare time that follows, these two states tell how the test ended.
    const { config, implementations } = STATECHARTS.controller;
    const states = { ...config.states, completed: { type: 'final' }, stopped: { type: 'final' } };
    const controller = createMachine({ ...config, states }, implementations);
    const names = Object.keys(implementations.guards).filter((name) => !loops.includes(name));
    const ends = new Set();
    for (let answers = 0; answers < 2 ** names.length; answers++) {
      const says = (name) => Boolean((answers >> names.indexOf(name)) & 1);
      const machine = controller.provide({
        guards: { ...loopsEnd, ...Object.fromEntries(names.map((name) => [name, () => says(name)])) },
      });
      const finished = getShortestPaths(machine, { events, input: {} }).filter(({ state }) => state.status === 'done');
      expect(finished).to.not.be.empty;
      for (const { state, steps } of finished) {
        ends.add(state.value);
        const ranToEnd = steps.at(-1).event.type === 'done' && steps.at(-2).state.value === 'running';
        if (state.value === 'completed') expect(ranToEnd || says('lastSession')).to.equal(true);
      }
    }
    expect([...ends]).to.have.members(['completed', 'stopped', 'suspended']);
  });

  it('keep every unit within its memory, and every overflow signature free of upsets', () => {
    for (let seed = 0; seed < 100; seed++) {
      const { choices, unit } = randomUnit(seed);
      const { records, overflowSignatures } = runKeyCycles(unit, 20).memory();
      const distinct = new Set(records.map(({ session, signature }) => `${session} ${signature}`));
      expect(records.length).to.equal(distinct.size).and.be.at.most(choices.failMemory);
      if (choices.attempts === 1) continue;
      for (const { sessions, signature } of overflowSignatures) {
        expect(signature).to.equal(sessions.reduce((sum, session) => (sum << 1n) ^ BigInt(100 + session), 0n));
      }
    }
  });

  it('are drawn in the manual as they are', () =>
    expectCurrent(join(ROOT, 'docs/reference/firmware.md'), (page) =>
      Object.entries(STATECHARTS).reduce((text, [name, machine]) => {
        const block = new RegExp(`(<!-- statechart: ${name} -->\n\n\`\`\`mermaid\n)[^\`]*`);
        expect(text).to.match(block);
        return text.replace(block, (_, opening) => `${opening}${diagramOf(machine)}\n`);
      }, page),
    ));
});
