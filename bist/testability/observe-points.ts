import { collapsedFaults, STUCK_AT } from '../atpg/fault-list.js';
import { gateOfSite } from '../faults/site.js';
import { netCount } from '../netlist/circuit.js';
import { FaultGrader } from '../sim/grader.js';
import { LANES } from '../sim/lanes.js';
import { Simulator } from '../sim/simulator.js';
import type { Trial } from './calibration.js';
import { takeBest } from './greedy.js';

/** For each fault that the trial misses, the allowed nets that it makes wrong in some pattern. */
function reachOfMissedFaults(
  { circuit, stumps, patterns, threads, rank }: Trial,
  allowedNets: Uint32Array,
): number[][] {
  const grader = new FaultGrader(circuit, stumps, threads).leaveOutTransitions().apply(patterns);
  const missed = collapsedFaults(circuit, STUCK_AT).filter((fault) => !grader.detects(fault));
  const gates = missed.map(({ site }) => gateOfSite(circuit, site));
  const designNets = new Int32Array(netCount(circuit)).fill(-1);
  for (const net of allowedNets) designNets[rank[net]] = net;

  const simulator = new Simulator(circuit, stumps);
  const wrongNets = simulator.kernel.words('flippedNets');
  const reaches = missed.map((): number[] => []);
  const isListed = new Uint8Array(rank.length);
  for (let first = 0; first < patterns.count; first += LANES) {
    simulator.load(patterns, first);
    simulator.run();
    missed.forEach(({ site, kind }, fault) => {
      const count = simulator.kernel.call.traceStuckAt(site, gates[fault], STUCK_AT.indexOf(kind));
      const reach = reaches[fault];
      for (const net of reach) isListed[net] = 1;
      for (let at = 0; at < count; at++) {
        const net = designNets[wrongNets[at]];
        if (net >= 0 && !isListed[net]) reach.push(net);
      }
      for (const net of reach) isListed[net] = 0;
    });
  }
  return reaches;
}

/** Keeps count of the missed faults that an observe point on each net would add to those of the nets observed so far. */
class FaultCover {
  readonly gains: Int32Array;
  private readonly faultsAt: number[][];
  private readonly observers: Int32Array;

  constructor(
    private readonly reaches: readonly number[][],
    nets: number,
  ) {
    this.faultsAt = Array.from({ length: nets }, () => []);
    reaches.forEach((reach, fault) => reach.forEach((net) => this.faultsAt[net].push(fault)));
    this.gains = Int32Array.from(this.faultsAt, ({ length }) => length);
    this.observers = new Int32Array(reaches.length);
  }

  observe(net: number): void {
    for (const fault of this.faultsAt[net])
      if (this.observers[fault]++ === 0) for (const other of this.reaches[fault]) this.gains[other]--;
  }

  /** Moves a point to the net that is best for the faults that it alone detects, now that the others are known. */
  move(net: number): number {
    const { gains } = this;
    const freed = this.faultsAt[net].filter((fault) => --this.observers[fault] === 0);
    const choices = freed.flatMap((fault) => this.reaches[fault]);
    for (const other of choices) gains[other]++;
    const best = choices.reduce((most, other) => (gains[other] > gains[most] ? other : most), net);
    this.observe(best);
    return best;
  }
}

export interface ObservePoints {
  readonly nets: readonly number[];
  /** The faults that one more point would gain. */
  readonly nextGain: number;
}

/**
 * Up to `most` nets of the design at which the trial's patterns show the most missed faults. An observe point changes no
 * value, so this needs no model: it is a covering problem over what fault simulation finds.
 */
export function chooseObservePoints(trial: Trial, allowedNets: Uint32Array, most: number): ObservePoints {
  const cover = new FaultCover(reachOfMissedFaults(trial, allowedNets), trial.rank.length);
  const taken = takeBest(
    Array.from(allowedNets, (net) => ({ candidate: net, gain: cover.gains[net] })),
    { most, leastGain: 0, gainOf: (net) => cover.gains[net], take: (net) => cover.observe(net) },
  );
  const nets = taken.map((net) => cover.move(net)).map((net) => cover.move(net));
  return { nets: [...new Set(nets)], nextGain: cover.gains.reduce((best, gain) => Math.max(best, gain), 0) };
}
