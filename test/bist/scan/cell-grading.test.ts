import { expect } from 'chai';
import { Random } from '../../../bist/random.js';
import {
  CELL_TEST_TIERS,
  circumstances,
  flushTest,
  FOR_OPENS,
  gradeFault,
  stepsTest,
  twoCycleTest,
} from '../../../bist/scan/cell-grading.js';
import { ChainUnderTest } from '../../../bist/scan/chain-response.js';
import { CLOCKINGS } from '../../../bist/scan/internal/clocking.js';
import { internalFaults, parseInternalFault } from '../../../bist/scan/internal/faults.js';
import { FaultyCell } from '../../../bist/scan/internal/faulty-cell.js';
import { SCHEMATICS } from '../../../bist/scan/internal/schematic.js';
import { CELL_STEPS, sequenceOf } from '../../../bist/scan/internal/sequence.js';
import { Pin } from '../../../bist/scan/internal/switches.js';
import { passBits, switchFault } from '../../../bist/scan/passage.js';

const { plain, resettable } = SCHEMATICS;
const faultOf = (text) => parseInternalFault(resettable, ...`scan-cell-${text}`.split(' '));
const opensOf = (transistors, terminals = ['source', 'drain']) =>
  transistors.split(' ').flatMap((name) => terminals.map((terminal) => `${name}.${terminal}`));
const always = (test, text, schematic = plain) => circumstances(schematic, faultOf(text)).every(test);
const never = (test, text, schematic = plain) => !circumstances(schematic, faultOf(text)).some(test);

/** The steps that fail in every circumstance, and those that fail in any. */
function failingSteps(text, tests = 'full') {
  const chain = new ChainUnderTest(sequenceOf(tests, 7), 6);
  const runs = circumstances(resettable, faultOf(text)).map((fault) =>
    chain.failuresIn(chain.scanOut([fault])).map(({ step }) => step),
  );
  const [sure, possible] = ['every', 'some'].map((how) =>
    CELL_STEPS.filter((step) => runs[how]((steps) => steps.includes(step))),
  );
  return { sure, possible };
}

describe('the switch-level scan cell', () => {
  it('has the published numbers of transistors and faults', () => {
    const count = (...kinds) =>
      internalFaults(
        plain,
        kinds.map((kind) => `scan-cell-${kind}`),
      ).length;
    expect([plain.transistors.length, plain.nodes.length, resettable.transistors.length]).to.deep.equal([34, 22, 38]);
    expect([count('stuck-at-0', 'stuck-at-1'), count('stuck-on'), count('bridge'), count('open')]).to.deep.equal([
      44, 34, 231, 102,
    ]);
  });

  it('is a flip-flop when it is sound, under any clocking', () => {
    for (const [name, schematic] of Object.entries(SCHEMATICS)) {
      for (const winner of [0, 1]) {
        const [cell, random] = [new FaultyCell(schematic, undefined, winner), new Random(name)];
        let [state, before] = [cell.next(cell.start, CLOCKINGS.normal, 0), 0];
        for (let cycle = 0; cycle < 2000; cycle++) {
          const [clocking, inputs] = [random.pick(Object.values(CLOCKINGS)), random.below(8)];
          const isReset = clocking.pulse?.pin === 'CD' && schematic === resettable;
          state = cell.next(state, clocking, inputs);
          expect(cell.output(state)).to.equal(Number(!isReset && (before & (before & Pin.TE ? Pin.TI : Pin.D)) > 0));
          before = inputs;
        }
      }
    }
  });

  it('passes every test when it is sound', () => {
    const tests = [
      ...Object.values(CELL_TEST_TIERS),
      ...['full', 'low-power'].map((own) => flushTest(sequenceOf(own, 7))),
    ];
    expect(tests.filter((test) => circumstances(resettable).some(test))).to.be.empty;
  });

  it('acts alike with and without a reset until that is used', () => {
    const { bits, clockings } = sequenceOf('full', 4, FOR_OPENS);
    for (const fault of internalFaults(plain, ['scan-cell-open', 'scan-cell-stuck-on'])) {
      const [one, other] = [plain, resettable].map((schematic) =>
        passBits(switchFault(new FaultyCell(schematic, fault, 0), 0, 5), bits, clockings).join(''),
      );
      expect(one, fault.part).to.equal(other);
    }
  });
});

describe("the thesis's examples", () => {
  it('CP1 stuck at 0 passes at full speed, and sends the stream on a cycle early at half speed', () => {
    const bits = Uint8Array.from('00110011', Number);
    for (const fault of circumstances(plain, faultOf('stuck-at-0 CP1'))) {
      const shown = (clocking) => passBits(fault, bits, new Array(8).fill(clocking)).join('').slice(1);
      expect([shown(CLOCKINGS.normal), shown(CLOCKINGS.half)]).to.deep.equal(['0011001', '0110011']);
    }
  });

  it('an open drain of MP08 passes five steps, and turns a stored 0 to 1 in the sixth', () => {
    expect(failingSteps('open MP08.drain').possible).to.deep.equal(['slow', 'lopsided']);
    for (const fault of circumstances(plain, faultOf('open MP08.drain'))) {
      const shown = passBits(fault, Uint8Array.of(0, 1, 0), [CLOCKINGS.normal, CLOCKINGS.slow, CLOCKINGS.slow]);
      expect([...shown.subarray(1)]).to.deep.equal([1, 1]);
    }
  });

  it('a bridge from N4 to Q is never detected', () => {
    expect(gradeFault(resettable, faultOf('bridge N4-Q'))).to.equal('missed');
  });

  it('a wired AND of D and CPN keeps Q at 1 when D falls', () => {
    const cell = new FaultyCell(plain, faultOf('bridge D-CPN'), 0);
    const last = [Pin.D, Pin.D, 0, 0].reduce((state, inputs) => cell.next(state, CLOCKINGS.normal, inputs), cell.start);
    expect(cell.output(last)).to.equal(1);
  });
});

describe("the thesis's catches", () => {
  it('half speed alone finds a master that does not close, and loses no stuck node or transistor', () => {
    const { flush, halfSpeed } = CELL_TEST_TIERS;
    for (const text of ['stuck-at-0 CP1', 'bridge DP-N1', 'stuck-on MP02', 'stuck-on MN02'])
      expect(never(flush, text) && always(halfSpeed, text), text).to.equal(true);
    for (const fault of internalFaults(plain, ['scan-cell-stuck-at-0', 'scan-cell-stuck-at-1', 'scan-cell-stuck-on']))
      expect(circumstances(plain, fault).filter(flush).every(halfSpeed), fault.part).to.equal(true);
  });

  for (const [step, opens] of Object.entries({
    zeros: ['MP05.gate'],
    pairs: [...opensOf('MP12', ['gate', 'source', 'drain']), ...opensOf('N14')],
    'hold-high': ['MN06.gate'],
    'hold-low': ['MN02.gate'],
    slow: opensOf('MP03 MP04 MP08 N04'),
  })) {
    it(`the step ${step} finds ${opens.join(', ')}, in both variants`, () => {
      for (const tests of ['full', 'low-power'])
        for (const open of opens) expect(failingSteps(`open ${open}`, tests).sure, open).to.include(step);
    });
  }

  it('the gates of MN06 and MN02 pass until the clock has been held', () => {
    for (const open of ['MN06.gate', 'MN02.gate'])
      expect(failingSteps(`open ${open}`).possible[0]).to.equal('hold-high');
  });

  it('the first and third scan-enable tests find the open drains of MP01E and MN01E', () => {
    expect(always(twoCycleTest('X1 0X 10'), 'open MP01E.drain')).to.equal(true);
    expect(always(twoCycleTest('1X X0 01'), 'open MN01E.drain')).to.equal(true);
  });

  it('each reset flush finds the opens of its own transistor, which no other step does', () => {
    for (const [transistor, step] of Object.entries({ P09: 'reset-high', P13: 'reset-low' }))
      for (const open of opensOf(transistor, ['gate', 'source', 'drain']))
        expect(failingSteps(`open ${open}`), open).to.deep.equal({ sure: [step], possible: [step] });
  });

  it('a reset that outlasts the falling edge hides an open of P09', () => {
    const sequence = sequenceOf('full', 7, ['reset-high']);
    const late = { ...CLOCKINGS.resetWhileHigh, pulse: { pin: 'CD', from: 5, until: 25 } };
    const clockings = sequence.clockings.map((own) => (own.pulse ? late : own));
    expect(never(flushTest({ ...sequence, clockings }), 'open P09.drain', resettable)).to.equal(true);
  });
});

describe('the coverage of opens', () => {
  const graded = (physics) =>
    internalFaults(plain, ['scan-cell-open']).map((fault) => ({ ...fault, grade: gradeFault(plain, fault, physics) }));
  const partsIn = (faults, ...grades) => faults.filter(({ grade }) => grades.includes(grade)).map(({ part }) => part);
  const passGates = opensOf('MP02 MN02 MP06 MN06');

  it('is all but the eight in the pass gates, and six of them need the lopsided clock', () => {
    const faults = graded();
    expect(partsIn(faults, 'missed')).to.have.members(passGates);
    expect(partsIn(faults, 'possibly')).to.be.empty;
    expect(partsIn(faults, 'lopsided')).to.have.members(opensOf('MP03 MN03 MP04 MN04 MP08 MN08', ['gate']));
  });

  it("loses the keepers' gates if an open gate follows sooner than a node leaks", () => {
    expect(partsIn(graded({ gateLag: 6, retention: 30 }), 'missed', 'possibly')).to.have.members([
      ...passGates,
      ...opensOf('MP03 MN03 MP04 MN04 MP07 MN07 MP08 MN08', ['gate']),
    ]);
  });

  it("loses all 16 in the keepers' sources and drains without a slow clock", () => {
    const { pins, enable } = CELL_TEST_TIERS;
    const others = stepsTest(...FOR_OPENS.filter((step) => step !== 'slow'), 'enable');
    for (const open of opensOf('MP03 MN03 MP04 MN04 MP07 MN07 MP08 MN08')) {
      expect(always(stepsTest(...FOR_OPENS), `open ${open}`), open).to.equal(true);
      for (const test of [others, pins, enable]) expect(never(test, `open ${open}`), open).to.equal(true);
    }
  });
});
