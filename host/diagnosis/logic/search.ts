// The one search for defects in the logic. What depends on the kind of evidence is left to a strategy: there is one for
// signatures, one for raw responses, and one for the responses of a unit whose chains are broken.
import { isDeepStrictEqual } from 'node:util';
import type { Progress } from '../../../bist/progress.js';
import type { TimeLimit } from '../core/time-limit.js';
import { isSame, type Candidate, type Member } from './candidate.js';
import type { SiteHistory } from './site-history.js';

export const MOST_DEFECTS = 12;
const MOST_STEPS = 2 * MOST_DEFECTS;
const MOST_ROUNDS = 4;
const MOST_RESTARTS = 4;
/** Gains that differ by less than this are equal but for rounding. */
export const TIE = 1e-6;

/** A set of faults that explain the failures together. They are simulated together too, so that masking counts. */
export interface Multiplet<Self> {
  readonly members: readonly Member[];
  /** The number of wrong signatures or responses that they leave unexplained. */
  readonly unexplained: number;
  with(members: readonly Member[]): Self;
  without(...dropped: Member[]): Self;
}

/** The rival candidates for one more defect beside those of `rest`. */
export interface Review<M> {
  readonly rest: M;
  /** Best first. */
  readonly ranking: readonly Candidate[];
  readonly best?: Member;
  readonly histories?: readonly SiteHistory[];
  /** If the best is conditional: candidates that predict a part of its failures, and leave the rest to another defect. */
  readonly partials?: () => Member[];
  /** The ranking to report, if that allows for more doubt than the search has any use for. */
  readonly rivals?: () => readonly Candidate[];
}

/** The steps of the search. A step returns nothing if the evidence supports no change. */
export interface Strategy<M> {
  /** Whether the evidence is clear enough to name bridges and wrong gates before the number of defects has settled. */
  readonly namesConditionsAtOnce: boolean;
  readonly timeLimit: TimeLimit;
  /** Adds a defect by the cheap steps, by the costly ones, or from among some stems. */
  extend(multiplet: M): M | undefined;
  extendWidely?(multiplet: M): M | undefined;
  extendWithin?(multiplet: M, pool: readonly number[]): M | undefined;
  review(rest: M, member: Member, namesConditions: boolean): Review<M>;
  /** Puts one defect in the place of two. */
  merge?(multiplet: M, one: Member, other: Member): M | undefined;
  /** Other ways to divide the failures of the conditional defects. */
  reassign?(multiplet: M): Iterable<M>;
  /** Ways to put several simple faults in the place of one defect, or of a few neighbours. */
  split?(multiplet: M): Iterable<M>;
  /** Puts a wired bridge in the place of a member, if reviews do not find such bridges themselves. */
  tryWiredBridge?(multiplet: M, member: Member, reviewOf: (member: Member) => Review<M>): WiredBridge<M> | undefined;
  /** Puts an open in the place of any members. With `isThorough`, it also tries nets that no member points to. */
  tryOpen?(multiplet: M, reviewOf: (member: Member) => Review<M>, isThorough: boolean): M | undefined;
  /** Decides by joint simulation. `expected` says that a review has already found `next` to be better. */
  isBetter(next: M, current: M, expected: boolean): boolean;
  /** Called with each multiplet that the search takes up. */
  adopt?(multiplet: M): void;
}

export interface WiredBridge<M> {
  readonly multiplet: M;
  /** The bridge that took the place of one or two members, and its rivals. */
  readonly member: Member;
  readonly ranking: readonly Candidate[];
}

/**
 * Finds the multiplet that best explains the evidence. Defects are added one at a time, each simulated on top of those
 * before it, for as long as the log-likelihood gain of the best exceeds the cost of its prior. Each is then scored
 * again, given all the others.
 */
export class Search<M extends Multiplet<M>> {
  /** A review lasts until the multiplet changes, unless its member is never replaced. */
  private reviews = new Map<Member, Review<M>>();
  /** A condition that is named too early would rest on failures that other defects have caused. */
  private namesConditions: boolean;

  constructor(
    private readonly strategy: Strategy<M>,
    public multiplet: M,
  ) {
    this.namesConditions = strategy.namesConditionsAtOnce;
  }

  run(progress?: Progress): this {
    const total = this.multiplet.unexplained;
    this.grow(true, () => progress?.(total - this.multiplet.unexplained, total));
    this.refine();
    this.restartFromPartials();
    this.split();
    return this;
  }

  /** Gives up where the cheap steps fail, and names no conditions. */
  runQuickly(): this {
    this.grow(false);
    return this.rescore();
  }

  /** Scores each member again, given the others, until none changes. */
  rescore(): this {
    const { length } = this.multiplet.members;
    for (let turn = 0; turn < MOST_ROUNDS * length && !this.isLate(); turn++) {
      const { members } = this.multiplet;
      const next = members
        .map((_, offset) => members[(turn + offset) % members.length])
        .find((member) => !this.reviews.has(member));
      if (!next) break;
      this.review(next);
    }
    return this;
  }

  reviewOf(member: Member): Review<M> {
    const review =
      this.reviews.get(member) ??
      this.strategy.review(this.multiplet.without(member), member, this.namesConditions && !this.isLate());
    return review.best ? review : { ...review, ranking: [member] };
  }

  /** Tries the cheaper steps first. A wrong early choice can hide the next defect, so repair precedes a wider search. */
  private grow(isThorough = true, report?: () => void): void {
    const hasWork = ({ members, unexplained }: M): boolean =>
      members.length < MOST_DEFECTS && unexplained > 0 && (members.length === 0 || !this.isLate());
    for (let step = 0; step < MOST_STEPS && hasWork(this.multiplet); step++) {
      report?.();
      if (this.changeTo(this.strategy.extend(this.multiplet)) || this.repair()) continue;
      if (!isThorough || this.isLate()) return;
      if (!this.tryOpen(false) && !this.changeTo(this.strategy.extendWidely?.(this.multiplet))) return;
    }
  }

  private repair(): boolean {
    const before = this.multiplet.unexplained;
    if (this.multiplet.members.length > 1) this.rescore();
    return this.multiplet.unexplained < before;
  }

  /** Names the conditions of conditional defects. That makes them exact, which can bring further defects to light. */
  private refine(): void {
    if (!this.namesConditions) this.changeTo(this.multiplet);
    this.namesConditions = true;
    for (let round = 1; ; round++) {
      const { unexplained } = this.multiplet;
      this.rescore();
      for (let opens = 0; opens < MOST_DEFECTS && this.tryOpen(round === 1); opens++) this.rescore();
      this.tryRivals((multiplet) => this.strategy.reassign?.(multiplet) ?? []);
      this.tryRivals((multiplet) => this.mergers(multiplet));
      this.rescore();
      for (const member of this.multiplet.members) this.tryWired(member);
      if (this.multiplet.unexplained === unexplained || round === MOST_ROUNDS) break;
      const refined = this.multiplet;
      this.grow();
      if (this.multiplet === refined) break;
    }
    this.rescore();
  }

  /** Replaces a member by its best rival, or drops it if it adds nothing. */
  private review(member: Member): void {
    const review = this.strategy.review(this.multiplet.without(member), member, this.namesConditions);
    const { rest, ranking, best } = review;
    if (member.pool.length === 0) return void this.reviews.set(member, { rest, ranking: [member], best: member });
    if (!best || best.gain <= 0) return void this.changeTo(this.multiplet.with(rest.members));
    const stands =
      ranking.some((rival) => isSame(rival, member) && rival.gain >= best.gain - TIE) &&
      isDeepStrictEqual(member.active, best.active);
    const isReplaced = !stands && this.improveTo(this.multiplet.with([...rest.members, best]), true);
    member.pool = best.pool;
    this.reviews.set(isReplaced ? best : member, review);
  }

  /**
   * One defect may have been found as two: as the nets of a bridge, or as a near miss and a fault that makes up for it.
   */
  private *mergers(multiplet: M): Generator<M> {
    for (const [place, member] of multiplet.members.entries()) {
      for (const partner of this.isLate() ? [] : multiplet.members.slice(place + 1)) {
        const merged = this.strategy.merge?.(multiplet, member, partner);
        if (merged) yield merged;
      }
    }
  }

  /** After each rival that proves better, it starts again from that one. */
  private tryRivals(rivalsOf: (multiplet: M) => Iterable<M>): void {
    for (let round = 0; round < MOST_DEFECTS; round++) {
      const before = this.multiplet;
      if (this.isLate()) return;
      for (const rival of rivalsOf(before)) if (this.improveTo(rival) || this.isLate()) break;
      if (this.multiplet === before) return;
    }
  }

  private tryWired(member: Member): void {
    if (!this.multiplet.members.includes(member) || this.isLate()) return;
    const bridge = this.strategy.tryWiredBridge?.(this.multiplet, member, (other) => this.reviewOf(other));
    if (!bridge) return;
    this.multiplet = bridge.multiplet;
    this.reviews.set(bridge.member, {
      rest: this.multiplet.without(bridge.member),
      ranking: bridge.ranking,
      best: bridge.member,
    });
  }

  private tryOpen(isThorough: boolean): boolean {
    const open = this.isLate()
      ? undefined
      : this.strategy.tryOpen?.(this.multiplet, (member) => this.reviewOf(member), isThorough);
    return this.changeTo(open);
  }

  private isLate(): boolean {
    return this.strategy.timeLimit.isOver();
  }

  /**
   * Two defects that reach the captures through one net can pass for a single conditional defect on that net. So where
   * a candidate predicts a part of the failures well, the search starts again from it, and the better result stands.
   */
  private restartFromPartials(): void {
    const tried = new Set<string>();
    const keyOf = ({ behaviour }: Member): string => JSON.stringify(behaviour);
    for (let step = 0; step < MOST_RESTARTS && !this.isLate(); step++) {
      const { multiplet, strategy } = this;
      const untried = multiplet.members
        .flatMap((member) => (this.reviews.get(member)?.partials?.() ?? []).map((partial) => ({ member, partial })))
        .find(({ partial }) => !tried.has(keyOf(partial)));
      if (!untried) return;
      const { member, partial } = untried;
      tried.add(keyOf(partial));
      const rival = new Search(strategy, multiplet);
      rival.reviews = this.reviews;
      rival.changeTo(multiplet.with(multiplet.members.map((other) => (other === member ? partial : other))));
      rival.changeTo(strategy.extendWithin?.(rival.multiplet, member.pool));
      rival.grow();
      rival.refine();
      if (this.improveTo(rival.multiplet)) this.reviews = rival.reviews;
    }
  }

  /** A split may hold a needless fault, for the patterns in which two of the others act together. */
  private split(): void {
    const before = this.multiplet;
    this.tryRivals((multiplet) => this.strategy.split?.(multiplet) ?? []);
    if (this.multiplet === before) return;
    this.tryRivals((multiplet) => this.strategy.reassign?.(multiplet) ?? []);
    this.rescore();
  }

  private improveTo(next: M, expected = false): boolean {
    return this.strategy.isBetter(next, this.multiplet, expected) && this.changeTo(next);
  }

  /** Returns whether there was a multiplet to change to. */
  private changeTo(multiplet: M | undefined): boolean {
    if (!multiplet) return false;
    this.multiplet = multiplet;
    this.reviews = new Map([...this.reviews].filter(([{ pool }]) => pool.length === 0));
    this.strategy.adopt?.(multiplet);
    return true;
  }
}
