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
import { patternCountOf, type Evidence, type Observation } from '../../core/fail-memory.js';
import { candidatesOf, faultsAt, narrowed, type TypedLead } from './candidate.js';

/** Patterns times candidates, for the records and again for the overflow signatures. */
const MOST_SIMULATED = 2 ** 22;
/** The bits by which matches must beat chance. */
const MARGIN_BITS = 10;

export const simulatorOf = derived(({ circuit, stumps }: Plan) => new Simulator(circuit, stumps));

/** The observations that a chip with just these faults would give. */
export function matching(
  plan: Plan,
  faults: ShiftFaults,
  observations: readonly Observation[],
  logic?: Behaviour,
): Observation[] {
  const defects = logic ? [{ behaviour: logic }] : [];
  const test = new BrokenTest(simulatorOf(plan), plan.stumps, faults);
  const misr = misrOf(plan.stumps);
  let block: { first: number; signatures: BigUint64Array } | undefined;

  function errorOf(session: number): bigint {
    const { first, count } = sessionPatterns(plan.settings, session);
    let signature = 0n;
    for (let start = first - (first % LANES); start < first + count; start += LANES) {
      if (block?.first !== start) block = { first: start, ...test.respond(seedsOfBlock(plan.stumps, start), defects) };
      signature = misr.fold(signature, block.signatures.subarray(Math.max(0, first - start), first + count - start));
    }
    return signature ^ plan.signatures[session];
  }

  const sessions = [...new Set(observations.flatMap(({ terms }) => terms.map(({ session }) => session)))];
  const errors = new Map(sessions.sort((a, b) => a - b).map((session) => [session, errorOf(session)]));
  return observations.filter(
    ({ terms, error }) =>
      error === terms.reduce((sum, { session, factor }) => sum ^ misr.multiply(errors.get(session) ?? 0n, factor), 0n),
  );
}

export const wrongRecords = ({ observations }: Evidence): Observation[] =>
  observations.filter(({ kind }) => kind === 'record');

function affordable(plan: Plan, observations: readonly Observation[], candidates: number): Observation[] {
  let patterns = 0;
  return observations.filter((one) => (patterns += patternCountOf(plan, one)) * candidates <= MOST_SIMULATED);
}

/** Whether the best of so many candidates would hardly match that many of the signatures by chance. */
export function beatsChance(plan: Plan, matches: number, signatures: number, candidates: number): boolean {
  const surprise = matches * (plan.settings.misrWidth - Math.log2((Math.E * signatures) / matches));
  return matches > 0 && surprise >= MARGIN_BITS + Math.log2(candidates);
}

/** Keeps the candidates that match most. Upsets or a defect in the logic may have spoilt the other signatures. */
function keepBest(plan: Plan, lead: TypedLead, all: readonly Observation[]): TypedLead | undefined {
  const candidates = candidatesOf(lead);
  const observations = affordable(plan, all, candidates.length);
  const counts = new Map(candidates.map((at) => [at, matching(plan, faultsAt([lead], [at]), observations).length]));
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  if (!beatsChance(plan, most, observations.length, candidates.length)) return undefined;
  return narrowed(lead, 'signatures', (position) => counts.get(position) === most);
}

/** Locates a chip's only chain fault, which must be permanent. Gives nothing if no cell matches. */
export function locateBySignatures(plan: Plan, evidence: Evidence, lead: TypedLead): TypedLead | undefined {
  const located = keepBest(plan, lead, wrongRecords(evidence));
  if (!located || candidatesOf(located).length === 1) return located;
  const sums = evidence.observations.filter(({ kind }) => kind === 'sum');
  return keepBest(plan, located, sums) ?? located;
}
