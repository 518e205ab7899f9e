import { expect } from 'chai';
import fc from 'fast-check';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { shiftCount } from '../../../bist/stumps/stumps.js';
import { windowCycles } from '../../../bist/stumps/window-cost.js';
import { bankBytes } from '../../../ecu/firmware/memory/store.js';
import { blankFlash } from '../../../ecu/hardware/flash.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { signatureCount } from '../../../proto/signature-window.js';
import { randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';
import { scriptedSettings, scriptedUnit, scriptUpsets, SHIFTS } from '../../support/scripted-unit.js';

/** 8 sessions of 4 patterns. The test takes 329 ms, and a range 49. */
const CHOICES = { patterns: 32, sessionLength: 4, windowPatterns: 18 };
const unitWith = (script, choices, options) => scriptedUnit({ ...CHOICES, ...choices }, script, options);
const failing =
  (...sessions) =>
  (session) =>
    sessions.includes(session) && 100 + session;

/** Each range as its session, its length and its key cycle. */
const spell = (unit) =>
  unit
    .memory()
    .window?.ranges.map(
      ({ firstPattern, signatures, keyCycle }) => `${firstPattern / 4}x${signatures.length}@${keyCycle}`,
    )
    .join(' ');

describe('the signature window', () => {
  for (const reference of [{ scheme: 'full' }, { scheme: 'parity', bits: 2 }, { scheme: 'shadow', bits: 8 }]) {
    it(`holds what shifting clock by clock leaves of each pattern alone, under ${reference.scheme} references`, () => {
      let windows = 0;
      const property = fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed);
        const plan = makePlan(circuit, { patterns: 20, sessionLength: 3, windowPatterns: 25, chains: 3, reference });
        const defects = randomDefects(circuit, seed, 5);
        const { window, sessions } = runKeyCycles(buildUnit(plan, { defects }), 1).memory();
        expect(window ? signatureCount(window) : 0).to.equal(sessions.includes('failed') ? 25 : 0);
        const shifted = new ShiftModel(circuit, plan.stumps, defects).sessionSignatures(20, 1);
        for (const { firstPattern, signatures } of window?.ranges ?? [])
          expect(signatures).to.deep.equal(shifted.slice(firstPattern, firstPattern + signatures.length));
        if (window) windows++;
      });
      fc.assert(property, { seed: 1, numRuns: 30 });
      expect(windows).to.be.above(10);
    });
  }

  describe('on simulated silicon', () => {
    const circuit = randomCircuit(3);
    const plan = makePlan(circuit, { patterns: 4, sessionLength: 4, windowPatterns: 400, chains: 3 });
    const inverted = (activation) => [{ kind: 'inverted', site: circuit.captures[0], activation }];
    const signaturesOf = (unit) => unit.memory().window.ranges.flatMap(({ signatures }) => signatures);

    it('draws an intermittent defect anew in every repeat', () => {
      const golden = new ShiftModel(circuit, plan.stumps).sessionSignatures(4, 1);
      const signatures = signaturesOf(runKeyCycles(buildUnit(plan, { defects: inverted(0.4) }), 30));
      for (const [pattern, right] of golden.entries()) {
        const wrong = signatures.filter((signature, index) => index % 4 === pattern && signature !== right);
        expect(wrong.length).to.be.within(25, 55);
      }
    });

    it('lets an upset corrupt the one signature that it strikes', () => {
      const [quiet, struck] = [0, 1].map(() => buildUnit(plan, { defects: inverted(1) }));
      const lastUnload = runKeyCycles(quiet, 1).testCycles - shiftCount(plan.stumps);
      scriptUpsets(struck, [{ cycle: lastUnload + 1, target: 'misr', place: 0 }]);
      const [before, after] = [quiet, runKeyCycles(struck, 1)].map(signaturesOf);
      expect([...after.keys()].filter((index) => after[index] !== before[index])).to.deep.equal([399]);
    });
  });

  it('takes failed and retried sessions, lowest first and then in turn, and the last in part', () => {
    const unit = unitWith((session, run) => (session === 1 ? run === 1 && 7 : failing(6, 3)(session)));
    expect(spell(runKeyCycles(unit, 1))).to.equal('1x4@1 3x4@1 6x4@1 1x4@1 3x2@1');
  });

  it('takes sessions that found no room in the fail memory', () => {
    const unit = unitWith(failing(0, 1, 2, 3, 4, 5, 6, 7), { failMemory: 1 });
    expect(spell(runKeyCycles(unit, 1))).to.equal('0x4@1 1x4@1 2x4@1 3x4@1 4x2@1');
  });

  it('follows a test that stops, and a test on demand', async () => {
    expect(spell(runKeyCycles(unitWith(failing(2, 5), { policy: 'stop', windowPatterns: 8 }), 1))).to.equal(
      '2x4@1 2x4@1',
    );
    const unit = unitWith(failing(2), { windowPatterns: 3 });
    expect(await unit.runTest()).to.include({ result: 'failed', sessionCount: 8, failed: 1 });
    expect(spell(unit)).to.equal('2x3@0');
  });

  it('costs its cycles once, and as many as the plan says at worst', () => {
    for (const [patterns, ranges] of [
      [32, 5],
      [29, 18],
    ]) {
      const cycles = (windowPatterns) => runKeyCycles(unitWith(failing(7), { patterns, windowPatterns }), 5).testCycles;
      expect(cycles(18) - cycles(0))
        .to.equal(ranges * SHIFTS + 18 * (SHIFTS + 1))
        .and.equal(windowCycles(scriptedSettings({ ...CHOICES, patterns }), { shifts: SHIFTS }));
    }
  });

  it('keeps within each budget, goes on in later slots, and never holds the test up', () => {
    const budgets = { keyOnBudgetMs: 250, keyOffBudgetMs: 200 };
    const [unit, plain] = [18, 0].map((windowPatterns) => unitWith(failing(2), { ...budgets, windowPatterns }));
    const starts = [];
    unit.events.subscribe(({ kind, slot }) => kind === 'test-started' && starts.push([slot, unit.testCycles]));
    const { window, history } = runKeyCycles(unit, 8).memory();
    expect(signatureCount(window)).to.equal(18);
    expect(new Set(window.ranges.map(({ keyCycle }) => keyCycle)).size).to.be.above(1);
    expect(history).to.deep.equal(runKeyCycles(plain, 8).memory().history);
    for (const [index, [slot, start]] of starts.entries())
      expect((starts[index + 1]?.[1] ?? unit.testCycles) - start).to.be.at.most(slot === 'key-on' ? 250 : 200);
  });

  it('is not taken for upsets, even if they fail every attempt or one repeats another', () => {
    const random = new Random(1, 'storm');
    for (const choices of [{}, { rule: 'attempts' }, { attempts: 1 }]) {
      const unit = runKeyCycles(
        unitWith(() => random.chance(0.5) && random.uint32(), choices),
        20,
      );
      expect(unit.memory().records).to.not.be.empty;
      expect(spell(unit)).to.equal(undefined);
    }
    const twice = runKeyCycles(
      unitWith((session, run) => session === 1 && run === 1 && 7),
      2,
    );
    expect(spell(twice)).to.equal(undefined);
    expect(spell(runKeyCycles(twice, 1))).to.match(/^1x4@3/);
  });

  it('waits while a chain fails the flush', () => {
    const unit = unitWith(failing(2));
    unit.core.flush = () => new Map(unit.core.test <= 2 ? [[0, 0n]] : []);
    expect(spell(runKeyCycles(unit, 2))).to.equal(undefined);
    expect(spell(runKeyCycles(unit, 1))).to.match(/^2x4@3/);
  });

  it('is not taken with one pattern a session', () => {
    expect(spell(runKeyCycles(unitWith(failing(2), { sessionLength: 1 }), 1))).to.equal(undefined);
  });

  /** The first defect fails session 5. The second comes in key cycle 3, and gives `session` the signature 9. */
  const secondDefectIn = (session) => (own, _, test) => (test >= 3 && own === session ? 9 : failing(5)(own));

  for (const [title, session, failMemory, expected] of [
    ['gets a record', 1, 50, '1x4@3 5x4@3'],
    ['fails another session and finds no room', 1, 1, '1x4@3 5x4@3'],
    ['changes the same session and finds no room', 5, 1, '5x4@3 5x4@3'],
  ]) {
    it(`is taken again, once, for a second defect that ${title}`, () => {
      const unit = unitWith(secondDefectIn(session), { failMemory, windowPatterns: 8 });
      expect(spell(runKeyCycles(unit, 2))).to.equal('5x4@1 5x4@1');
      expect(spell(runKeyCycles(unit, 200))).to.equal(expected);
    });
  }

  it('gives up old ranges only as new ones come', () => {
    const unit = unitWith(failing(5), { keyOnBudgetMs: 450, windowPatterns: 16 });
    expect(signatureCount(runKeyCycles(unit, 6).memory().window)).to.equal(16);
    unit.core.script = failing(1, 5);
    const windows = Array.from({ length: 6 }, () => runKeyCycles(unit, 1).memory().window);
    const newRanges = windows.map(({ ranges }) => ranges.filter(({ keyCycle }) => keyCycle > 6).length);
    expect(windows.map(signatureCount)).to.deep.equal(Array(6).fill(16));
    expect(newRanges.some((count) => count > 0 && count < 4)).to.equal(true);
    expect(newRanges.at(-1)).to.equal(4);
  });

  it('adds little wear under an intermittent defect that keeps looking like a new permanent one', () => {
    const lifeOf = (windowPatterns) => {
      const taken = new Set();
      let bytes = 0;
      const flash = {
        ...blankFlash(bankBytes(scriptedSettings(CHOICES))),
        save: (from, until) => (bytes += until - from),
      };
      // Its records become permanent again in every 20 key cycles, so 50 times in all.
      const script = (session, _, test) => session < 3 && test % 20 !== 0 && 1 + session;
      const unit = unitWith(script, { windowPatterns }, { flash });
      for (let cycle = 0; cycle < 1000; cycle++) taken.add(runKeyCycles(unit, 1).memory().window?.ranges[0].keyCycle);
      taken.delete(undefined);
      return { bytes, windows: taken.size };
    };
    const [life, plain] = [lifeOf(64), lifeOf(0)];
    expect(life.windows).to.be.within(5, 10);
    expect(life.bytes / plain.bytes).to.be.below(1.1);
  });

  it('goes when its records age out and on a clear, also from flash, and comes anew', () => {
    const flash = blankFlash(4096);
    const unit = unitWith(
      (session, _, test) => (test === 1 || test > 5) && failing(2)(session),
      { ageingCycles: 3 },
      { flash },
    );
    const stored = () => spell(unitWith(failing(), {}, { flash }));
    runKeyCycles(unit, 3);
    expect(stored())
      .to.equal(spell(unit))
      .and.match(/^2x4@1/);
    expect(runKeyCycles(unit, 1).memory().records).to.deep.equal([]);
    expect([spell(unit), stored()]).to.deep.equal([undefined, undefined]);
    expect(spell(runKeyCycles(unit, 2))).to.match(/^2x4@6/);
    unit.clear(unit.revision());
    expect([spell(unit), stored()]).to.deep.equal([undefined, undefined]);
    expect(spell(runKeyCycles(unit, 1))).to.match(/^2x4@7/);
  });

  describe('under power cuts', () => {
    const copyOf = (flash) => ({ name: 'flash', bytes: Buffer.from(flash.bytes) });
    function unitOn(flash, testsDone) {
      const unit = unitWith(secondDefectIn(1), { windowPatterns: 8 }, { flash });
      unit.core.test = testsDone;
      return unit;
    }

    // The journal moves to the other bank every few commits, and in the smaller bank with each.
    for (const [kind, bank] of [
      ['afterFlashBytes', 200],
      ['afterFlashBytes', 400],
      ['afterMs', 400],
    ]) {
      it(`is the whole old one or the whole new one after a cut at any ${kind}, in banks of ${bank} bytes`, () => {
        const flash = blankFlash(bank);
        for (const [done, old, fresh] of [
          [0, undefined, '5x4 5x4'],
          [2, '5x4 5x4', '1x4 5x4'],
        ]) {
          const sessionsOf = (unit) => spell(unit)?.replaceAll(/@\d+/g, '');
          let cut = 0;
          for (; ; cut++) {
            const torn = copyOf(flash);
            const unit = unitOn(torn, done);
            if (unit.runKeyCycle({ ...USUAL_TRIP, powerCut: { [kind]: cut } })) break;
            expect([old, fresh], `cut at ${cut}`).to.include(sessionsOf(unit));
            expect(sessionsOf(runKeyCycles(unit, 1)), `cut at ${cut}`).to.equal(fresh);
            expect(unitOn(torn, 0).memory()).to.deep.equal(unit.memory());
          }
          expect(cut).to.be.above(300);
          runKeyCycles(unitOn(flash, done), 2);
        }
      });
    }
  });

  it('fits the flash at its largest', () => {
    const choices = { patterns: 5, windowPatterns: 16_384, misrWidth: 64 };
    const flash = blankFlash(bankBytes(scriptedSettings({ ...CHOICES, ...choices })));
    const unit = runKeyCycles(
      unitWith((session) => session === 1 && 2n ** 64n - 1n, choices, { flash }),
      1,
    );
    expect(unitWith(failing(), choices, { flash }).memory().window).to.deep.equal(unit.memory().window);
    expect(unit.memory().window.ranges).to.have.length(16_384);
  });
});
