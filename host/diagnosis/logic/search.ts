import { hasTwoVictims } from '../../../bist/faults/defect.js';
import type { Progress } from '../../../bist/progress.js';
import { Random } from '../../../bist/random.js';
import { isSame, type Choice } from './candidate.js';
import { Assessment, NO_DETAILS, type Review } from './signatures/assessment.js';
import type { Explanation } from './signatures/multiplet.js';
import { joinFaults, narrowSamples, widerPool, wideSamples } from './signatures/proposals.js';
import { screen } from './signatures/screening.js';
import { isRealAdvance, mergers, reassignments } from './signatures/strategy.js';
import { surpriseOf, type Surprise } from './signatures/weights.js';
import { wireUp } from './signatures/wired-bridges.js';

export const MOST_DEFECTS = 12;
const MOST_STEPS = 2 * MOST_DEFECTS;
const MOST_ROUNDS = 4;
const MOST_SPLITS = 4;
/** Gains that differ by less than this are equal but for rounding. */
const TIE = 1e-6;
/** A chosen defect keeps the stems that explain at least this share of what it does, to be weighed again later. */
const SHARE_KEPT = 0.1;

/**
 * Finds the set of defects that best explains the evidence. Defects are added one at a time, each simulated on top of
 * those before it, for as long as one gains more than its prior costs. Each is then weighed again given all the others.
 */
export class Search {
  /** Empty whenever a choice has changed since they were made. Wired bridges are not reviewed, and keep theirs. */
  private reviews = new Map<Choice, Review>();
  /** Set once the number of defects has settled. A condition named earlier would rest on evidence that others muddle. */
  private namesConditions = false;

  /**
   * With `noUpsets`, a signature that did not repeat is taken as seriously as one that did. Unless `isThorough`, the
   * search gives up where its cheap steps fail, and names no conditions.
   */
  constructor(
    public explanation: Explanation,
    private readonly noUpsets = false,
    readonly isThorough = true,
  ) {}

  run(progress?: Progress): this {
    const total = this.openCount();
    this.grow(() => progress?.(total - this.openCount(), total));
    if (this.isThorough) {
      this.refine();
      this.split();
    } else this.polish();
    return this;
  }

  reviewOf(choice: Choice): Review {
    return (
      this.reviews.get(choice) ?? {
        rest: this.explanation.without(choice),
        ranking: [choice],
        ...NO_DETAILS,
      }
    );
  }

  /** Tries the cheaper steps first. A wrong early choice can hide the next defect, so repair precedes a wider search. */
  private grow(report?: () => void): void {
    for (
      let step = 0;
      step < MOST_STEPS && this.explanation.choices.length < MOST_DEFECTS && this.openCount() > 0;
      step++
    ) {
      report?.();
      if (this.addFromAny(narrowSamples) || this.repair()) continue;
      if (!this.isThorough) return;
      if (!this.addUnderGuesses() && !this.addFromAny(wideSamples) && !this.addJoined()) return;
    }
  }

  private repair(): boolean {
    const before = this.openCount();
    if (this.explanation.choices.length > 1) this.polish();
    return this.openCount() < before;
  }

  /** Names the conditions of conditional defects. That makes them exact, which can bring further defects to light. */
  private refine(): void {
    this.namesConditions = true;
    this.change(this.explanation);
    for (let round = 1; ; round++) {
      const open = this.openCount();
      this.polish();
      this.tryRivals(reassignments);
      this.tryRivals((explanation) => mergers(explanation, (rest) => this.surpriseIn(rest)));
      this.polish();
      for (const choice of this.explanation.choices) this.tryWired(choice);
      if (this.openCount() === open || round === MOST_ROUNDS) break;
      const refined = this.explanation;
      this.grow();
      if (this.explanation === refined) break;
    }
    this.polish();
  }

  private addFromAny(samplesOf: (explanation: Explanation) => number[][], base = this.explanation): boolean {
    return samplesOf(base).some((sample) =>
      this.addBestOf(screen(base.replay, base.restrictedTo(sample), this.surpriseIn(base)), base),
    );
  }

  /** A defect may show only while certain intermittent ones rest, or act. Guessing which gets that right often enough. */
  private addUnderGuesses(): boolean {
    const { explanation } = this;
    if (this.openCount() < 2 || explanation.choices.every(({ rate }) => rate === undefined)) return false;
    return this.addFromAny(narrowSamples, explanation.guessedAgain(new Random(this.openCount())));
  }

  private addBestOf(pool: readonly number[], base = this.explanation): boolean {
    if (pool.length === 0) return false;
    const assessment = new Assessment(base, pool, this.surpriseIn(base));
    const best = assessment.plain().at(0);
    if (!best || best.gain <= 0) return false;
    return this.accept(base.with([...base.choices, { ...best, pool: assessment.promisingStems(SHARE_KEPT) }]));
  }

  private addJoined(): boolean {
    const { explanation } = this;
    const surprise = this.surpriseIn(explanation);
    for (const { singles, groups } of joinFaults(explanation)) {
      if (this.addBestOf(singles)) return true;
      for (const faults of groups()) {
        const next = explanation.with([...explanation.choices, ...faults]);
        if (next.score(surprise) <= explanation.score(surprise)) continue;
        const widened = faults.map((fault) => ({ ...fault, pool: widerPool(next, fault, surprise) }));
        if (this.accept(explanation.with([...explanation.choices, ...widened]))) return true;
      }
    }
    return false;
  }

  private accept(next: Explanation): boolean {
    const isProved = isRealAdvance(this.explanation, next, this.noUpsets);
    if (isProved) this.change(next);
    return isProved;
  }

  /** Weighs each choice again, given the others, until none changes. */
  private polish(): void {
    const { length } = this.explanation.choices;
    for (let step = 0, turn = 0; step < MOST_ROUNDS * length; step++, turn++) {
      const { choices } = this.explanation;
      const next = choices
        .map((_, offset) => choices[(turn + offset) % choices.length])
        .find((choice) => !this.reviews.has(choice));
      if (!next) return;
      this.review(next);
    }
  }

  /** Replaces a choice by its best rival, or drops it if it adds nothing. */
  private review(choice: Choice): void {
    const review = this.assess(this.explanation.without(choice), choice.pool);
    const best = review.ranking.at(0);
    if (!best || best.gain <= 0) return this.change(this.explanation.with(review.rest.choices));
    const stands = review.ranking.some((rival) => isSame(rival, choice) && rival.gain >= best.gain - TIE);
    const rival = { ...best, pool: choice.pool };
    const isReplaced = !stands && this.improveTo(this.explanation.with([...review.rest.choices, rival]), true);
    this.reviews.set(isReplaced ? rival : choice, review);
  }

  /** After each rival that proves better, it starts again from that one. */
  private tryRivals(rivalsOf: (explanation: Explanation) => Iterable<Explanation>): void {
    for (let round = 0; round < MOST_DEFECTS; round++) {
      const before = this.explanation;
      for (const rival of rivalsOf(before)) if (this.improveTo(rival)) break;
      if (this.explanation === before) return;
    }
  }

  private tryWired(choice: Choice): void {
    if (!this.explanation.choices.includes(choice)) return;
    const bridge = wireUp(this.explanation, choice, (other) => this.reviewOf(other), this.surpriseIn(this.explanation));
    if (!bridge) return;
    this.explanation = bridge.explanation;
    this.reviews.set(bridge.choice, {
      rest: this.explanation.without(bridge.choice),
      ranking: bridge.ranking,
      ...NO_DETAILS,
    });
  }

  /**
   * Two defects that reach the captures through one net can pass for a single conditional defect on that net. So where
   * a candidate foretells a part of the failures well, the search starts again from it, and the better result stands.
   */
  private split(): void {
    const tried = new Set<string>();
    for (let step = 0; step < MOST_SPLITS; step++) {
      const untried = this.explanation.choices
        .flatMap((choice) =>
          (this.reviews.get(choice)?.partials ?? []).map((partial) => ({
            choice,
            partial,
            key: JSON.stringify(partial.behaviour),
          })),
        )
        .find(({ key }) => !tried.has(key));
      if (!untried) return;
      const { choice, partial, key } = untried;
      tried.add(key);
      const rival = new Search(this.explanation, this.noUpsets, this.isThorough);
      rival.reviews = this.reviews;
      rival.change(
        this.explanation.with(
          this.explanation.choices.map((other) => (other === choice ? { ...partial, pool: choice.pool } : other)),
        ),
      );
      rival.addBestOf(choice.pool);
      rival.grow();
      rival.refine();
      if (this.improveTo(rival.explanation)) this.reviews = rival.reviews;
    }
  }

  /** Has the last word by joint simulation. What is `expected` to be better is only checked if it explains less. */
  private improveTo(next: Explanation, expected = false): boolean {
    const surprise = this.surpriseIn(this.explanation);
    const isBetter =
      (expected && next.open().length <= this.explanation.open().length) ||
      next.score(surprise) > this.explanation.score(surprise) + TIE;
    if (isBetter) this.change(next);
    return isBetter;
  }

  private assess(rest: Explanation, pool: readonly number[]): Review {
    return new Assessment(rest, pool, this.surpriseIn(rest)).review(this.namesConditions);
  }

  private change(explanation: Explanation): void {
    this.explanation = explanation;
    this.reviews = new Map([...this.reviews].filter(([{ behaviour }]) => hasTwoVictims(behaviour.kind)));
  }

  private openCount(): number {
    return this.explanation.openSignatures().length;
  }

  private surpriseIn(explanation: Explanation): Surprise {
    const all = explanation.map.slots.map(({ observation }) => observation);
    return surpriseOf(explanation.replay.plan, all, explanation.openObservations(), this.noUpsets);
  }
}
