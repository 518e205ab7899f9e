import { expect } from 'chai';
import { Random } from '../../../../bist/random.js';
import { bankBytes } from '../../../../ecu/firmware/memory/store.js';
import { blankFlash } from '../../../../ecu/hardware/flash.js';
import { USUAL_TRIP } from '../../../../ecu/unit.js';
import { runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { scriptedSettings, scriptedUnit } from '../../../support/scripted-unit.js';

const CHOICES = { failMemory: 3, patterns: 8, overflowSignatures: 2, ageingCycles: 1 };
/** So small that the journal moves to the other bank every few commits. */
const SMALL_BANK = 512;

/** Upsets, then a defect that displaces them and overflows the memory. */
const script = (session, run, test) =>
  test >= 2 && session >= 3 ? 100 + session : session % 3 === 0 && run === 1 && 10 * test + session;

const copyOf = (flash) => ({ name: 'flash', bytes: Buffer.from(flash.bytes) });
const stateOf = (unit) =>
  JSON.stringify([unit.revision(), unit.memory()], (_, value) => (typeof value === 'bigint' ? `${value}` : value));

function unitOn(flash, testsDone) {
  const unit = scriptedUnit(CHOICES, script, { flash });
  unit.core.test = testsDone;
  return unit;
}

/** Runs a key cycle undisturbed. Returns what the firmware held in RAM as each write ended, and the bytes written by then. */
function writesOfCycle(flash, testsDone) {
  const writes = [];
  let bytes = 0;
  const save = (from, until) => {
    const isErase = flash.bytes.subarray(from, until).every((byte) => byte === 0xff);
    writes.push({ bytes: (bytes += until - from), isErase, state: stateOf(unit) });
  };
  const unit = unitOn({ ...flash, save }, testsDone);
  const before = { bytes: 0, isErase: false, state: stateOf(unit) };
  unit.runKeyCycle();
  return [before, ...writes];
}

describe('the journal in flash', () => {
  it('holds exactly the last whole commit after a power cut at any byte of any write or erase, and works on', () => {
    const flash = blankFlash(SMALL_BANK);
    let erases = 0;
    for (let done = 0; done < 3; done++) {
      const start = copyOf(flash);
      const writes = writesOfCycle(flash, done);
      erases += writes.filter(({ isErase }) => isErase).length;
      for (let afterFlashBytes = 0; afterFlashBytes < writes.at(-1).bytes; afterFlashBytes++) {
        const torn = copyOf(start);
        const unit = unitOn(torn, done);
        expect(unit.runKeyCycle({ ...USUAL_TRIP, powerCut: { afterFlashBytes } })).to.equal(false);
        // A frame whose last bytes are to stay erased is whole before they are written.
        const pending = writes.find(({ bytes }) => bytes > afterFlashBytes);
        const committed = writes.findLast(({ bytes, isErase }) => bytes <= afterFlashBytes && !isErase);
        const allowed = pending.bytes - afterFlashBytes === 1 ? [committed.state, pending.state] : [committed.state];
        expect(stateOf(unit), `cut after ${afterFlashBytes} bytes`).to.be.oneOf(allowed);
        unit.runKeyCycle();
        expect(stateOf(unitOn(torn, 0))).to.equal(stateOf(unit));
      }
    }
    expect(erases).to.be.above(1);
  });

  it('survives cut after cut, during recovery too, and never loses a permanent record', () => {
    const random = new Random(1, 'cuts');
    const unit = unitOn(blankFlash(SMALL_BANK), 0);
    let permanent = [];
    for (let cycle = 0; cycle < 1500; cycle++) {
      unit.runKeyCycle({ ...USUAL_TRIP, powerCut: { afterFlashBytes: random.below(1500) } });
      const now = unit.memory().records.filter(({ classification }) => classification === 'permanent');
      expect(now.map(({ id }) => id)).to.include.members(permanent);
      expect(now.every(({ session, signature }) => signature === BigInt(100 + session))).to.equal(true);
      permanent = now.map(({ id }) => id);
    }
    expect(permanent).to.have.length(3);
  });

  it('leaves a test that loses power incomplete, and goes on with it', () => {
    const unit = scriptedUnit({}, (session, run) => session === 2 && run === 1 && 7);
    unit.runKeyCycle({ ...USUAL_TRIP, powerCut: { afterMs: 120 } });
    expect(unit.memory().completedTests).to.equal(0);
    expect(unit.latestSlice).to.include({ result: 'incomplete', sessionCount: 3 });
    expect(runKeyCycles(unit, 1).latestSlice).to.include({ result: 'passed', firstSession: 3 });
  });

  it('keeps a clear across a restart', () => {
    const flash = blankFlash(SMALL_BANK);
    const unit = runKeyCycles(unitOn(flash, 0), 3);
    unit.clear(unit.revision());
    expect(stateOf(unitOn(flash, 0))).to.equal(stateOf(unit));
  });

  it('refuses a flash that was damaged otherwise, rather than drop what follows the damage', () => {
    const flash = blankFlash(4096);
    runKeyCycles(unitOn(flash, 0), 2);
    for (const at of [20, 200]) {
      const damaged = copyOf(flash);
      damaged.bytes[at] ^= 0x10;
      expect(() => unitOn(damaged, 0)).to.throw(/flash: was altered or damaged/);
    }
  });

  it('writes no more for a record in a memory of 4,000 entries than in one of 500', () => {
    const bytesARecord = (entries) => {
      const choices = { patterns: entries, failMemory: entries };
      let bytes = 0;
      const flash = {
        ...blankFlash(bankBytes(scriptedSettings(choices))),
        save: (from, until) => (bytes += until - from),
      };
      const unit = runKeyCycles(
        scriptedUnit(choices, (session) => 1 + session, { flash }),
        1,
      );
      expect(unit.memory().records).to.have.length(entries);
      return bytes / entries;
    };
    expect(bytesARecord(4000))
      .to.be.below(3 * bytesARecord(500))
      .and.below(500);
  });
});
