import type { ModelCoverage, Tally } from '../../bist/faults/coverage.js';
import type { Plan } from '../../bist/plan/plan.js';
import { degreeOf } from '../../bist/stumps/polynomial.js';
import { formatReference, parseReference, type PlanSettings } from '../../bist/stumps/settings.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import { bisd } from '../../proto/generated/plan.js';
import { decodeCasp, encodeCasp } from './casp-codec.js';
import { alignedCopy, bytesOf, decodeCircuit, encodeCircuit, present } from './circuit-codec.js';

const wire = bisd.plan;

function fromHex(digits: string | null | undefined): bigint {
  if (!/^[\da-f]{1,1024}$/.test(digits ?? '')) throw new RangeError('it holds a malformed polynomial');
  return BigInt(`0x${String(digits)}`);
}

export function encodePlan({ circuit, settings, stumps, signatures, coverage, casp }: Plan): Uint8Array {
  return wire.Plan.encode({
    circuit: encodeCircuit(circuit),
    settings: {
      ...settings,
      reference: formatReference(settings.reference),
      windowPatterns: settings.windowPatterns || undefined,
    },
    stumps: {
      lfsrPolynomial: stumps.lfsrPolynomial.toString(16),
      lfsrSeed: stumps.lfsrSeed.toString(16),
      misrPolynomial: stumps.misrPolynomial.toString(16),
      chains: stumps.chains.map((cells, chain) => ({
        cells: bytesOf(cells),
        phaseTaps: [...stumps.phaseTaps[chain]],
        misrTaps: stumps.misrTaps[chain].toString(16),
      })),
      reseeding: stumps.reseeding && { ...stumps.reseeding, seeds: bytesOf(stumps.reseeding.seeds) },
    },
    signatures: bytesOf(signatures),
    ...coverage,
    casp: casp && encodeCasp(casp),
  }).finish();
}

function decodeStumps(stored: bisd.plan.Stumps): Stumps {
  return {
    lfsrPolynomial: fromHex(stored.lfsrPolynomial),
    lfsrSeed: fromHex(stored.lfsrSeed),
    phaseTaps: stored.chains.map((chain) => chain.phaseTaps ?? []),
    chains: stored.chains.map((chain) => new Uint32Array(alignedCopy(chain.cells))),
    misrTaps: stored.chains.map((chain) => fromHex(chain.misrTaps)),
    misrPolynomial: fromHex(stored.misrPolynomial),
    ...(stored.reseeding && {
      reseeding: {
        firstPattern: stored.reseeding.firstPattern ?? 0,
        seeds: new Int32Array(alignedCopy(stored.reseeding.seeds)),
      },
    }),
  };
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
  const stumps = decodeStumps(new wire.Stumps(present(stored.stumps, 'scan hardware')));
  return {
    circuit: decodeCircuit(new wire.Circuit(present(stored.circuit, 'circuit'))),
    settings: decodeSettings(new wire.Settings(present(stored.settings, 'settings')), stumps),
    stumps,
    signatures: new BigUint64Array(alignedCopy(stored.signatures)),
    coverage: { stuckAt: decodeCoverage(stored.stuckAt), transition: decodeCoverage(stored.transition) },
    ...(stored.casp && { casp: decodeCasp(stored.casp) }),
  };
}
