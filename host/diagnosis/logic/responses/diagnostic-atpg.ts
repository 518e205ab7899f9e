import type { Cube } from '../../../../bist/atpg/cube.js';
import { isCube, type SearchOutcome } from '../../../../bist/atpg/test-generator.js';
import { FaultBit, representative, type Fault } from '../../../../bist/faults/collapse.js';
import { isOpenKind, type Behaviour } from '../../../../bist/faults/defect.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { Load } from '../../../../bist/stumps/scan-streams.js';
import type { Candidate } from '../candidate.js';
import type { LoadMaker } from './load-maker.js';

const CONFLICT_LIMIT = 2000;
/** Distinguishing patterns for a rival are applied up to so many times, until it lies this many nats behind. */
const [MOST_ATTEMPTS, DECISIVE_LEAD] = [3, 5];
/** A defect is tested until it has been detected this often. */
export const ENOUGH_DETECTIONS = 24;
const MOST_COPIES = 48;

/** A bridge stands for all the aggressors that fit as well. */
const behavioursOf = ({ behaviour, aggressors }: Candidate): Behaviour[] =>
  'other' in behaviour && aggressors ? aggressors.map((other) => ({ ...behaviour, other })) : [behaviour];

/** Makes distinguishing patterns, and remembers which it has made and which are proven not to exist. */
export class DiagnosticAtpg {
  private readonly pairs = new Map<string, { outcome: SearchOutcome; attempts: number }>();

  constructor(
    private readonly circuit: Circuit,
    private readonly maker: LoadMaker,
  ) {}

  /** Up to about `most` loads that distinguish the best of a ranking from a fault-free chip and from its rivals. */
  testsFor(ranking: readonly Candidate[], most: number): Load[] {
    const [best] = ranking;
    const copiesFor = (detections: number): number => Math.min(MOST_COPIES, Math.ceil(detections / (best.rate ?? 1)));
    const loads =
      best.explains < ENOUGH_DETECTIONS ? this.tests(best.behaviour, undefined, copiesFor(ENOUGH_DETECTIONS)) : [];
    for (const rival of ranking) {
      const isOpen = best.gain - rival.gain < DECISIVE_LEAD;
      const isCertain = rival.rate === undefined && best.rate === undefined;
      if (!isOpen && rival.rate !== undefined) continue;
      for (const behaviour of behavioursOf(rival)) {
        if (loads.length >= most) return loads;
        loads.push(...this.tests(best.behaviour, behaviour, isCertain ? 1 : copiesFor(4), isOpen ? MOST_ATTEMPTS : 1));
      }
    }
    return loads;
  }

  /** Each further attempt gives more copies, since chance or another defect must have hidden the difference. */
  tests(one: Behaviour, other: Behaviour | undefined, copies: number, mostAttempts = 1): Load[] {
    const pair = this.pairOf(one, other);
    if (!isCube(pair.outcome) || pair.attempts >= mostAttempts) return [];
    return this.maker.fill(pair.outcome, Math.min(MOST_COPIES, copies * 3 ** pair.attempts++));
  }

  cubeFor(behaviour: Behaviour): Cube | undefined {
    const { outcome } = this.pairOf(behaviour, undefined);
    return isCube(outcome) ? outcome : undefined;
  }

  /** Whether it is proven that no load can tell them apart. */
  areEquivalent(one: Behaviour, other: Behaviour): boolean {
    return !isOpenKind(one.kind) && !isOpenKind(other.kind) && this.pairOf(one, other).outcome === 'untestable';
  }

  private pairOf(one: Behaviour, other: Behaviour | undefined): { outcome: SearchOutcome; attempts: number } {
    const [first, second] = [this.keyOf(one), other ? this.keyOf(other) : ''].sort();
    if (first === second) return { outcome: 'untestable', attempts: 0 };
    let pair = this.pairs.get(first + second);
    if (!pair) {
      pair = { outcome: this.maker.freshGenerator().distinguish(one, other, CONFLICT_LIMIT), attempts: 0 };
      this.pairs.set(first + second, pair);
    }
    return pair;
  }

  private keyOf(behaviour: Behaviour): string {
    return JSON.stringify(behaviour.kind in FaultBit ? representative(this.circuit, behaviour as Fault) : behaviour);
  }
}
