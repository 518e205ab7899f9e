// Checks chain faults against the signatures of the fail memory. A faulty chain is not linear, so each is simulated
// whole.
import { BrokenTest, seedsOfBlock } from '../../../../bist/chip/broken-test.js';
import { derived } from '../../../../bist/derived.js';
import type { Behaviour } from '../../../../bist/faults/defect.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { ShiftFaults } from '../../../../bist/scan/passage.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { Simulator } from '../../../../bist/sim/simulator.js';
import { misrOf } from '../../../../bist/stumps/misr.js';
import { sessionPatterns } from '../../../../bist/stumps/settings.js';
import type { Dut } from '../../core/bench.js';
import { patternCountOf, type ObservedSignature, type PatternRange } from '../../core/evidence.js';
import { wrongRecords } from '../../core/fail-memory.js';
import { goldenSignatures } from '../../core/runs.js';
import { faultsAt, narrowed, positionsOf, type TypedCandidate } from './candidate.js';

/** Patterns times positions, for the records and again for the overflow signatures. */
const MOST_SIMULATED = 2 ** 22;
/** The bits by which matches must beat aliasing. */
const MARGIN_BITS = 10;

export const simulatorOf = derived(({ circuit, stumps }: Plan) => new Simulator(circuit, stumps));

/** The plan holds the golden signatures of whole sessions. Those of other ranges are simulated. */
function goldenSignatureOf(plan: Plan, range: PatternRange): bigint {
  const session = range.first / plan.settings.sessionLength;
  if (Number.isInteger(session) && sessionPatterns(plan.settings, session).count === range.count)
    return plan.signatures[session];
  const patterns = Array.from({ length: range.count }, (_, step) => range.first + step);
  return misrOf(plan.stumps).fold(0n, goldenSignatures(simulatorOf(plan), plan.stumps, patterns, 1));
}

/** The observations that a chip with just these faults would give. */
export function matching(
  plan: Plan,
  faults: ShiftFaults,
  observations: readonly ObservedSignature[],
  logic: readonly Behaviour[] = [],
): ObservedSignature[] {
  const defects = logic.map((behaviour) => ({ behaviour }));
  const test = new BrokenTest(simulatorOf(plan), plan.stumps, faults);
  const misr = misrOf(plan.stumps);
  let block: { first: number; signatures: BigUint64Array } | undefined;

  function signatureOf({ first, count }: PatternRange): bigint {
    let signature = 0n;
    for (let start = first - (first % LANES); start < first + count; start += LANES) {
      if (block?.first !== start) block = { first: start, ...test.respond(seedsOfBlock(plan.stumps, start), defects) };
      signature = misr.fold(signature, block.signatures.subarray(Math.max(0, first - start), first + count - start));
    }
    return signature;
  }

  // In rising order, so that each block of patterns is simulated once.
  const inOrder = observations.flatMap(({ ranges }) => ranges).sort((a, b) => a.first - b.first);
  const syndromes = new Map(inOrder.map((range) => [range, signatureOf(range) ^ goldenSignatureOf(plan, range)]));
  const shareOf = (range: PatternRange): bigint => misr.multiply(syndromes.get(range) ?? 0n, range.factor);
  return observations.filter(
    ({ ranges, syndrome }) => syndrome === ranges.reduce((sum, range) => sum ^ shareOf(range), 0n),
  );
}

function affordable(observations: readonly ObservedSignature[], positions: number): ObservedSignature[] {
  let patterns = 0;
  return observations.filter((one) => (patterns += patternCountOf(one)) * positions <= MOST_SIMULATED);
}

/** Whether the best of so many candidates would hardly match that many of the signatures by aliasing. */
export function beatsAliasing(plan: Plan, matches: number, signatures: number, positions: number): boolean {
  const surprisal = matches * (plan.settings.misrWidth - Math.log2((Math.E * signatures) / matches));
  return matches > 0 && surprisal >= MARGIN_BITS + Math.log2(positions);
}

/** Keeps the positions that match most. Upsets or a defect in the logic may have corrupted the other signatures. */
function keepBest(plan: Plan, candidate: TypedCandidate, all: ObservedSignature[]): TypedCandidate | undefined {
  const positions = positionsOf(candidate);
  const observations = affordable(all, positions.length);
  const counts = new Map(positions.map((at) => [at, matching(plan, faultsAt([candidate], [at]), observations).length]));
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  if (!beatsAliasing(plan, most, observations.length, positions.length)) return undefined;
  return narrowed(candidate, 'signatures', (position) => counts.get(position) === most);
}

/** Locates a chip's only chain fault, which must be permanent. Returns nothing if no cell matches. */
export function narrowBySignatures({ plan, evidence }: Dut, candidate: TypedCandidate): TypedCandidate | undefined {
  const located = keepBest(plan, candidate, wrongRecords(evidence));
  if (!located || positionsOf(located).length === 1) return located;
  const sums = evidence.observations.filter(({ kind }) => kind === 'sum');
  return keepBest(plan, located, sums) ?? located;
}
