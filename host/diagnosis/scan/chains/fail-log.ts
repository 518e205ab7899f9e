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
import { bestOf, sharesChain, type Lead, type TypedLead } from './candidate.js';
import { predict, type ChainHypothesis, type Prediction } from './predictor.js';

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

/** It finds the answers to the usual batches in the log, and may ask for more. Leads that do not suit it pass through. */
export type ChainStage = (log: ChainFailLog, leads: readonly TypedLead[]) => TypedLead[] | Promise<TypedLead[]>;

/** What a unit has answered about its chains, the way to ask it for more, and how well a hypothesis fits the answers. */
export class ChainFailLog {
  readonly plan: Plan;
  /** The evidence that was there from the start, but for the flushes. That is all of it if the retest is a stored one. */
  readonly stored: readonly Answered[];
  /** The answers to ordinary patterns, with one capture, that are worth simulating again. */
  readonly batches: Answered[];
  readonly flushes: Answered[];
  /** Answers to generated patterns that none of the tied cells would give. */
  readonly refutations: Answered[] = [];
  /** Whether the suspects, when last held against the fail memory, left one of its signatures unexplained. */
  isMemoryOpen = false;
  /** Chains whose faults cannot be simulated. Nothing that depends on them is compared. */
  untyped: readonly Lead[] = [];
  /** The faults in the logic that each explain what the chains' faults leave. */
  logic: readonly Fault[] = [];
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

  /** That of the fail memory. */
  get evidence(): MemoryEvidence {
    return this.bench.evidence;
  }

  /** The batches that show each cell on its own. Compacted ones can be read only by `predict` and `mismatches`. */
  get wholeBatches(): Answered[] {
    return this.batches.filter(({ masks }) => !masks);
  }

  /** Whether a question went unanswered, or a stored retest holds none of the patterns that a stage needs. */
  get isCutShort(): boolean {
    return this.bench.session.isCutShort || this.lacksPatterns;
  }

  /** Whether it is worth the time to generate a test. */
  get canAsk(): boolean {
    return this.bench.session.isConnected && !this.isCutShort;
  }

  async ask(
    streams: readonly Uint8Array[],
    shifts = shiftCount(this.plan.stumps),
    captures = 1,
    masks?: readonly Uint8Array[],
  ): Promise<Answered[]> {
    const experiment = {
      kind: 'streams',
      shifts,
      streams,
      captures,
      readout: 'unload',
      ...(masks && { masks }),
    } as const;
    return batchesOf(this.plan, await this.bench.session.ask(experiment, { takesChainsSingly: true }));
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
    return predict(this.plan, trials);
  }

  mismatches(hypotheses: readonly ChainHypothesis[], batches: readonly Batch[] = this.batches): Mismatches[] {
    const misfits = hypotheses.map(() => ({ runs: 0, bits: 0 }));
    let trial = 0;
    for (const { wrong } of this.predict(hypotheses, batches)) {
      const misfit = misfits[Math.floor(trial++ / batches.length)];
      let runs = 0;
      for (let cell = 0; cell < wrong.length; cell++) {
        runs |= wrong[cell];
        if (wrong[cell] !== 0) misfit.bits += countBits(wrong[cell]);
      }
      misfit.runs += countBits(runs);
    }
    return misfits;
  }

  /** A simulation is one pass of one hypothesis over the patterns. */
  countSimulations(count: number): void {
    this.simulations += count;
  }

  /** Ends a step of the report. */
  report(purpose: string, leads: readonly Lead[], outcome?: string): void {
    const cells = leads.reduce((sum, lead) => sum + bestOf(lead).length, 0);
    const left = `${plural(cells, 'cell')} ${leads.length > 1 ? `left for ${leads.length} faults` : 'left'}`;
    this.bench.session.endStep(purpose, outcome ?? left, leads.length > 0 ? cells : undefined, this.simulations);
    this.simulations = 0;
  }
}

/** Lets `narrow` work on each lead that is alone in its chain and suits it, with the others as they then stand. */
export function narrowEach(
  leads: readonly TypedLead[],
  suits: (lead: TypedLead) => boolean,
  narrow: (lead: TypedLead, others: readonly TypedLead[]) => TypedLead,
): TypedLead[] {
  const result = [...leads];
  leads.forEach((lead, index) => {
    if (suits(lead) && !sharesChain(lead, leads)) result[index] = narrow(lead, result.toSpliced(index, 1));
  });
  return result;
}

/** Lets `locate` replace the leads of each chain whose leads all suit it. */
export async function locateInEachChain(
  leads: readonly TypedLead[],
  suits: (lead: TypedLead) => boolean,
  locate: (own: readonly TypedLead[]) => Promise<TypedLead[]>,
): Promise<TypedLead[]> {
  const result: TypedLead[] = [];
  for (const chain of new Set(leads.map((lead) => lead.chain))) {
    const own = leads.filter((lead) => lead.chain === chain);
    result.push(...(own.every((lead) => suits(lead) && lead.kind === own[0].kind) ? await locate(own) : own));
  }
  return result;
}

/** Which chains of a shared compactor are shown in the patterns that a stage asks for. */

export const chainsOf = (leads: readonly Lead[]): number[] => [...new Set(leads.map(({ chain }) => chain))];

/**
 * As `gatherStandard`, but through the compactor if there is one. The host picks the masks knowing which chains fail: each
 * batch shows the sound chains and one of those, in turn, and then one batch shows none. By default that is done once.
 */
export async function gatherCompacted(log: ChainFailLog, leads: readonly Lead[], count?: number): Promise<void> {
  const compactor = compactorOf(log.plan);
  const [failing, broken] = [chainsOf(leads), chainsOf([...leads, ...log.untyped])];
  if (!compactor) await log.gatherStandard(count);
  else
    await log.gatherStandard(count ?? failing.length + 1, (index) =>
      compactor.maskOf((chain) => chain === failing[index % (failing.length + 1)] || !broken.includes(chain)),
    );
}

export const inTurn =
  (...stages: ChainStage[]): ChainStage =>
  async (log, open) => {
    let leads = [...open];
    for (const stage of stages) leads = await stage(log, leads);
    return leads;
  };
