import { makePlan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { USUAL_TRIP } from '../../ecu/unit.js';
import { buildUnit } from '../../host/simulation/simulated-unit.js';
import { randomChainDefects, randomCircuit } from './random-circuit.js';

export const circuit = randomCircuit(3, 120);

/** A small plan, with every option that changes what the firmware keeps. A session takes as many milliseconds as a pattern takes cycles. */
export function randomPlan(random, sessionLength) {
  const slots = random.pick([
    [Infinity, 0],
    [0, Infinity],
    [Infinity, Infinity],
    [60, 0],
    [45, 70],
    [150, 45],
  ]);
  return makePlan(circuit, {
    patterns: random.pick([1, 6, 12]) * sessionLength,
    sessionLength,
    windowPatterns: 9,
    chains: 4,
    clockHz: 1000 * sessionLength,
    misrWidth: 16,
    attempts: random.pick([1, 2, 2, 3]),
    failMemory: random.pick([1, 3, 50]),
    overflowSignatures: random.pick([0, 2, 8]),
    reference: random.pick([{ scheme: 'full' }, { scheme: 'parity', bits: 2 }, { scheme: 'shadow', bits: 2 }]),
    policy: random.pick(['fill', 'fill', 'stop']),
    rule: random.pick(['signature', 'signature', 'attempts']),
    keyOnBudgetMs: slots[0],
    keyOffBudgetMs: slots[1],
    ageingCycles: random.pick([1, 2, 5]),
    reconfigurable: random.pick([undefined, undefined, undefined, 2]),
    cellTests: random.pick([undefined, undefined, undefined, 'full']),
  });
}

/** Ways in which a session's signature can be wrong: never, by upsets that may repeat, or by a defect. */
const ERRORS = [
  () => 0,
  () => 0,
  (random) => (random.fraction() < 0.1 ? 1 + random.below(3) : 0),
  (random) => (random.fraction() < 0.6 ? 1 + random.below(1000) : 0),
  (_, session) => (session % 3 === 0 ? 77 : 0),
  (_, session) => 5 + session,
  (random, session) => (session % 2 === 0 && random.fraction() < 0.5 ? 9 : 0),
];

/**
 * The real firmware through a life of defects that come and go, power cuts, clears and tests on demand. `visit` gets the
 * dump and its plan after each of these.
 */
export async function liveAtRandom(seed, steps, visit) {
  const random = new Random(seed, 'life');
  const plan = randomPlan(random, 1 + (seed % 2));
  const unit = buildUnit(plan, { seed });
  let [errorOf, cellFailures] = [ERRORS[0], new Map()];
  unit.core.apply = (session) => plan.signatures[session] ^ BigInt(errorOf(random, session));
  unit.core.testCells = (step) => (step === 'ones' ? cellFailures : new Map());
  for (let step = 0; step < steps; step++) {
    if (random.below(5) === 0) {
      errorOf = random.pick(ERRORS);
      unit.core.setDefects(random.below(10) === 0 ? randomChainDefects(circuit, seed + step, 1) : []);
      cellFailures = new Map(random.below(8) === 0 ? [[2, { step: 'ones', wrongBits: 3, firstWrong: 1 }]] : []);
    }
    const cuts = [{ afterMs: random.below(200) }, { afterFlashBytes: random.below(400) }];
    const chance = random.below(40);
    if (chance === 0) unit.clear(unit.revision());
    else if (chance < 4) await unit.runTest();
    else unit.runKeyCycle({ ...USUAL_TRIP, powerCut: chance < 12 ? random.pick(cuts) : undefined });
    visit({ identity: unit.identity, memory: unit.memory() }, plan);
  }
}
