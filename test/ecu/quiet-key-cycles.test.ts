import { expect } from 'chai';
import { parseChipDefect } from '../../bist/chip/chip-defect.js';
import { makePlan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { bankBytes } from '../../ecu/firmware/memory/store.js';
import { blankFlash } from '../../ecu/hardware/flash.js';
import { QuietKeyCycles } from '../../ecu/quiet-key-cycles.js';
import { USUAL_TRIP } from '../../ecu/unit.js';
import { buildUnit } from '../../host/simulation/simulated-unit.js';
import { randomChainDefects, randomDefects } from '../support/random-circuit.js';
import { circuit, randomPlan } from '../support/random-life.js';

/** Set it to several thousand after a change to the firmware's state. */
const LIVES = Number(process.env.BISD_LIVES ?? 6);

/** Returns how many of the key cycles were simulated. */
function driveSkipping(unit, keyCycles, trip = USUAL_TRIP) {
  const quiet = new QuietKeyCycles(unit);
  let lived = 0;
  for (let left = keyCycles; left > 0; lived++) {
    unit.runKeyCycle(trip);
    for (const skip of quiet.skip(--left)) left -= skip.keyCycles;
  }
  return lived;
}

const stateOf = (unit) => ({
  memory: unit.memory(),
  counters: unit.store.counters,
  entries: unit.store.findings.records.snapshot(),
  window: unit.store.findings.window.progress,
  position: unit.store.findings.position,
  cycles: unit.cycles,
  elapsedMs: unit.elapsedMs,
});

function randomChip(random) {
  const inLogic = randomDefects(circuit, random.uint32(), random.below(4));
  const activation = random.pick([1, 1, 1, 1, 0.5]);
  const inCell = parseChipDefect(circuit, `scan-cell-stuck-on:${circuit.names[0]},MP02`);
  const inScanPath = random.pick([[], [], [], [], randomChainDefects(circuit, random.uint32(), 1), [inCell]]);
  return [...inLogic.map((defect) => ({ ...defect, activation })), ...inScanPath];
}

describe('skipping quiet key cycles', () => {
  it('leaves a unit exactly as living through them does, whatever its plan, defects and upsets', function () {
    this.timeout(0);
    let [lived, total] = [0, 0];
    for (let seed = 0; seed < LIVES; seed++) {
      const random = new Random(seed, 'quiet');
      const plan = randomPlan(random, 1 + (seed % 2));
      const [skipping, living] = [0, 1].map(() => buildUnit(plan, { seed }));
      for (let leg = 0; leg < 3; leg++) {
        const [defects, keyCycles] = [randomChip(random), random.pick([20, 90, 270])];
        const trip = { ...USUAL_TRIP, driveMs: 1e6 * random.fraction() };
        const sources = [{ perMs: random.pick([0, 1e-5, 1e-4]) }, { perMs: 2e-4, fromMs: 30, untilMs: 60 }];
        for (const { core } of [skipping, living]) {
          core.setDefects(defects);
          core.radiation.sources = sources.slice(0, 1 + (seed % 3 === 0));
        }
        lived += driveSkipping(skipping, keyCycles, trip);
        for (let done = 0; done < keyCycles; done++) living.runKeyCycle(trip);
        total += keyCycles;
        expect(stateOf(skipping), `seed ${seed}, leg ${leg}`).to.deep.equal(stateOf(living));
      }
    }
    expect(lived).to.be.below(total / 2);
  });

  it('simulates only a few of a million key cycles of a saturated memory, and keeps the flash whole', () => {
    const plan = makePlan(circuit, { patterns: 256, failMemory: 4 });
    const flash = blankFlash(bankBytes(plan.settings));
    const defects = [{ kind: 'inverted', site: circuit.pins[circuit.firstPin[circuit.captures[0]]], activation: 1 }];
    const unit = buildUnit(plan, { defects, flash });
    expect(driveSkipping(unit, 1e6)).to.be.below(30);
    expect(unit.memory()).to.include({ keyCycle: 1e6, completedTests: 1e6 / 64 });
    expect(buildUnit(plan, { flash }).memory()).to.deep.equal(unit.memory());
  });
});
