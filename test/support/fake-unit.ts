import { Subject } from 'rxjs';
import { Random } from '../../bist/random.js';

export const IDENTITY = { unit: 'brake-0042', firmware: 'bisd 0.1.0', planFingerprint: '9f31c2d044b07e1a' };

/** What test/samples/version-1.dump holds: a little of everything. */
export const SAMPLE_DUMP = {
  identity: IDENTITY,
  memory: {
    keyCycle: 813,
    completedTests: 812,
    capacity: 3,
    overflowCount: 2,
    records: [
      {
        id: 4,
        session: 0,
        signature: 0x1c0ffeen,
        startSignature: 0n,
        classification: 'transient',
        status: 0x20,
        occurrences: 1,
        firstKeyCycle: 790,
        lastKeyCycle: 790,
        conditions: { timeMs: 1_422_000_000, temperatureC: -12, supplyMv: 11_900 },
      },
      {
        id: 6,
        session: 2,
        signature: 0xfedcba9876543210n,
        startSignature: 0x8000000000000001n,
        classification: 'permanent',
        status: 0xaf,
        occurrences: 4,
        firstKeyCycle: 812,
        lastKeyCycle: 813,
        conditions: { timeMs: 5_461_600_000, temperatureC: 96, supplyMv: 13_800 },
      },
    ],
    unknownRecords: [{ id: 5, kind: 200, bytes: Uint8Array.of(0, 1, 254, 255) }],
    sessions: ['retried', 'passed', 'failed', 'failed', 'passed', 'failed', 'not-recorded'],
    overflowSignatures: [{ sessions: [3, 5], signature: 0xdeadbeefn }],
    history: [
      { keyCycle: 812, slot: 'key-on', firstSession: 0, sessionCount: 4, retried: 1, failed: 2, result: 'failed' },
      { keyCycle: 813, slot: 'key-off', firstSession: 4, sessionCount: 2, retried: 0, failed: 1, result: 'incomplete' },
    ],
  },
};

/** The memory of a well-used unit with a defect that fails every session. */
export function fullMemory({ seed = 1, records = 50, sessions = 512, signatureBits = 32 } = {}) {
  const random = new Random(seed, 'memory');
  const keyCycle = 20_000;
  const overflowed = Array.from({ length: Math.max(0, sessions - records) }, (_, index) => records + index);
  return {
    keyCycle,
    completedTests: keyCycle,
    capacity: records,
    overflowCount: 200 * overflowed.length,
    records: Array.from({ length: records }, (_, index) => ({
      id: 1000 + index,
      session: index % sessions,
      signature: random.bits(signatureBits),
      startSignature: 0n,
      classification: random.pick(['permanent', 'permanent', 'intermittent', 'transient']),
      status: 0xaf,
      occurrences: 1 + random.below(400),
      firstKeyCycle: keyCycle - random.below(200),
      lastKeyCycle: keyCycle,
      conditions: { timeMs: 3e10 + random.below(1e9), temperatureC: random.below(165) - 40, supplyMv: 13_800 },
    })),
    unknownRecords: [],
    sessions: Array.from({ length: sessions }, () => 'failed'),
    overflowSignatures: Array.from({ length: 8 }, (_, register) => ({
      sessions: overflowed.filter((session) => session % 8 === register),
      signature: random.bits(signatureBits),
    })),
    history: Array.from({ length: 16 }, (_, index) => ({
      keyCycle: keyCycle - 15 + index,
      slot: 'key-on',
      firstSession: 0,
      sessionCount: sessions,
      retried: 0,
      failed: sessions,
      result: 'failed',
    })),
  };
}

/** Stands in for the firmware behind the link server. */
export class FakeUnit {
  identity = IDENTITY;
  events = new Subject();
  testsRun = 0;
  /** What a test on demand waits for. */
  duringTest = () => Promise.resolve();
  #revision = 7;
  #memory;

  constructor(memory = fullMemory()) {
    this.#memory = memory;
  }

  revision() {
    return this.#revision;
  }

  memory() {
    return this.#memory;
  }

  dump() {
    return { identity: this.identity, memory: this.#memory };
  }

  change(changes) {
    this.#memory = { ...this.#memory, ...changes };
    this.#revision++;
  }

  async runTest() {
    this.testsRun++;
    await this.duringTest();
    const { keyCycle, sessions } = this.#memory;
    const counts = { firstSession: 0, sessionCount: sessions.length, retried: 1, failed: 2 };
    return { keyCycle, slot: 'on-demand', ...counts, result: 'failed' };
  }

  clear(revision) {
    if (revision !== this.#revision) return false;
    const sessions = this.#memory.sessions.map(() => 'not-recorded');
    const lists = { records: [], unknownRecords: [], overflowSignatures: [], history: [] };
    this.change({ ...lists, sessions, completedTests: 0, overflowCount: 0 });
    return true;
  }
}
