import type { Fault } from '../../../../bist/faults/collapse.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { forEachLane, LANES } from '../../../../bist/sim/lanes.js';
import { inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import type { EvidenceTuple } from '../../diagnosis.js';
import type { RegionView } from '../../evidence/stem-view.js';
import { flipsOf, ownSite, siteIndices } from '../../ranking/candidates.js';
import { FlipEffect, readFlips, type FlipReader } from './flip-effects.js';
import type { Residual, ResponseLog } from './response-log.js';

/** Stuck-at faults with equal evidence. */
export interface Tie {
  readonly faults: Fault[];
  readonly evidence: EvidenceTuple;
  /** The runs in which they explain a failing bit. */
  readonly failingRuns: number;
}

/** For each run: the failing bits that a stem's flip shares with the unit, and those that it adds. */
class Tally implements FlipReader {
  private readonly shared: Int32Array;
  private readonly added: Int32Array;
  private failingBits = 0;

  constructor(private readonly view: RegionView) {
    [this.shared, this.added] = [0, 1].map(() => new Int32Array(32 * view.seen.of(0).length));
  }

  read(block: number, { mended, broken }: FlipEffect, { counts }: Residual): void {
    this.shared.set(mended, block * LANES);
    this.added.set(broken, block * LANES);
    this.failingBits += counts.reduce((sum, count) => sum + count, 0);
  }

  *faults(circuit: Circuit): Generator<Tie> {
    const { view, shared, added } = this;
    const flips = new Int32Array(view.seen.of(0).length);
    for (const index of siteIndices(circuit, view)) {
      for (const kind of ['stuck-at-0', 'stuck-at-1'] as const) {
        let [sigma, iota, gamma, failingRuns] = [0, 0, 0, 0];
        flipsOf(view, index, kind, flips);
        forEachLane(flips, (lane) => {
          sigma += shared[lane];
          iota += added[lane];
          gamma += Math.min(shared[lane], added[lane]);
          failingRuns += Math.sign(shared[lane]);
        });
        const evidence = { sigma, iota, tau: this.failingBits - sigma, gamma };
        if (sigma > 0) yield { faults: [{ site: ownSite(circuit, view.sites[index]), kind }], evidence, failingRuns };
      }
    }
  }
}

const byEvidence = ({ evidence: a }: Tie, { evidence: b }: Tie): number =>
  a.gamma - b.gamma || b.sigma - a.sigma || a.iota - b.iota;

/** The faults of some regions that explain any failing bit: by γ rising, then σ falling, then ι rising. */
export function rankByEvidence(log: ResponseLog, stems: readonly number[]): Tie[] {
  const tallies = readFlips(log, [], inRisingOrder(stems), (view) => new Tally(view), new FlipEffect(true));
  const ties: Tie[] = [];
  for (const lone of tallies.flatMap((tally) => [...tally.faults(log.replay.plan.circuit)]).sort(byEvidence)) {
    const last = ties.at(-1);
    if (last && byEvidence(last, lone) === 0) last.faults.push(...lone.faults);
    else ties.push(lone);
  }
  return ties;
}

/** The paper's Table I. */
export function formOf({ iota, tau, gamma }: EvidenceTuple): string {
  if (gamma > 0) return tau > 0 ? 'no simple fault model' : 'a delay fault that only long paths show';
  const fault = iota > 0 ? 'conditional stuck-at fault' : 'stuck-at fault';
  return tau > 0 ? `a ${fault} and further faulty behaviour` : `a single ${fault}`;
}
