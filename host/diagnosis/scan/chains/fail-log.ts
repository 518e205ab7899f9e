import type { Plan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { compactorOf } from '../../../../bist/scan/compactor.js';
import { countBits } from '../../../../bist/sim/lanes.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { plural } from '../../../numbers/format.js';
import type { Bench, StageFindings } from '../../core/bench.js';
import { readEvidence, type Evidence } from '../../core/fail-memory.js';
import type { PathReading } from '../reconfigurable/reading.js';
import {
  answeredBatch,
  BATCH_RUNS,
  compactedBatch,
  randomBatch,
  streamsOf,
  type Answered,
  type Batch,
} from './batch.js';
import { bestOf, sharesChain, type Lead, type TypedLead } from './candidate.js';
import type { LogicFault } from './logic-faults.js';
import { predict, type Hypothesis, type Prediction } from './predictor.js';

/** The random patterns that every stage may count on, in batches. */
export const USUAL_BATCHES = 2;

/** They are the same for every unit, so that a dictionary can hold them. */
export const standardBatch = ({ stumps }: Plan, index: number): Batch =>
  randomBatch(stumps, new Random('chain patterns', index));

/** The runs that a hypothesis does not explain, and the bits in them. */
export interface Misfit {
  runs: number;
  bits: number;
}

/** It finds the answers to the usual batches in the inquiry, and may ask for more. Leads that do not suit it pass through. */
export type ChainStage = (inquiry: Inquiry, leads: readonly TypedLead[]) => TypedLead[] | Promise<TypedLead[]>;

/** The questioning of one unit about its chains: what it has answered, and how well a hypothesis fits that. */
export class Inquiry {
  readonly plan: Plan;
  /** All the answers with one capture that are worth simulating again. */
  readonly batches: Answered[] = [];
  /** The answers to the flushes. */
  flushes: readonly Answered[] = [];
  /** Answers to generated patterns that none of the tied cells would give. */
  readonly refutations: Answered[] = [];
  /** Whether the suspects, when last held against the fail memory, left one of its signatures unexplained. */
  isMemoryOpen = false;
  /** Set once a node of a tree explains the chains. No cell is then looked for. */
  inTree?: StageFindings;
  /** Chains whose faults cannot be simulated. Nothing that depends on them is compared. */
  untyped: readonly Lead[] = [];
  /** The faults in the logic that each explain what the chains' faults leave. */
  logic: readonly LogicFault[] = [];
  /** What the reconfigurable paths have shown, if they were flushed. */
  paths?: PathReading;
  /** Whether a question went unanswered. */
  isCutShort = false;
  private standardBatches = 0;
  private simulations = 0;
  private read?: Evidence;

  constructor(readonly bench: Bench) {
    this.plan = bench.plan;
  }

  /** That of the fail memory. */
  get evidence(): Evidence {
    return (this.read ??= readEvidence(this.plan, this.bench.memory));
  }

  /** With `masks`, the answers are compacted, and only `predict` and `misfits` can read them. */
  async ask(
    streams: readonly Uint8Array[],
    shifts = shiftCount(this.plan.stumps),
    captures = 1,
    masks?: readonly Uint8Array[],
  ): Promise<Answered[]> {
    const question = {
      kind: 'streams',
      shifts,
      streams,
      captures,
      readout: 'unload',
      ...(masks && { masks }),
    } as const;
    const { experiment, answers } = await this.bench.probe.observe(question, { takesChainsSingly: true });
    const answered = (experiment as typeof question).streams;
    this.isCutShort ||= answers.length < streams.length;
    return Array.from({ length: Math.ceil(answers.length / BATCH_RUNS) }, (_, index) => {
      const [from, to] = [index * BATCH_RUNS, (index + 1) * BATCH_RUNS];
      const [{ stumps }, sent, seen] = [this.plan, answered.slice(from, to), answers.slice(from, to)];
      if (!experiment.masks) return answeredBatch(stumps, question, sent, seen);
      const bits = compactorOf(this.plan)?.bits ?? 0;
      return compactedBatch(stumps, { ...question, bits }, sent, experiment.masks.slice(from, to), seen);
    });
  }

  /** Asks, and keeps the answers. */
  async gather(streams: readonly Uint8Array[], masks?: readonly Uint8Array[]): Promise<Answered[]> {
    const batches = streams.length > 0 ? await this.ask(streams, shiftCount(this.plan.stumps), 1, masks) : [];
    this.batches.push(...batches);
    return batches;
  }

  /** Sees to it that the first so many of the standard batches have been asked for. Returns those that are new. */
  gatherStandard(count = USUAL_BATCHES, maskOf?: (batch: number) => Uint8Array): Promise<Answered[]> {
    const [streams, first] = [new Array<Uint8Array>(), this.standardBatches];
    while (this.standardBatches < count)
      streams.push(...streamsOf(this.plan.stumps, standardBatch(this.plan, this.standardBatches++)));
    return this.gather(streams, maskOf && streams.map((_, run) => maskOf(first + Math.floor(run / BATCH_RUNS))));
  }

  /** One prediction for each batch under the first hypothesis, then under the next. */
  predict(hypotheses: readonly Hypothesis[], batches: readonly Batch[] = this.batches): Generator<Prediction> {
    const trials = hypotheses.flatMap((hypothesis) =>
      batches.map((batch) => ({ ...hypothesis, loose: [...this.untyped, ...(hypothesis.loose ?? [])], batch })),
    );
    this.countSimulations(hypotheses.length);
    return predict(this.plan, trials);
  }

  misfits(hypotheses: readonly Hypothesis[], batches: readonly Batch[] = this.batches): Misfit[] {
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
    this.bench.report(purpose, outcome ?? left, leads.length > 0 ? cells : undefined, this.simulations);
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
export async function gatherCompacted(inquiry: Inquiry, leads: readonly Lead[], count?: number): Promise<void> {
  const compactor = compactorOf(inquiry.plan);
  const [failing, broken] = [chainsOf(leads), chainsOf([...leads, ...inquiry.untyped])];
  if (!compactor) await inquiry.gatherStandard(count);
  else
    await inquiry.gatherStandard(count ?? failing.length + 1, (index) =>
      compactor.maskOf((chain) => chain === failing[index % (failing.length + 1)] || !broken.includes(chain)),
    );
}

/** As a tester would, whose masks were fixed before the chip was made. */
export async function gatherAsTester(inquiry: Inquiry, leads: readonly Lead[]): Promise<void> {
  if (!compactorOf(inquiry.plan)) return;
  const tester =
    inquiry.bench.tester ?? (await import('../../../baselines/masked-testers.js')).publishedTester(inquiry.plan);
  const patterns = tester(chainsOf([...leads, ...inquiry.untyped]));
  await inquiry.gather(
    patterns.map(({ stream }) => stream),
    patterns.map(({ mask }) => mask),
  );
}
