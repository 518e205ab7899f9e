// Cook and Wunderlich, "Diagnosis of Multiple Faults with Highly Compacted Test Responses". A fault is a conditional
// flip of a fan-out stem, and each signature is that of one pattern.
import { entryOf } from '../../bist/derived.js';
import { siteOfPin } from '../../bist/faults/site.js';
import { Gate } from '../../bist/netlist/circuit.js';
import { LANES } from '../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../bist/sim/stem-errors.js';
import type { Dut } from '../diagnosis/core/bench.js';
import { recordsOf, type ObservedSignature } from '../diagnosis/core/evidence.js';
import { listSite, type Findings } from '../diagnosis/core/findings.js';
import { LaneMap, type Slot } from '../diagnosis/core/lane-map.js';
import { LinearSystem } from '../diagnosis/core/linear-system.js';
import { Replay } from '../diagnosis/core/replay.js';
import { ownSite } from '../diagnosis/logic/ranking.js';

/** The paper's k, the faults in one linear system, and Q, its rounds. */
const FAULTS_A_SYSTEM = 10;

const ROUNDS = 2;

const CANDIDATES_A_LIST = 5;

interface ListedFault {
  readonly stem: number;
  /** The signatures in whose explanation it is active. */
  readonly evidence: Set<ObservedSignature>;
  /** Those that it completes, alone or as the last fault added. Faults that complete the same signatures are rivals. */
  readonly completed: Set<ObservedSignature>;
  /** The patterns in which it is observable. */
  sensitised?: number;
}

/** Calls `count` once for each pattern in which each of `stems`, given in rising order, is observable. */
type Sensitiser = (stems: readonly number[], count: (stem: number) => void) => void;

/**
 * The candidate lists of the published multiple-fault method: one list for each defect.
 *
 * The paper puts faults that share a pattern into one list. Taken transitively, a single shared pattern would fuse the
 * lists of two defects, so here a fault joins the list whose leader explains most of its patterns, if at least half.
 */
class FaultLists {
  private readonly faults = new Map<number, ListedFault>();
  readonly explained = new Set<ObservedSignature>();

  constructor(private readonly sensitise: Sensitiser) {}

  credit(stem: number, signature: ObservedSignature, completes: boolean): void {
    const fault = entryOf(this.faults, stem, (): ListedFault => ({ stem, evidence: new Set(), completed: new Set() }));
    fault.evidence.add(signature);
    if (completes) fault.completed.add(signature);
    this.explained.add(signature);
  }

  /** Each list has the most evidence first, and among equals the fault that is sensitised least often. */
  ranked(): ListedFault[][] {
    this.countSensitised();
    const faults = [...this.faults.values()].sort(
      (a, b) => b.evidence.size - a.evidence.size || (a.sensitised ?? 0) - (b.sensitised ?? 0) || a.stem - b.stem,
    );
    const lists: ListedFault[][] = [];
    for (const fault of faults) {
      const completed = [...fault.completed];
      const shared = lists.map(([leader]) => completed.filter((signature) => leader.completed.has(signature)).length);
      const most = Math.max(0, ...shared);
      if (2 * most >= completed.length) lists[shared.indexOf(most)].push(fault);
      else lists.push([fault]);
    }
    return lists;
  }

  /** The leader of each list, then the second of each, and so on to `depth`. */
  bestFirst(depth: number): number[] {
    const lists = this.ranked();
    return Array.from({ length: depth }, (_, place) => lists.flatMap((list) => list.at(place)?.stem ?? [])).flat();
  }

  private countSensitised(): void {
    const uncounted = [...this.faults.values()].filter(({ sensitised }) => sensitised === undefined);
    for (const fault of uncounted) fault.sensitised = 0;
    this.sensitise(inRisingOrder(uncounted.map(({ stem }) => stem)), (stem) => {
      const fault = this.faults.get(stem);
      if (fault) fault.sensitised = (fault.sensitised ?? 0) + 1;
    });
  }
}

type EntryVisitor = (stem: number, slot: number, low: number, high: number) => void;

function forEachSyndrome(replay: Replay, map: LaneMap, stems: ArrayLike<number>, visit: EntryVisitor): void {
  replay.forEachBlock(map, [], false, (block) => {
    replay.stemErrors.forEachRow(stems, (stem, entries, start, end) => {
      for (let at = start; at < end; at += ENTRY)
        visit(stem, map.slotOf[block * LANES + entries[at]], entries[at + 1], entries[at + 2]);
    });
  });
}

/** Single location at a time: credits every fault that explains a signature alone. */
function creditSingleFaults(replay: Replay, records: readonly ObservedSignature[], lists: FaultLists): void {
  const map = LaneMap.of(replay.plan, records);
  forEachSyndrome(replay, map, replay.stemErrors.stems, (stem, index, low, high) => {
    const slot = map.slots[index];
    if (low === slot.low && high === slot.high) lists.credit(stem, slot.observation, true);
  });
}

/** One signature's linear system over the best faults so far. They are eliminated once; each further fault is one reduction. */
class JointSolve {
  private readonly system = new LinearSystem();
  private readonly stems: number[] = [];
  isSolved = false;

  constructor(
    private readonly slot: Slot,
    private readonly lists: FaultLists,
  ) {}

  offer(stem: number, low: number, high: number): void {
    if (this.stems.length < FAULTS_A_SYSTEM - 1 && this.system.add(low, high, 1 << this.stems.length))
      this.stems.push(stem);
  }

  /** The further fault is either one not yet listed, or the auxiliary one that absorbs the disturbance where cones overlap. */
  tryWith(stem: number | undefined, low = 0, high = 0): void {
    if (this.isSolved || !this.system.solve(this.slot.low ^ low, this.slot.high ^ high)) return;
    const active = this.stems.filter((_, column) => (this.system.tags >>> column) & 1);
    for (const fault of active) this.lists.credit(fault, this.slot.observation, false);
    if (stem === undefined) this.isSolved = true;
    else this.lists.credit(stem, this.slot.observation, true);
  }
}

function creditJointFaults(replay: Replay, unexplained: readonly ObservedSignature[], lists: FaultLists): void {
  const map = LaneMap.of(replay.plan, unexplained);
  const solves = map.slots.map((slot) => new JointSolve(slot, lists));
  const best = lists.bestFirst(CANDIDATES_A_LIST);
  const syndromes = new Map<number, number[][]>(best.map((stem) => [stem, []]));
  forEachSyndrome(replay, map, inRisingOrder(best), (stem, ...entry) => syndromes.get(stem)?.push(entry));
  for (const [stem, own] of syndromes) for (const [slot, low, high] of own) solves[slot].offer(stem, low, high);
  for (const solve of solves) solve.tryWith(undefined);
  forEachSyndrome(replay, map, replay.stemErrors.stems, (stem, slot, low, high) =>
    solves[slot].tryWith(stem, low, high),
  );
}

function locateInRounds({ plan, evidence: { observations }, threads }: Dut, rounds: number): Findings {
  const [{ circuit }, replay] = [plan, Replay.of(plan, threads)];
  const records = observations.filter(({ kind }) => kind === 'record');
  const sessions = observations.filter(({ kind }) => kind !== 'sum');
  const everything = LaneMap.of(plan, sessions);
  const lists = new FaultLists((stems, count) => forEachSyndrome(replay, everything, stems, count));
  creditSingleFaults(replay, records, lists);
  const unexplained = (): ObservedSignature[] => records.filter((record) => !lists.explained.has(record));
  for (let round = 0; round < rounds; round++) creditJointFaults(replay, unexplained(), lists);

  const siteOf = (stem: number): number =>
    circuit.kinds[stem] === Gate.Capture ? ownSite(circuit, siteOfPin(circuit, circuit.firstPin[stem])) : stem;
  const defects = lists.ranked().map((list) => {
    const top = list.slice(0, CANDIDATES_A_LIST);
    const total = top.reduce((sum, { evidence }) => sum + evidence.size, 0);
    const suspects = top.map(({ stem, evidence }) => ({
      model: 'inverted' as const,
      probability: Number((evidence.size / total).toPrecision(4)),
      sites: listSite(circuit, siteOf(stem), 'inverted', 'inverted'),
      explains: evidence.size,
    }));
    return { suspects, records: recordsOf([...top[0].evidence]) };
  });
  return { defects, explained: new Set(recordsOf(records.filter((record) => lists.explained.has(record)))), notes: [] };
}

export const locateBySlat = (dut: Dut): Findings => locateInRounds(dut, 0);

export const locateMultipleFaults = (dut: Dut): Findings => locateInRounds(dut, ROUNDS);
