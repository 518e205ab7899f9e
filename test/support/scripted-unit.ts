import { Misr } from '../../bist/stumps/misr.js';
import { primitivePolynomial } from '../../bist/stumps/polynomial.js';
import { DEFAULT_SETTINGS, sessionCount } from '../../bist/stumps/settings.js';
import { Unit } from '../../ecu/unit.js';

export const SHIFTS = 9;
export const SCRIPTED_MISR = new Misr(primitivePolynomial(32), SHIFTS);

/** 16 sessions of one pattern. A session takes 10 cycles, and a cycle a millisecond. */
export const scriptedSettings = (choices = {}) => ({
  ...DEFAULT_SETTINGS,
  ...{ chains: 1, patterns: 16, sessionLength: 1, clockHz: 1000 },
  ...choices,
});

/**
 * The real firmware on logic that does as it is told. `script(session, run, test)` gives a session's wrong signature, or
 * nothing for a pass; `run` counts the session's runs within a key cycle or test on demand, and `test` those, from 1.
 * In a signature window, the session's first pattern gets that signature.
 */
export function scriptedUnit(choices, script, options = {}) {
  const settings = scriptedSettings(choices);
  const core = {
    script,
    test: 0,
    runs: [],
    begin() {
      this.test++;
      this.runs = new Array(sessionCount(settings)).fill(0);
    },
    flush: () => new Map(),
    flushPaths: () => new Map(),
    testCells: () => new Map(),
    load() {},
    apply(session) {
      return BigInt(this.script(session, ++this.runs[session], this.test) || 0);
    },
    applyEach(session, count) {
      return new BigUint64Array(count).fill(this.apply(session), 0, 1);
    },
  };
  const program = {
    settings,
    misr: SCRIPTED_MISR,
    timing: { shifts: SHIFTS },
    goldenSignatures: new BigUint64Array(sessionCount(settings)),
    paths: options.paths,
  };
  return new Unit({ unit: 'scripted', firmware: '0', planFingerprint: '' }, program, core, options);
}

/** Makes these the only upsets of each key cycle of a simulated unit. Their cycles count from its start. */
export function scriptUpsets(unit, upsets) {
  let start = 0;
  unit.core.radiation.begin = (_, cycle) => (start = cycle);
  unit.core.radiation.between = (from, until) =>
    upsets
      .map((upset) => ({ ...upset, cycle: start + upset.cycle }))
      .filter(({ cycle }) => cycle >= from && cycle < until);
}
