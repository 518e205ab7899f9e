// Finds opens from signatures, in three steps: which nets to try, which of a net's readers are cut off, and what those
// readers see. The last step treats the cut-off branches as one site, and ranks its faults as those of any other.
import { entryOf } from '../../../../bist/derived.js';
import { FaultBit } from '../../../../bist/faults/collapse.js';
import { MAX_CUT_READERS, type Open } from '../../../../bist/faults/defect.js';
import { branchesOf, gateOfSite, netOfSite, type Site } from '../../../../bist/faults/site.js';
import { inputsOf, netsOf, type Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf, readerCount } from '../../../../bist/netlist/fanout.js';
import { IntList } from '../../../../bist/netlist/int-list.js';
import { addLane, allLanes, LANES, lanesAt } from '../../../../bist/sim/lanes.js';
import { inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import { patternCountOf } from '../../core/evidence.js';
import { LinearSystem, solveWide } from '../../core/linear-system.js';
import type { Replay } from '../../core/replay.js';
import type { TimeLimit } from '../../core/time-limit.js';
import { bridgesIn } from '../bridges.js';
import { byGain, type Candidate, type Cut, type Member } from '../candidate.js';
import { cutPrior, openKindFor } from '../opens.js';
import { MARGIN, rankCandidates } from '../ranking.js';
import { blankView, fillView } from '../scorer.js';
import type { Review } from '../search.js';
import { historyOf } from '../site-history.js';
import { combinations, type SimulatedFaults } from './activation.js';
import { FaultDictionary } from './hash-join.js';
import type { SignatureMultiplet } from './multiplet.js';
import { samplesOf } from './proposals.js';
import { SignatureScorer } from './scorer.js';
import type { StemView } from './stem-view.js';
import { Weights, type Surprisal } from './weights.js';

/** The nets that are tried in one go: those that members point to, and those that a screening of all nets finds. */
const [MOST_NETS, MOST_SCREENED_NETS] = [24, 12];
const [RIVALS_A_MEMBER, SCREENING_PATTERNS] = [48, 48];
/** With up to so many readers, every set of them is simulated. */
const FEW_READERS = 4;
const MOST_ROUNDS = 8;
const MOST_POOLED = 16;
/** A solution counts if it leaves so many bits of the signatures to check it by. */
const SPARE_BITS = 12;
/** A set of branches is scored in full if it explains this share of what the members that it would replace do. */
const LEAST_SHARE = 0.9;
/** Nets up to so many gates before a member without an exact model are tried, since their branches may meet in it. */
const MOST_LEVELS = 3;
/**
 * By so many nats an open must beat the defects that it replaces. Defects cluster, so on a chip that has others, two faults
 * behind one net are no coincidence, and being one defect fewer is not enough.
 */
const [LEAST_ADVANTAGE, ADVANTAGE_AMONG_OTHERS] = [1, 20];

/**
 * Patterns that the same branches spoil give equations in the same unknowns. So consecutive patterns are solved together
 * until they have bits to spare, and each solution is a vote for its branches. `columnOf` gives a branch's syndrome in a pattern.
 */
function solveForBranches(
  branches: number,
  targets: readonly number[],
  bits: number,
  columnOf: (branch: number, pattern: number) => number,
): number[][] {
  const solutions: number[][] = [];
  let [involved, first] = [new Set<number>(), 0];
  targets.forEach((_, pattern) => {
    let isReached = false;
    for (let branch = 0; branch < branches; branch++) {
      if (columnOf(branch, pattern) === 0) continue;
      involved.add(branch);
      isReached = true;
    }
    if (isReached && bits * (pattern + 1 - first) < involved.size + SPARE_BITS) return;
    const [unknowns, group] = [[...involved], targets.slice(first, pattern + 1)];
    const columns = unknowns.map((branch) => Int32Array.from(group, (_, step) => columnOf(branch, first + step)));
    const solution = isReached ? solveWide(columns, Int32Array.from(group)) : undefined;
    if (solution) solutions.push(unknowns.filter((_, column) => (solution.columns >> BigInt(column)) & 1n));
    [involved, first] = [new Set(), pattern + 1];
  });
  return solutions;
}

const foldedResidual = ({ residuals }: SimulatedFaults, slot: number): number =>
  (residuals[slot]?.low ?? 0) ^ (residuals[slot]?.high ?? 0);

const singlePatterns = ({ map }: SimulatedFaults): number[] =>
  [...map.slots.keys()].filter((slot) => patternCountOf(map.slots[slot].observation) === 1);

/** The nets whose branches can add up to the most of some unexplained single patterns. */
function screenNets(rest: SignatureMultiplet): number[] {
  const { circuit, settings } = rest.replay.plan;
  const single = new Set(singlePatterns(rest));
  const sample = rest.restrictedTo(samplesOf(rest, SCREENING_PATTERNS, (slot) => single.has(slot)).at(0) ?? []);
  const targets = sample.residuals.map((_, slot) => foldedResidual(sample, slot));
  if (targets.length < 2) return [];
  const dictionary = new FaultDictionary(rest.replay, sample);
  const votes = Array.from(
    netsOf(circuit).filter((net) => readerCount(fanoutOf(circuit), net) > 2),
    (net) => {
      const branches = branchesOf(circuit, net);
      const solutions = solveForBranches(branches.length, targets, Math.min(32, settings.misrWidth), (branch, slot) =>
        dictionary.invertedSyndrome(branches[branch], slot),
      );
      return { net, votes: new Set(solutions.flat()).size > 1 ? solutions.length : 0 };
    },
  );
  return votes
    .filter((one) => one.votes > 0)
    .sort((a, b) => b.votes - a.votes)
    .slice(0, MOST_SCREENED_NETS)
    .map(({ net }) => net);
}

/** Tries sets of one net's branches on a sample of the unexplained signatures, by simulating each set as a whole. */
class CutSearch {
  private readonly branches: Site[];
  private readonly before: Int32Array;
  private readonly system = new LinearSystem();

  constructor(
    private readonly replay: Replay,
    private readonly sample: SimulatedFaults,
    private readonly net: number,
  ) {
    this.branches = branchesOf(replay.plan.circuit, net);
    this.before = replay.laneSyndromes(sample.map, sample.defects);
  }

  /** The smallest set that explains the most, and the number of signatures that it explains. */
  best(): { branches: readonly Site[]; solved: number } {
    const { branches } = this;
    const singles = branches.map((branch) => this.changeBy([branch]));
    const visible = branches.filter((_, place) => singles[place].some(Boolean));
    const starts = visible.length <= FEW_READERS ? combinations(visible) : [this.votedFor(singles)];
    let best = { cut: [] as readonly Site[], solved: 0 };
    const consider = (cut: readonly Site[]): boolean => {
      const solved = this.solvedBy(this.changeBy(cut));
      const isBetter = solved > best.solved || (solved === best.solved && cut.length < best.cut.length);
      if (isBetter) best = { cut, solved };
      return isBetter;
    };
    starts.forEach(consider);
    // A branch may be observable only beside another, so those that are not visible alone are toggled too.
    for (let round = 0, hasMoved = true; hasMoved && best.solved > 0 && round < MOST_ROUNDS; round++) {
      const toggled = (branch: Site): Site[] => branches.filter((one) => best.cut.includes(one) !== (one === branch));
      hasMoved = branches.filter((branch) => consider(toggled(branch))).length > 0;
    }
    return { branches: best.cut, solved: best.solved };
  }

  /** The branches that explain a signature alone, or have a part in the solutions for single patterns. */
  private votedFor(singles: readonly Int32Array[]): Site[] {
    const { sample, branches } = this;
    const slots = singlePatterns(sample);
    const folded = (branch: number, place: number): number => {
      const { first } = sample.map.slots[slots[place]];
      return singles[branch][2 * first] ^ singles[branch][2 * first + 1];
    };
    const targets = slots.map((slot) => foldedResidual(sample, slot));
    const voted = new Set(
      solveForBranches(branches.length, targets, Math.min(32, this.replay.plan.settings.misrWidth), folded).flat(),
    );
    return branches.filter((_, place) => voted.has(place) || this.solvedBy(singles[place]) > 0);
  }

  private changeBy(branches: readonly Site[]): Int32Array {
    return changeByCut(this.replay, this.sample, this.before, { kind: 'open', site: this.net, branches });
  }

  /** The number of signatures that the change explains, if it is made in the right patterns. */
  private solvedBy(change: Int32Array): number {
    const { sample, system } = this;
    return sample.map.slots.filter(({ first, end, observation }, slot) => {
      const residual = sample.residuals[slot];
      system.reset();
      for (let lane = first; lane < end; lane++) system.add(change[2 * lane], change[2 * lane + 1], 0);
      return residual && system.rank < observation.bits && system.solve(residual.low, residual.high);
    }).length;
  }
}

/** How each lane's syndrome changes from `before` when the branches of an open are inverted. */
function changeByCut(
  replay: Replay,
  { map, defects }: SimulatedFaults,
  before: Int32Array,
  behaviour: Open,
): Int32Array {
  return replay.laneSyndromes(map, [...defects, { behaviour }]).map((word, at) => word ^ before[at]);
}

/** Views some branches of a net as one site, whose flip is that of them all. */
function viewOfCut(rest: SignatureMultiplet, site: number, branches: readonly Site[]): StemView {
  const { replay, map, residuals } = rest;
  const change = changeByCut(replay, rest, rest.syndromes, { kind: 'open', site, branches });
  const [observable, syndromes] = [new Int32Array(map.words), new IntList()];
  map.slotOf.forEach((slot, lane) => {
    if (slot < 0 || (change[2 * lane] | change[2 * lane + 1]) === 0) return;
    addLane(observable, lane);
    if (residuals[slot]) for (const word of [lane, change[2 * lane], change[2 * lane + 1]]) syndromes.push(word);
  });
  const view = blankView(site, [site], map.words);
  rest.simulateBlocks((simulator, block) => fillView(view, block, simulator, allLanes(), lanesAt(observable, block)));
  return { ...view, syndromes: syndromes.view() };
}

/** The opens that cut these branches off, best first. */
export function opensAt(rest: SignatureMultiplet, { site, branches }: Cut, surprisal: Surprisal): Candidate[] {
  const { circuit } = rest.replay.plan;
  const scorer = new SignatureScorer(new Weights(rest, surprisal), viewOfCut(rest, site, branches));
  const simple = rankCandidates(circuit, [scorer]).filter(({ behaviour }) => openKindFor(behaviour.kind));
  const history = historyOf({ net: site, scorer, index: 0, excited: scorer.view.observable.of(0) });
  const isConditional = simple.at(0)?.rate !== undefined;
  const coupled = isConditional ? bridgesIn(circuit, [history], rest.simulateBlocks, rest.mayComeAndGo) : [];
  const prior = cutPrior(branchesOf(circuit, site).length, branches.length);
  const opens = [...simple, ...coupled].flatMap(({ behaviour: onNet, ...candidate }): Candidate[] => {
    const kind = openKindFor(onNet.kind);
    if (!kind) return [];
    const behaviour = { ...onNet, kind, branches } as Open;
    return [{ ...candidate, behaviour, logPrior: candidate.logPrior + prior, gain: candidate.gain + prior }];
  });
  return opens.sort(byGain);
}

/** A single branch, or all of them, is an ordinary site, which the next review finds in the pool with its equivalents. */
function memberFor(circuit: Circuit, open: Candidate, cut: Cut): Member {
  const { stemOf } = fanoutOf(circuit);
  const pool = inRisingOrder(
    [cut.site, ...cut.branches.slice(0, MOST_POOLED)].map((site) => stemOf[gateOfSite(circuit, site)]),
  );
  const isOrdinary = cut.branches.length === 1 || cut.branches.length === branchesOf(circuit, cut.site).length;
  return { ...open, pool, cuts: isOrdinary ? [] : [cut] };
}

/** Looks for an open that explains the evidence better. It remembers what it has tried in vain. */
export class OpenSearch {
  private readonly tried = new Set<string>();

  constructor(private readonly timeLimit: TimeLimit) {}

  find(
    multiplet: SignatureMultiplet,
    reviewOf: (member: Member) => Review<SignatureMultiplet>,
    surprisal: Surprisal,
    isThorough: boolean,
  ): SignatureMultiplet | undefined {
    const current = multiplet.score(surprisal);
    const tryNets = (
      nets: readonly (readonly [number, readonly Member[]])[],
    ): { next: SignatureMultiplet; score: number }[] =>
      nets
        .flatMap(([net, members]) => this.withOpen(multiplet, net, members, surprisal))
        .map((next) => ({ next, score: next.score(surprisal) }))
        .filter(
          ({ next, score }) => score > current + (next.members.length > 1 ? ADVANTAGE_AMONG_OTHERS : LEAST_ADVANTAGE),
        );
    const attempts = tryNets(suspectNets(multiplet, reviewOf));
    // Another net's branches may explain just as much as the open that was found, or explain what is left over.
    const isWorthScreening = attempts.length > 0 || (isThorough && multiplet.unexplainedRepeats > 1);
    if (isWorthScreening && this.isNew('screening')) {
      const kept = attempts.toSorted((a, b) => b.score - a.score).at(0)?.next.members ?? [];
      const replaced = multiplet.members.filter((member) => !kept.includes(member));
      const choices = replaced.length < multiplet.members.length ? [replaced, multiplet.members] : [replaced];
      const nets = screenNets(multiplet.without(...replaced));
      attempts.push(...tryNets(nets.flatMap((net) => choices.map((members) => [net, members] as const))));
    }

    const [best, ...rivals] = attempts.sort((a, b) => b.score - a.score);
    if (attempts.length === 0) return undefined;
    const [open, others] = [best.next.members[best.next.members.length - 1], best.next.members.slice(0, -1)];
    const cuts = [best, ...rivals.filter(({ score }) => score > best.score - MARGIN)].flatMap(
      ({ next }) => next.members.at(-1)?.cuts ?? [],
    );
    return best.next.with([...others, { ...open, cuts: [...new Set(cuts)] }]);
  }

  /** The multiplet with an open on one net as its last member, in the place of those that point to that net. */
  private withOpen(
    multiplet: SignatureMultiplet,
    site: number,
    pointing: readonly Member[],
    surprisal: Surprisal,
  ): SignatureMultiplet[] {
    const { replay, members } = multiplet;
    const { circuit } = replay.plan;
    if (readerCount(fanoutOf(circuit), site) > MAX_CUT_READERS || this.timeLimit.isOver()) return [];
    if (!this.isNew([site, members.map(({ behaviour }) => behaviour), pointing.length])) return [];
    const rest = multiplet.without(...pointing);
    const sample = samplesOf(rest, LANES).at(0) ?? [];
    const { branches, solved } = new CutSearch(replay, rest.restrictedTo(sample), site).best();
    const isPromising =
      solved > 0 && solved >= LEAST_SHARE * sample.filter((slot) => !multiplet.residuals[slot]).length;
    const open = isPromising ? opensAt(rest, { site, branches }, surprisal).at(0) : undefined;
    if (!open || open.gain <= 0) return [];
    const member = memberFor(circuit, open, { site, branches });
    // The other members may only have made up for the patterns in which several branches were wrong at once.
    const isMain = rest.members.length > 0 && solved >= LEAST_SHARE * sample.length;
    return [rest.members, ...(isMain ? [[]] : [])].map((others) => multiplet.with([...others, member]));
  }

  private isNew(attempt: unknown): boolean {
    return this.tried.size < this.tried.add(JSON.stringify(attempt)).size;
  }
}

/**
 * The nets with several readers on which members could lie, each with those members. A net is worth a try if signatures are left
 * over, or if an open there could replace all the members, or three of them.
 */
function suspectNets(
  multiplet: SignatureMultiplet,
  reviewOf: (member: Member) => Review<SignatureMultiplet>,
): [number, Member[]][] {
  const { circuit } = multiplet.replay.plan;
  const isLeftOver = multiplet.unexplainedRepeats > 0;
  const isVague = ({ rate, behaviour }: Member): boolean => rate !== undefined || !(behaviour.kind in FaultBit);
  if (!isLeftOver && multiplet.members.length === 1 && !isVague(multiplet.members[0])) return [];
  const [pointing, count] = [new Map<number, Member[]>(), multiplet.members.length];
  for (const member of multiplet.members) {
    const rivals = reviewOf(member).ranking.slice(0, RIVALS_A_MEMBER);
    const nets = new Set(rivals.map(({ behaviour }) => netOfSite(circuit, behaviour.site)));
    let level = isVague(member) && count <= 2 ? [gateOfSite(circuit, member.behaviour.site)] : [];
    for (let depth = 0; depth < MOST_LEVELS; depth++) {
      level = level.flatMap((gate) => [...inputsOf(circuit, gate)]);
      for (const net of level) nets.add(net);
    }
    for (const net of nets) if (readerCount(fanoutOf(circuit), net) > 1) entryOf(pointing, net, () => []).push(member);
  }
  const worthTrying = [...pointing].filter(
    ([, members]) => isLeftOver || members.length > 2 || (count <= 2 && members.length === count),
  );
  return worthTrying.sort((a, b) => b[1].length - a[1].length).slice(0, MOST_NETS);
}
