import { expect } from 'chai';
import fc from 'fast-check';
import { netCount } from '../../../bist/netlist/circuit.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { DEFAULT_SETTINGS } from '../../../bist/stumps/settings.js';
import { shiftCount } from '../../../bist/stumps/stumps.js';
import { Radiation, UPSET_TARGETS } from '../../../ecu/hardware/radiation.js';
import { wilsonInterval } from '../../../host/numbers/statistics.js';
import { buildStandInUnit, buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';
import { scriptUpsets } from '../../support/scripted-unit.js';

/** The published flow with two attempts, clock by clock, with backup registers and upsets. It returns every comparison. */
function clockByClock({ circuit, stumps, settings }, defects, upsets, references) {
  const chip = new ShiftModel(circuit, stumps, defects);
  const sessions = settings.patterns / settings.sessionLength;
  const bits = settings.reference.bits;
  const pick = ({ place }, count) => Math.floor(place * count);
  const due = (target, span = 1) =>
    upsets.filter((upset) => upset.target === target && upset.cycle >= cycle && upset.cycle < cycle + span);
  let cycle = 0;

  function strikeRegisters() {
    for (const upset of due('scan-cells')) chip.cells[pick(upset, chip.cells.length)] ^= 1;
    for (const upset of due('misr')) chip.misr ^= 1n << BigInt(pick(upset, settings.misrWidth));
  }
  function load(compacting) {
    for (let shift = 0; shift < chip.shifts; shift++, cycle++) {
      strikeRegisters();
      chip.launch = [...chip.cells];
      chip.shift(shift, compacting);
    }
  }
  function strikeGenerator(span) {
    for (const upset of due('generator', span)) chip.lfsr[chip.lfsr.length - 1 - pick(upset, chip.lfsr.length)] ^= 1;
  }
  function clockMisr() {
    chip.misr <<= 1n;
    if (chip.misr >> BigInt(settings.misrWidth)) chip.misr ^= stumps.misrPolynomial;
  }
  function compare(session) {
    const signature = chip.misr;
    if (settings.reference.scheme === 'full') return String(signature);
    if (settings.reference.scheme === 'shadow') {
      for (let shift = 0; shift < chip.shifts; shift++) clockMisr();
      return String(BigInt.asUintN(bits, chip.misr));
    }
    let parities = '';
    for (let bit = 0; bit < bits; bit++, cycle++, clockMisr())
      parities += chip.misr.toString(2).replaceAll('0', '').length % 2;
    return session === sessions - 1 ? String(signature) : parities;
  }

  const generator = new ShiftModel(circuit, stumps);
  const backups = Array.from({ length: sessions + 1 }, () => {
    const state = [...generator.lfsr];
    for (let pattern = 0; pattern < settings.sessionLength; pattern++) generator.load(false);
    return state;
  });
  const runs = [];
  for (let session = 0; session < sessions; session++) {
    const start = settings.reference.scheme === 'parity' ? chip.misr : 0n;
    for (let attempt = 1; attempt <= 2; attempt++) {
      if (attempt > 1 || session === 0) {
        chip.lfsr = [...backups[session]];
        strikeGenerator(chip.shifts);
        load(false);
      }
      chip.misr = start;
      for (let pattern = 1; pattern <= settings.sessionLength; pattern++) {
        const glitches = due('logic', chip.shifts + 1).map((upset) => ({
          kind: 'inverted',
          site: pick(upset, netCount(circuit)),
        }));
        chip.defects = [...defects, ...glitches];
        chip.capture();
        if (pattern === settings.sessionLength) chip.lfsr = [...backups[session + 1]];
        strikeGenerator(chip.shifts + 1);
        strikeRegisters();
        cycle++;
        load(true);
      }
      const signature = chip.misr;
      const digest = compare(session);
      const passed = !references || digest === references[session];
      runs.push({ session, attempt, signature, digest, passed });
      if (passed) break;
    }
  }
  return { runs, cycles: cycle };
}

describe('a simulated chip', () => {
  for (const reference of [{ scheme: 'full' }, { scheme: 'parity', bits: 2 }, { scheme: 'shadow', bits: 2 }]) {
    it(`fails, rolls back and takes its time as shifting clock by clock does, under upsets and ${reference.scheme} references`, () => {
      let mismatches = 0;
      fc.assert(
        fc.property(seeds(), (seed) => {
          const random = new Random(seed, 'upsets');
          const circuit = randomCircuit(seed);
          const plan = makePlan(circuit, {
            patterns: 18,
            sessionLength: 3,
            chains: 3,
            reference,
            rule: 'attempts',
            windowPatterns: 0,
            seed,
          });
          const period = shiftCount(plan.stumps) + 1;
          // Two patterns apart, so that no upset undoes another.
          const upsets = Array.from({ length: 12 }, (_, slot) => ({
            cycle: 3 * slot * period + random.below(period),
            target: random.pick([...UPSET_TARGETS, 'scan-cells']),
            place: random.fraction(),
          })).filter(() => random.chance(0.4));
          // A flipped load bit is modelled at the cell's output, where it would override a defect and miss the launch.
          const defects = upsets.some(({ target }) => target === 'scan-cells' || target === 'logic')
            ? []
            : randomDefects(circuit, seed, 1);

          const references = clockByClock(plan, [], []).runs.map(({ digest }) => digest);
          const expected = clockByClock(plan, defects, upsets, references);
          const unit = buildUnit(plan, { defects });
          const seen = [];
          scriptUpsets(unit, upsets);
          unit.events.subscribe(
            ({ kind, session, attempt, signature }) => kind === 'mismatch' && seen.push([session, attempt, signature]),
          );
          unit.runKeyCycle();
          const failing = expected.runs.filter(({ passed }) => !passed);
          expect(seen).to.deep.equal(failing.map(({ session, attempt, signature }) => [session, attempt, signature]));
          expect(unit.testCycles).to.equal(expected.cycles);
          mismatches += seen.length;
        }),
        { seed: 1, numRuns: 60 },
      );
      expect(mismatches).to.be.above(60);
    });
  }

  for (const count of [1, 3]) {
    it(`lets each of ${count} intermittent defects act with its probability, anew in every run`, () => {
      const circuit = randomCircuit(3);
      const plan = makePlan(circuit, { patterns: 1, sessionLength: 1, attempts: 1, misrWidth: 64 });
      const defects = Array.from(circuit.captures.subarray(0, count), (site) => ({
        kind: 'inverted',
        site,
        activation: 0.2,
      }));
      const { core } = buildUnit(plan, { defects });
      core.begin('test', 0);
      const failures = Array.from({ length: 2000 }, () => core.apply(0, 0)).filter(
        (signature) => signature !== plan.signatures[0],
      );
      const { low, high } = wilsonInterval(failures.length, 2000, 0.99);
      expect(1 - 0.8 ** count).to.be.within(low, high);
    });
  }

  it('stands more upsets in a session than the kernel has room for faulty sites', () => {
    const plan = makePlan(randomCircuit(3, 400), { patterns: 1024, sessionLength: 1024 });
    const upsetRate = (15 * 20_000) / (shiftCount(plan.stumps) + 1);
    expect(runKeyCycles(buildUnit(plan, { upsetRate }), 1).latestSlice.result).to.equal('failed');
    expect(() => buildUnit(plan, { upsetRate: 2 * upsetRate })).to.throw(RangeError, /limit of 16 a pattern/);
  });
});

describe('radiation', () => {
  it('comes at its rate, on its targets, and only within its window', () => {
    const radiation = new Radiation(1, 1e6);
    radiation.sources = [{ perMs: 5, targets: ['misr'], fromMs: 100, untilMs: 1100 }];
    radiation.begin('test', 7000);
    const upsets = Array.from({ length: 2000 }, (_, ms) =>
      radiation.between(7000 + 1000 * ms, 8000 + 1000 * ms),
    ).flat();
    expect(upsets.length).to.be.closeTo(5000, 3 * Math.sqrt(5000));
    expect(upsets.every(({ cycle, target }) => cycle >= 107_000 && cycle < 1_107_000 && target === 'misr')).to.equal(
      true,
    );
  });
});

describe('the stand-in for silicon', () => {
  it("passes as often as the rollback model says, for the published circuit's numbers", () => {
    const settings = {
      ...DEFAULT_SETTINGS,
      chains: 1,
      patterns: 10_000,
      sessionLength: 100,
      policy: 'stop',
      rule: 'attempts',
    };
    const unit = buildStandInUnit(settings, { shifts: 1122 }, 0.01);
    const passes = Array.from({ length: 1500 }, () => runKeyCycles(unit, 1).latestSlice).filter(
      ({ result }) => result === 'passed',
    );
    const { low, high } = wilsonInterval(passes.length, 1500, 0.99);
    expect(0.741863).to.be.within(low, high);
    expect(unit.testCycles / 20_000 / 1500).to.be.closeTo(513.018, 12);
  });
});
