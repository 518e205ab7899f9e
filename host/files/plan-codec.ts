import type { ModelCoverage, Tally } from '../../bist/faults/coverage.js';
import type { Plan } from '../../bist/plan/plan.js';
import { degreeOf } from '../../bist/stumps/polynomial.js';
import { formatReference, parseReference, type PlanSettings } from '../../bist/stumps/settings.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import { bisd } from '../../proto/generated/plan.js';
import { decodeCasp, encodeCasp } from './casp-codec.js';
import { alignedCopy, bytesOf, decodeCircuit, encodeCircuit, present } from './circuit-codec.js';
import { decodeHardware, encodeHardware } from './hardware-codec.js';

const wire = bisd.plan;

export function encodePlan({ circuit, settings, stumps, signatures, coverage, casp }: Plan): Uint8Array {
  return wire.Plan.encode({
    circuit: encodeCircuit(circuit),
    settings: {
      ...settings,
      reference: formatReference(settings.reference),
      windowPatterns: settings.windowPatterns || undefined,
    },
    ...encodeHardware(stumps),
    signatures: bytesOf(signatures),
    ...coverage,
    casp: casp && encodeCasp(casp),
  }).finish();
}

function decodeSettings(stored: bisd.plan.Settings, stumps: Stumps): PlanSettings {
  return {
    patterns: stored.patterns,
    sessionLength: stored.sessionLength,
    attempts: stored.attempts,
    failMemory: stored.failMemory,
    overflowSignatures: stored.overflowSignatures,
    windowPatterns: stored.windowPatterns,
    chains: stumps.chains.length,
    misrWidth: degreeOf(stumps.misrPolynomial),
    reference: parseReference(stored.reference),
    clockHz: stored.clockHz,
    seed: stored.seed,
    policy: stored.policy as PlanSettings['policy'],
    rule: stored.rule as PlanSettings['rule'],
    keyOnBudgetMs: stored.keyOnBudgetMs,
    keyOffBudgetMs: stored.keyOffBudgetMs,
    ageingCycles: stored.ageingCycles,
    ...(stored.reconfigurable > 0 && { reconfigurable: stored.reconfigurable }),
    ...(stored.sharedCompactor > 0 && { sharedCompactor: stored.sharedCompactor }),
    ...(stored.cellTests !== '' && { cellTests: stored.cellTests as PlanSettings['cellTests'] }),
  };
}

function decodeCoverage(stored: bisd.plan.Plan['stuckAt']): ModelCoverage {
  const { stems, pins, collapsed } = present(stored, 'coverage');
  const tally = (counts: typeof stems): Tally => ({ faults: counts?.faults ?? 0, detected: counts?.detected ?? 0 });
  return { stems: tally(stems), pins: tally(pins), collapsed: tally(collapsed) };
}

/** Decodes without checking that the parts fit together. */
export function decodePlan(payload: Uint8Array): Plan {
  const stored = wire.Plan.decode(payload);
  const circuit = decodeCircuit(new wire.Circuit(present(stored.circuit, 'circuit')));
  const stumps = decodeHardware(stored, circuit);
  return {
    circuit,
    settings: decodeSettings(new wire.Settings(present(stored.settings, 'settings')), stumps),
    stumps,
    signatures: new BigUint64Array(alignedCopy(stored.signatures)),
    coverage: { stuckAt: decodeCoverage(stored.stuckAt), transition: decodeCoverage(stored.transition) },
    ...(stored.casp && { casp: decodeCasp(stored.casp) }),
  };
}
