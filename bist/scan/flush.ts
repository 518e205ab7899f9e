/** A flush shifts bits straight through. Each passes every cell, so it tells what kind of fault a chain has, but not where. */
import { CHAIN_KINDS, isStuck, type ChainFault, type ChainKind } from './chain-fault.js';
import { distort, HIGHEST, LOWEST, type Form } from './forms.js';
import { passBits, type ShiftFault } from './passage.js';

export const FLUSH_BITS = 64;

/**
 * Lowest bit first, and repeated without a gap. The pairs have an edge of each kind in every four bits, and the two long
 * runs show by how many shifts several faults together move an edge.
 */
export const FLUSH_PATTERN = 0xffff0000ccccccccn;
export const MOST_COUNTED_FAULTS = 15;
/** The most flushes that the firmware makes in one slot, and the most broken chains that it keeps a record of. */
export const MOST_FLUSHES = 64;
export const MOST_CHAIN_RECORDS = 16;

/** The clocks of one flush: a period to lead in, the period that is compared, and its way through the longest chain. */
export const flushCycles = (shifts: number): number => 2 * FLUSH_BITS + shifts;

/** A stream in the order in which it was sent, and what came out for its bits from `first` on. */
export interface FlushRun {
  readonly sent: readonly number[];
  readonly first: number;
  readonly seen: readonly number[];
}

/** The kind of fault that a chain's flush responses point to. */
export interface Symptom {
  /** Absent if the chain always answers alike, but not as faults of any one kind would make it. */
  readonly kind?: ChainKind;
  /** The faults that it takes. Further stuck cells hide behind the last one, and intermittent faults are not counted. */
  readonly count: number;
  /** The share of the bits at risk that were wrong: 1 for a permanent fault. */
  readonly activation: number;
}

/** The equal answers that make a fault permanent, and their least share. Upsets may corrupt the rest. */
const STEADY = { runs: 8, share: 0.7 };
/** Upsets may repeat a wrong bit or two. They do not repeat this many. */
const FEWEST_WRONG_BITS = 4;
/** The logarithm of the odds at which errors are no longer taken to fall at random, as those of upsets do. */
const PROOF = 24;

const bitsOf = (word: bigint): number[] =>
  Array.from({ length: FLUSH_BITS }, (_, bit) => Number((word >> BigInt(bit)) & 1n));

const THREE_PERIODS = [0, 1, 2].flatMap(() => bitsOf(FLUSH_PATTERN));

/** The run in which the hardware's pattern came back as `response`. */
export const runOfResponse = (response: bigint): FlushRun => ({
  sent: THREE_PERIODS,
  first: FLUSH_BITS,
  seen: bitsOf(response),
});

function passFault(form: Form, fault: ShiftFault, stream: readonly number[]): number[] {
  // A cell outputs a bit while the next one stands at its input.
  if (fault.kind === 'scan-cell') return [...passBits(fault, Uint8Array.of(...stream, 0)).subarray(1)];
  return stream.map((bit, clock) => {
    const faulty = distort(form, fault.kind, clock > 0 ? stream[clock - 1] : 0, bit, stream[clock + 1] ?? 0) & 1;
    return fault.activation === 1 ? faulty : form.sometimes(bit, faulty, fault, clock);
  });
}

/** The response of a chain with these faults to the flush pattern. */
export function flushResponse(form: Form, faults: readonly ShiftFault[]): bigint {
  const inOrder = faults.toSorted((a, b) => a.position - b.position);
  const stream = inOrder.reduce((bits, fault) => passFault(form, fault, bits), THREE_PERIODS);
  return stream.slice(FLUSH_BITS, 2 * FLUSH_BITS).reduceRight((word, bit) => (word << 1n) | BigInt(bit), 0n);
}

const passPermanent = (kind: ChainKind, stream: readonly number[]): number[] =>
  passFault(LOWEST, { kind, position: 0, activation: 1 }, stream);

const wrongBits = ({ first, seen }: FlushRun, expected: readonly number[]): number =>
  seen.filter((bit, index) => bit !== expected[first + index]).length;

/** Whether these faults, listed from scan-in on, could have given every one of the answers. */
export function couldGive(faults: readonly ChainFault[], runs: readonly FlushRun[]): boolean {
  return runs.every(({ sent, first, seen }) => {
    const [low, high] = [LOWEST, HIGHEST].map((form) =>
      faults.reduce((bits, fault) => passFault(form, fault, bits), [...sent, 0]),
    );
    return seen.every((bit, index) => bit >= low[first + index] && bit <= high[first + index]);
  });
}

/** The fewest permanent faults of one kind that give just these answers. */
export function permanentSymptom(runs: readonly FlushRun[]): Symptom | undefined {
  const streams = new Map(CHAIN_KINDS.map((kind) => [kind, runs.map(({ sent }) => sent)]));
  for (let count = 1; count <= MOST_COUNTED_FAULTS; count++) {
    for (const [kind, before] of streams) {
      const after = before.map((stream) => passPermanent(kind, stream));
      if (runs.every((run, index) => wrongBits(run, after[index]) === 0)) return { kind, count, activation: 1 };
      if (isStuck(kind)) streams.delete(kind);
      else streams.set(kind, after);
    }
  }
  return undefined;
}

/** The log-likelihood of so many errors among so many bits, at the rate that suits them best. */
function fit(wrong: number, bits: number): number {
  const term = (count: number): number => (count === 0 ? 0 : count * Math.log(count / bits));
  return term(wrong) + term(bits - wrong);
}

/** An upset flips any bit, and a fault only those that its kind puts at risk. This weighs how far the errors keep to them. */
function weigh(kind: ChainKind, runs: readonly FlushRun[]): { evidence: number; activation: number } {
  const bits = [0, 0];
  const wrong = [0, 0];
  for (const { sent, first, seen } of runs) {
    const faulty = passPermanent(kind, sent);
    seen.forEach((bit, index) => {
      const atRisk = faulty[first + index] ^ sent[first + index];
      bits[atRisk]++;
      wrong[atRisk] += bit ^ sent[first + index];
    });
  }
  const activation = wrong[1] / bits[1];
  const gain = fit(wrong[0], bits[0]) + fit(wrong[1], bits[1]) - fit(wrong[0] + wrong[1], bits[0] + bits[1]);
  return { evidence: activation > wrong[0] / bits[0] ? gain : 0, activation };
}

/** The kind of intermittent fault that fits best, if upsets could not have done as much. */
export function intermittentSymptom(runs: readonly FlushRun[], proof = PROOF): Symptom | undefined {
  const { kind, evidence, activation } = CHAIN_KINDS.map((kind) => ({ kind, ...weigh(kind, runs) })).reduce(
    (best, other) => (other.evidence > best.evidence ? other : best),
  );
  return evidence >= proof ? { kind, count: 1, activation: Math.min(activation, 0.99) } : undefined;
}

/** The permanent faults that give this answer to the hardware's pattern, if it is too wrong for upsets. */
export function symptomOfResponse(response: bigint): Symptom | undefined {
  const run = runOfResponse(response);
  if (wrongBits(run, run.sent) < FEWEST_WRONG_BITS) return undefined;
  return permanentSymptom([run]) ?? { count: 1, activation: 1 };
}

/** What is wrong with a chain that keeps giving its latest answer to the hardware's pattern. */
export function steadySymptom(responses: readonly bigint[]): Symptom | undefined {
  const alike = responses.filter((response) => response === responses.at(-1));
  return alike.length < Math.max(STEADY.runs, STEADY.share * responses.length)
    ? undefined
    : symptomOfResponse(alike[0]);
}
