import type { Fault } from '../../../../bist/faults/collapse.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { compactorOf } from '../../../../bist/scan/compactor.js';
import { countBits } from '../../../../bist/sim/lanes.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { plural } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import type { MemoryEvidence } from '../../core/fail-memory.js';
import { BATCH_RUNS, batchesOf, randomBatch, streamsOf, type Answered, type Batch } from './batch.js';
import { bestOf, sharesChain, type AnyCandidates, type Candidates, type TypedCandidate } from './candidate.js';
import { predictUnloads, wrongRuns, type ChainHypothesis, type Prediction } from './predictor.js';

/** The random patterns that every stage may count on, in batches. */
export const USUAL_BATCHES = 2;

/** They are the same for every unit, so that a dictionary can hold them. */
export const standardBatch = ({ stumps }: Plan, index: number): Batch =>
  randomBatch(stumps, new Random('chain patterns', index));

/** The runs that a hypothesis does not explain, and the bits in them. */
export interface Mismatches {
  runs: number;
  bits: number;
}

/**
 * A stage finds the answers to the usual batches in the log, and may ask for more. It passes on the candidates that do
 * not suit it.
 */
export type ChainStage = (log: ChainFailLog, candidates: Candidates) => TypedCandidate[] | Promise<TypedCandidate[]>;

/** What a unit has answered about its chains, the way to ask it for more, and how well a hypothesis fits the answers. */
export class ChainFailLog {
  readonly plan: Plan;
  /** The evidence that was there from the start, but for the flushes. That is all of it if the retest is a stored one. */
  readonly stored: readonly Answered[];
  /** The answers to ordinary patterns with one capture, on which hypotheses are simulated. */
  readonly batches: Answered[];
  readonly flushes: Answered[];
  /** Answers to generated patterns that none of the tied cells would give. */
  readonly refutations: Answered[] = [];
  /** Whether the suspects, when last checked against the fail memory, left one of its signatures unexplained. */
  isMemoryOpen = false;
  /** Chains whose faults cannot be simulated. Nothing that depends on them is compared. */
  untyped: AnyCandidates = [];
  /** The defects in the logic that explain what the chains' faults leave, each as the faults that no answer tells apart. */
  logic: readonly (readonly Fault[])[] = [];
  private lacksPatterns = false;
  private standardBatches = 0;
  private simulations = 0;

  constructor(readonly bench: Bench) {
    const { plan, session } = bench;
    const known = batchesOf(plan, session.evidence);
    this.plan = plan;
    this.flushes = known.filter(({ captures }) => captures === 0);
    this.stored = known.filter(({ captures }) => captures > 0);
    this.batches = known.filter(({ captures, loads }) => captures === 1 && loads[0].length === shiftCount(plan.stumps));
  }

  /** One fault for each of those defects. */
  get logicFaults(): Fault[] {
    return this.logic.map(([first]) => first);
  }

  /** The signatures of the fail memory. */
  get evidence(): MemoryEvidence {
    return this.bench.evidence;
  }

  /** The batches that observe each cell on its own. Compacted ones can be read only by `predict` and `mismatches`. */
  get wholeBatches(): Answered[] {
    return this.batches.filter(({ masks }) => !masks);
  }

  /** Whether a question went unanswered, or a stored retest holds none of the patterns that a stage needs. */
  get isCutShort(): boolean {
    return this.bench.session.isCutShort || this.lacksPatterns;
  }

  /** Whether a question would be answered, so that generating a test is of use. */
  get canAsk(): boolean {
    return this.bench.session.isConnected && !this.isCutShort;
  }

  async ask(
    streams: readonly Uint8Array[],
    shifts = shiftCount(this.plan.stumps),
    captures = 1,
    masks?: readonly Uint8Array[],
  ): Promise<Answered[]> {
    const experiment = { kind: 'streams', shifts, streams, captures, readout: 'unload' } as const;
    const seen = await this.bench.session.ask(masks ? { ...experiment, masks } : experiment, {
      takesChainsSingly: true,
    });
    return batchesOf(this.plan, seen);
  }

  /** Asks for every run of a batch. */
  apply(batch: Batch): Promise<Answered[]> {
    return this.ask(streamsOf(this.plan.stumps, batch), batch.loads[0].length, batch.captures);
  }

  /** Asks, and keeps the answers. */
  async gather(streams: readonly Uint8Array[], masks?: readonly Uint8Array[]): Promise<void> {
    this.batches.push(...(await this.ask(streams, shiftCount(this.plan.stumps), 1, masks)));
    this.lacksPatterns = this.batches.length === 0;
  }

  /** Sees to it that the first so many of the standard batches have been asked for. */
  gatherStandard(count = USUAL_BATCHES, maskOf?: (batch: number) => Uint8Array): Promise<void> {
    const [streams, first] = [new Array<Uint8Array>(), this.standardBatches];
    while (this.standardBatches < count)
      streams.push(...streamsOf(this.plan.stumps, standardBatch(this.plan, this.standardBatches++)));
    return this.gather(streams, maskOf && streams.map((_, run) => maskOf(first + Math.floor(run / BATCH_RUNS))));
  }

  /** One prediction for each batch under the first hypothesis, then under the next. */
  predict(hypotheses: readonly ChainHypothesis[], batches: readonly Batch[] = this.batches): Generator<Prediction> {
    const trials = hypotheses.flatMap((hypothesis) =>
      batches.map((batch) => ({ ...hypothesis, loose: [...this.untyped, ...(hypothesis.loose ?? [])], batch })),
    );
    this.countSimulations(hypotheses.length);
    return predictUnloads(this.plan, trials);
  }

  mismatches(hypotheses: readonly ChainHypothesis[], batches: readonly Batch[] = this.batches): Mismatches[] {
    const counts = hypotheses.map(() => ({ runs: 0, bits: 0 }));
    let trial = 0;
    for (const { wrong } of this.predict(hypotheses, batches)) {
      const mismatches = counts[Math.floor(trial++ / batches.length)];
      mismatches.runs += countBits(wrongRuns(wrong));
      for (let cell = 0; cell < wrong.length; cell++) if (wrong[cell] !== 0) mismatches.bits += countBits(wrong[cell]);
    }
    return counts;
  }

  /** Keeps the items whose hypothesis explains every bit of the batches. */
  fitting<Item>(items: readonly Item[], hypothesisOf: (item: Item) => ChainHypothesis, batches = this.batches): Item[] {
    const counts = this.mismatches(items.map(hypothesisOf), batches);
    return items.filter((_, index) => counts[index].bits === 0);
  }

  /** A simulation is one pass of one hypothesis over the patterns. */
  countSimulations(count: number): void {
    this.simulations += count;
  }

  /** Ends a step of the report. */
  report(purpose: string, candidates: AnyCandidates, outcome?: string): void {
    const cells = candidates.reduce((sum, candidate) => sum + bestOf(candidate).length, 0);
    const left = `${plural(cells, 'cell')} ${candidates.length > 1 ? `left for ${candidates.length} faults` : 'left'}`;
    this.bench.session.endStep(purpose, outcome ?? left, candidates.length > 0 ? cells : undefined, this.simulations);
    this.simulations = 0;
  }
}

export const faultyChainsOf = (candidates: AnyCandidates): number[] => [
  ...new Set(candidates.map(({ chain }) => chain)),
];

/** Lets `narrow` work on each candidate that is alone in its chain and suits it, with the others as they then stand. */
export function narrowEach(
  candidates: Candidates,
  suits: (candidate: TypedCandidate) => boolean,
  narrow: (candidate: TypedCandidate, others: Candidates) => TypedCandidate,
): TypedCandidate[] {
  const result = [...candidates];
  candidates.forEach((candidate, index) => {
    if (suits(candidate) && !sharesChain(candidate, candidates))
      result[index] = narrow(candidate, result.toSpliced(index, 1));
  });
  return result;
}

/** Lets `locate` replace the candidates of each chain whose candidates all suit it. */
export async function locateInEachChain(
  candidates: Candidates,
  suits: (candidate: TypedCandidate) => boolean,
  locate: (own: Candidates) => Promise<TypedCandidate[]>,
): Promise<TypedCandidate[]> {
  const result: TypedCandidate[] = [];
  for (const chain of faultyChainsOf(candidates)) {
    const own = candidates.filter((candidate) => candidate.chain === chain);
    result.push(
      ...(own.every((candidate) => suits(candidate) && candidate.kind === own[0].kind) ? await locate(own) : own),
    );
  }
  return result;
}

/**
 * As `gatherStandard`, but through the compactor if there is one. The host picks the masks knowing which chains fail:
 * each batch observes the fault-free chains and one failing chain, in turn, and then one batch observes no failing
 * chain. By default that is done once.
 */
export function gatherCompacted(log: ChainFailLog, candidates: AnyCandidates, count?: number): Promise<void> {
  const compactor = compactorOf(log.plan);
  if (!compactor) return log.gatherStandard(count);
  const [failing, broken] = [faultyChainsOf(candidates), faultyChainsOf([...candidates, ...log.untyped])];
  return log.gatherStandard(count ?? failing.length + 1, (index) =>
    compactor.maskOf((chain) => chain === failing[index % (failing.length + 1)] || !broken.includes(chain)),
  );
}

export const inTurn =
  (...stages: ChainStage[]): ChainStage =>
  async (log, open) => {
    let candidates = [...open];
    for (const stage of stages) candidates = await stage(log, candidates);
    return candidates;
  };
