/** Holds chain faults against the signatures of the fail memory. A faulty chain is not linear, so each is simulated whole. */
import { BrokenTest, seedsOfBlock } from '../../../../bist/chip/broken-test.js';
import { derived } from '../../../../bist/derived.js';
import type { Behaviour } from '../../../../bist/faults/defect.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import type { ShiftFaults } from '../../../../bist/scan/passage.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { Simulator } from '../../../../bist/sim/simulator.js';
import { misrOf } from '../../../../bist/stumps/misr.js';
import { sessionPatterns } from '../../../../bist/stumps/settings.js';
import { patternCountOf, type ObservedSignature, type PatternRange } from '../../core/evidence.js';
import { wrongRecords, type MemoryEvidence } from '../../core/fail-memory.js';
import { goldenSignatures } from '../../core/runs.js';
import { candidatesOf, faultsAt, narrowed, type TypedLead } from './candidate.js';

/** Patterns times candidates, for the records and again for the overflow signatures. */
const MOST_SIMULATED = 2 ** 22;
/** The bits by which matches must beat chance. */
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
  logic?: Behaviour,
): ObservedSignature[] {
  const defects = logic ? [{ behaviour: logic }] : [];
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

function affordable(observations: readonly ObservedSignature[], candidates: number): ObservedSignature[] {
  let patterns = 0;
  return observations.filter((one) => (patterns += patternCountOf(one)) * candidates <= MOST_SIMULATED);
}

/** Whether the best of so many candidates would hardly match that many of the signatures by chance. */
export function beatsChance(plan: Plan, matches: number, signatures: number, candidates: number): boolean {
  const surprise = matches * (plan.settings.misrWidth - Math.log2((Math.E * signatures) / matches));
  return matches > 0 && surprise >= MARGIN_BITS + Math.log2(candidates);
}

/** Keeps the candidates that match most. Upsets or a defect in the logic may have spoilt the other signatures. */
function keepBest(plan: Plan, lead: TypedLead, all: readonly ObservedSignature[]): TypedLead | undefined {
  const candidates = candidatesOf(lead);
  const observations = affordable(all, candidates.length);
  const counts = new Map(candidates.map((at) => [at, matching(plan, faultsAt([lead], [at]), observations).length]));
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  if (!beatsChance(plan, most, observations.length, candidates.length)) return undefined;
  return narrowed(lead, 'signatures', (position) => counts.get(position) === most);
}

/** Locates a chip's only chain fault, which must be permanent. Gives nothing if no cell matches. */
export function narrowBySignatures(plan: Plan, evidence: MemoryEvidence, lead: TypedLead): TypedLead | undefined {
  const located = keepBest(plan, lead, wrongRecords(evidence));
  if (!located || candidatesOf(located).length === 1) return located;
  const sums = evidence.observations.filter(({ kind }) => kind === 'sum');
  return keepBest(plan, located, sums) ?? located;
}
