// How the search for defects in the logic works on a unit whose chains are broken. Each candidate is simulated together
// with the chains' faults, and is scored by the wrong bits that it puts right.
import { entryOf } from '../../../../bist/derived.js';
import type { Fault, FaultKind } from '../../../../bist/faults/collapse.js';
import { gateOfSite, siteOfPin, type Site } from '../../../../bist/faults/site.js';
import { Gate, netCount, type Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf, inputCone, readerCount } from '../../../../bist/netlist/fanout.js';
import { countBits, countLanes } from '../../../../bist/sim/lanes.js';
import { sum } from '../../../numbers/statistics.js';
import type { TimeLimit } from '../../core/time-limit.js';
import type { Member } from '../../logic/candidate.js';
import { Search, type Multiplet, type Review, type Strategy } from '../../logic/search.js';
import { cellsBehind, type Batch } from './batch.js';
import type { ChainFailLog } from './fail-log.js';
import type { ChainHypothesis } from './predictor.js';

/** The second pair is tried only if the first leaves something wrong. */
const KINDS: readonly (readonly FaultKind[])[] = [
  ['stuck-at-0', 'stuck-at-1'],
  ['slow-to-rise', 'slow-to-fall'],
];
/** More faults than this could make up for a chain fault that is placed wrongly. */
const MOST_FAULTS = 3;

/** Non-zero for every net that the capture of one of the cells depends on. */
export const coneOfCells = (circuit: Circuit, cells: readonly number[]): Uint8Array =>
  inputCone(
    circuit,
    cells.flatMap((cell) => (cell < circuit.inputCount ? [] : circuit.captures[cell - circuit.inputCount])),
  );

function sitesInRegions(circuit: Circuit, stems: ReadonlySet<number>): Site[] {
  const fanout = fanoutOf(circuit);
  const sites: Site[] = [];
  for (let gate = 0; gate < netCount(circuit); gate++) {
    if (!stems.has(fanout.stemOf[gate])) continue;
    if (circuit.kinds[gate] !== Gate.Capture) sites.push(gate);
    for (let pin = circuit.firstPin[gate]; pin < circuit.firstPin[gate + 1]; pin++) {
      if (readerCount(fanout, circuit.pins[pin]) > 1) sites.push(siteOfPin(circuit, pin));
    }
  }
  return sites;
}

/** Faults in the logic, beside those that are `given` in the chains. */
class CompoundMultiplet implements Multiplet<CompoundMultiplet> {
  /** For each batch, the worst first: the runs in which each bit of the unload is still wrong. */
  readonly outcomes: { readonly batch: Batch; readonly wrong: Int32Array; readonly bits: number }[];
  readonly unexplained: number;

  constructor(
    private readonly log: ChainFailLog,
    private readonly given: ChainHypothesis,
    readonly members: readonly Member[] = [],
  ) {
    this.outcomes = Array.from(log.predict([this.hypothesis()]), ({ wrong }, index) => ({
      batch: log.batches[index],
      wrong,
      bits: countLanes(wrong),
    })).sort((a, b) => b.bits - a.bits);
    this.unexplained = sum(this.outcomes.map(({ bits }) => bits));
  }

  hypothesis(...added: Member['behaviour'][]): ChainHypothesis {
    return { ...this.given, logic: [...this.members.map(({ behaviour }) => behaviour), ...added] };
  }

  with(members: readonly Member[]): CompoundMultiplet {
    return new CompoundMultiplet(this.log, this.given, members);
  }

  without(...dropped: Member[]): CompoundMultiplet {
    return this.with(this.members.filter((member) => !dropped.includes(member)));
  }
}

class CompoundStrategy implements Strategy<CompoundMultiplet> {
  readonly namesConditionsAtOnce = true;
  readonly timeLimit: TimeLimit;
  private readonly reviews = new Map<string, Review<CompoundMultiplet>>();

  constructor(private readonly log: ChainFailLog) {
    this.timeLimit = log.bench.timeLimit;
  }

  extend(multiplet: CompoundMultiplet): CompoundMultiplet | undefined {
    if (multiplet.members.length === MOST_FAULTS) return undefined;
    const { best } = this.review(multiplet, { pool: this.correctingStems(multiplet) });
    return best && multiplet.with([...multiplet.members, best]);
  }

  review(rest: CompoundMultiplet, { pool }: Pick<Member, 'pool'>): Review<CompoundMultiplet> {
    return entryOf(this.reviews, JSON.stringify([rest.hypothesis().logic, pool]), () => {
      const sites = sitesInRegions(this.log.plan.circuit, new Set(pool));
      let ranking: Member[] = [];
      for (const kinds of KINDS) {
        const best = this.bestOf(
          rest,
          sites.flatMap((site) => kinds.map((kind): Fault => ({ kind, site }))),
          pool,
        );
        if ((best.at(0)?.gain ?? 0) > (ranking.at(0)?.gain ?? 0)) ranking = best;
        if (ranking.at(0)?.gain === rest.unexplained) break;
      }
      return { rest, ranking, best: ranking.at(0) };
    });
  }

  isBetter(next: CompoundMultiplet, current: CompoundMultiplet): boolean {
    return next.unexplained < current.unexplained;
  }

  /**
   * The stems whose flip corrects the bit that is wrong most often. In a faulty chain a wrong bit may stem from a
   * neighbour, so such a bit is taken only if there is no other, and any stem may be behind it.
   */
  private correctingStems(multiplet: CompoundMultiplet): number[] {
    const { plan } = this.log;
    const [{ batch, wrong }] = multiplet.outcomes;
    const moved = new Set(
      [...(multiplet.hypothesis().placed?.keys() ?? [])].flatMap((chain) => [...plan.stumps.chains[chain]]),
    );
    const bits = [...wrong.keys()]
      .filter((bit) => wrong[bit] !== 0)
      .sort((a, b) => countBits(wrong[b]) - countBits(wrong[a]));
    const cellsOf = (bit: number): number[] => cellsBehind(plan, batch, bit, wrong[bit]);
    const plain = bits.find((bit) => !cellsOf(bit).some((cell) => moved.has(cell)));
    const [bit, cone] = plain === undefined ? [bits[0]] : [plain, coneOfCells(plan.circuit, cellsOf(plain))];
    const { stemOf } = fanoutOf(plan.circuit);
    const stems = [...stemOf.keys()].filter((net) => stemOf[net] === net && cone?.[net] !== 0);
    const flips = stems.map((site) => multiplet.hypothesis({ kind: 'inverted', site }));
    const corrects = Array.from(this.log.predict(flips, [batch]), (flipped) => (flipped.wrong[bit] & wrong[bit]) === 0);
    return stems.filter((_, index) => corrects[index]);
  }

  /** Batch after batch, it keeps the faults that leave the fewest bits wrong. */
  private bestOf(rest: CompoundMultiplet, all: readonly Fault[], pool: readonly number[]): Member[] {
    const { circuit } = this.log.plan;
    let [faults, gain] = [all, rest.unexplained];
    for (const { batch } of rest.outcomes) {
      const left = this.log.mismatches(
        faults.map((fault) => rest.hypothesis(fault)),
        [batch],
      );
      const fewest = left.reduce((least, { bits }) => Math.min(least, bits), Infinity);
      faults = faults.filter((_, index) => left[index].bits === fewest);
      if ((gain -= fewest) <= 0) return [];
    }
    const stemOf = ({ site }: Fault): number => fanoutOf(circuit).stemOf[gateOfSite(circuit, site)];
    return faults.map((behaviour) => ({ behaviour, stem: stemOf(behaviour), logPrior: 0, gain, explains: 0, pool }));
  }
}

/** The defects with which `given` fits every answer, each as the faults that no answer tells apart. Empty if there are none. */
export function explainByLogic(log: ChainFailLog, given: ChainHypothesis): Fault[][] {
  const search = new Search(new CompoundStrategy(log), new CompoundMultiplet(log, given)).runQuickly();
  const { members, unexplained } = search.multiplet;
  return unexplained > 0
    ? []
    : members.map((member) => search.reviewOf(member).ranking.map(({ behaviour }) => behaviour as Fault));
}
