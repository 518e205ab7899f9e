import { nodeOf } from '../atpg/and-graph.js';
import { STUCK_AT } from '../atpg/fault-list.js';
import type { Fault } from '../faults/collapse.js';
import type { Tally } from '../faults/coverage.js';
import { siteCount, siteOfPin } from '../faults/site.js';
import { netCount, type Circuit } from '../netlist/circuit.js';
import type { Insertion } from '../netlist/insert-test-points.js';
import { FaultGrader } from '../sim/grader.js';
import { countBits, LANE_WORDS, LANES } from '../sim/lanes.js';
import { slicePatterns, testPatterns, type Patterns } from '../sim/patterns.js';
import { Simulator } from '../sim/simulator.js';
import type { Stumps } from '../stumps/stumps.js';
import { LEAST_PROBABILITY, type Cop } from './cop.js';
import { NO_SITE, SLOTS, type FaultCosts } from './fault-costs.js';

/** The design with some test points, under the patterns that it would get. */
export interface Trial extends Insertion {
  readonly stumps: Stumps;
  readonly patterns: Patterns;
  readonly threads: number;
}

/** The patterns over which signal probabilities are measured. */
const SAMPLED_PATTERNS = 2 * LANES;
/** COP's probability stands if it lies within so many standard deviations of the count. */
const DEVIATIONS = 1.5;
/** The shares of the patterns after which it is noted which faults have been detected. */
const GRADING_STEPS = [1 / 32, 1 / 8, 3 / 8, 1];
/** A fault that is first detected between patterns m and n has a probability between these shares of 1/n and 1/m. */
const [LEAST_RATE, GREATEST_RATE] = [0.5, 2];
/** The weight of each detection that COP expected and that did not come. */
const DISTRUST = 4;

function countOnes({ circuit, stumps }: Trial): Int32Array {
  const simulator = new Simulator(circuit, stumps);
  const { values } = simulator;
  const ones = new Int32Array(netCount(circuit));
  for (let first = 0; first < SAMPLED_PATTERNS; first += LANES) {
    simulator.load(testPatterns(stumps, SAMPLED_PATTERNS), first);
    simulator.run();
    for (let word = 0; word < LANE_WORDS * ones.length; word++)
      ones[(word / LANE_WORDS) | 0] += countBits(values[word]);
  }
  return ones;
}

/** Corrects the node, whose probability was just computed, if its `literal` was true in an unlikely number of patterns. */
function correctOdds(cop: Cop, literal: number, count: number): void {
  const margin = DEVIATIONS * Math.sqrt(count);
  const expected = cop.driven[literal] * SAMPLED_PATTERNS;
  const plausible = Math.min(count + margin + 0.5, Math.max(count - margin, count / 4, expected));
  if (plausible === expected) return;
  const factor = ((plausible / (SAMPLED_PATTERNS - plausible)) * cop.driven[literal ^ 1]) / cop.driven[literal];
  cop.oddsFactors[nodeOf(literal)] = literal & 1 ? 1 / factor : factor;
  cop.computeProbability(nodeOf(literal));
}

/**
 * Holds COP to simulation. COP knows nothing of reconvergence, so it takes some easy faults for hard, and redundant ones
 * for easy. The corrections are factors, so they still apply after further points have changed the probabilities.
 */
export class Calibration {
  /** For each fault, the detections that COP has expected in all trials since the last that detected it. */
  private readonly missed: Float64Array;

  constructor(
    private readonly design: Circuit,
    private readonly faults: FaultCosts,
  ) {
    this.missed = new Float64Array(faults.factors.length);
  }

  /** The model must have the same points as the trial. Returns the trial's collapsed stuck-at coverage. */
  apply(trial: Trial): Tally {
    this.correctSignals(trial);
    this.faults.cop.computeAll();
    return this.correctFaults(trial);
  }

  private correctSignals(trial: Trial): void {
    const { cop } = this.faults;
    const { size, literalOfNet } = cop.graph;
    const ones = countOnes(trial);
    cop.oddsFactors.fill(1);
    for (let node = 1, net = 0; node < size; node++) {
      cop.computeProbability(node);
      const literal = literalOfNet[net];
      if (nodeOf(literal) !== node) continue;
      const count = ones[trial.rank[net++]];
      if (2 * count < SAMPLED_PATTERNS) correctOdds(cop, literal, count);
      else correctOdds(cop, literal ^ 1, SAMPLED_PATTERNS - count);
    }
  }

  /** Where each site of the design lies in the trial's circuit. */
  private sitesIn({ circuit, rank }: Trial): Uint32Array {
    const { design } = this;
    const sites = new Uint32Array(siteCount(design));
    sites.set(rank);
    rank.forEach((gate, old) => {
      for (let pin = design.firstPin[old], at = circuit.firstPin[gate]; pin < design.firstPin[old + 1]; pin++)
        sites[siteOfPin(design, pin)] = siteOfPin(circuit, at++);
    });
    return sites;
  }

  private correctFaults(trial: Trial): Tally {
    const { faults, missed } = this;
    const { circuit, stumps, patterns, threads } = trial;
    const sites = this.sitesIn(trial);
    const faultOf = (fault: number): Fault => ({
      site: sites[faults.sites[fault]],
      kind: STUCK_AT[faults.stuckValues[fault]],
    });
    const probabilityOf = (fault: number): number =>
      Math.max(LEAST_PROBABILITY, faults.probabilityOf(Math.floor(fault / SLOTS), fault % SLOTS));
    const grader = new FaultGrader(circuit, stumps, threads).leaveOutTransitions();
    let open: number[] = [];
    for (let fault = 0; fault < missed.length; fault++) if (faults.sites[fault] !== NO_SITE) open.push(fault);
    let from = 0;
    for (const share of GRADING_STEPS) {
      const to = Math.ceil(share * patterns.count);
      grader.apply(slicePatterns(patterns, from, to));
      const [least, greatest] = [LEAST_RATE / to, GREATEST_RATE / from];
      open = open.filter((fault) => {
        if (!grader.detects(faultOf(fault))) return true;
        const probability = probabilityOf(fault);
        faults.factors[fault] = (patterns.count * Math.min(greatest, Math.max(least, probability))) / probability;
        missed[fault] = 0;
        return false;
      });
      from = to;
    }
    for (const fault of open) {
      missed[fault] += patterns.count * probabilityOf(fault);
      faults.factors[fault] = patterns.count / (1 + DISTRUST * missed[fault]);
    }
    return grader.coverage().stuckAt.collapsed;
  }
}
