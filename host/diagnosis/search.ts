import { hasTwoVictims } from '../../bist/faults/defect.js';
import type { Progress } from '../../bist/progress.js';
import { Assessment } from './assessment.js';
import type { Explanation } from './explanation.js';
import { isSame, type Candidate, type Choice } from './hypothesis.js';
import type { Observation } from './observations.js';
import { joinedFaults, samplesOf } from './proposals.js';
import { screen } from './screening.js';
import { surpriseOf, type Surprise } from './surprise.js';
import { mergeIntoWired } from './two-net-bridges.js';

export const MOST_DEFECTS = 12;
const MOST_POLISH_ROUNDS = 4;
/** A chosen defect keeps the stems that explain at least this share of what it does, to be weighed again later. */
const SHARE_KEPT = 0.25;

/** What polishing last found for a choice: its rivals, best first, and the best that would explain only a part. */
interface Review {
  readonly rest: Explanation;
  readonly ranking: readonly Candidate[];
  readonly partial?: Candidate;
}

/**
 * Finds the set of defects that best explains the evidence. Defects are added one at a time, each simulated on top of
 * those before it, for as long as one gains more than its prior costs. Each is then weighed again given all the others.
 */
export class Search {
  private reviews = new Map<Choice, Review>();
  private isPolished = true;

  /** With `noUpsets`, a signature that did not repeat is taken as seriously as one that did. */
  constructor(
    public explanation: Explanation,
    private readonly noUpsets = false,
  ) {}

  run(progress?: Progress): this {
    const total = this.openCount();
    this.grow(() => progress?.(total - this.openCount(), total));
    this.refine();
    for (const choice of this.explanation.choices) this.trySplitting(choice);
    return this;
  }

  /** Each chosen defect's rivals, and the explanation without it. */
  reviewOf(choice: Choice): Review {
    return this.reviews.get(choice) ?? { rest: this.without(choice), ranking: [choice] };
  }

  private grow(report?: () => void): void {
    while (this.explanation.choices.length < MOST_DEFECTS) {
      report?.();
      const { first, wide } = samplesOf(this.explanation);
      const [before, count] = [this.explanation, this.explanation.choices.length];
      if (first && this.addFrom(first)) continue;
      // A wrong early choice can hide the next one, and checking is cheaper than a wider search.
      if (count > 1 && this.openCount() > 0) this.polish(false);
      if (this.explanation !== before && this.openCount() < openCountOf(before)) continue;
      if (
        this.explanation === before
          ? wide.some((sample) => this.addFrom(sample))
          : samplesOf(this.explanation).wide.some((sample) => this.addFrom(sample))
      )
        continue;
      if (!this.addJoined()) return;
    }
  }

  /** Names the conditions of conditional defects. That makes them exact, which can bring further ones to light. */
  private refine(): void {
    for (let round = 0; round < MOST_POLISH_ROUNDS; round++) {
      const open = this.openCount();
      this.isPolished = false;
      this.polish(true);
      for (const choice of this.explanation.choices) this.tryWired(choice);
      const count = this.explanation.choices.length;
      if (this.openCount() === open) return;
      this.grow();
      if (
        this.explanation.choices.length === count &&
        this.explanation.choices.every((choice) => this.reviews.has(choice))
      )
        return;
    }
  }

  private addFrom(sample: readonly number[]): boolean {
    const { explanation } = this;
    const surprise = this.surpriseIn(explanation);
    const assessment = new Assessment(
      explanation,
      screen(explanation.replay, explanation.restrictedTo(sample), surprise),
      surprise,
    );
    const best = assessment.plain.at(0);
    if (!best || best.gain <= 0) return false;
    return this.accept(
      explanation.with([...explanation.choices, { ...best, pool: assessment.promisingStems(SHARE_KEPT) }]),
    );
  }

  private addJoined(): boolean {
    const { explanation } = this;
    const surprise = this.surpriseIn(explanation);
    let before: number | undefined;
    for (const faults of joinedFaults(explanation)) {
      const next = explanation.with([...explanation.choices, ...faults]);
      if (next.score(surprise) > (before ??= explanation.score(surprise)) && this.accept(next)) return true;
    }
    return false;
  }

  /** One signature that did not repeat is never enough for a defect: any upset would make one. */
  private accept(next: Explanation): boolean {
    const stillOpen = new Set(next.openObservations());
    const explained = this.explanation
      .openObservations()
      .filter((observation) => isSignature(observation) && !stillOpen.has(observation));
    if (explained.length < (this.noUpsets || explained.some(({ repeated }) => repeated) ? 1 : 2)) return false;
    this.explanation = next;
    this.isPolished = false;
    return true;
  }

  /** Weighs each choice again, given the others, until none changes. A choice that adds nothing is dropped. */
  private polish(refined: boolean): void {
    for (let round = 0; round < MOST_POLISH_ROUNDS && !this.isPolished; round++) {
      this.isPolished = true;
      this.reviews = new Map([...this.reviews].filter(([{ behaviour }]) => hasTwoVictims(behaviour.kind)));
      for (const choice of this.explanation.choices) if (!this.reviews.has(choice)) this.review(choice, refined);
      if (this.explanation.choices.length < 2) this.isPolished = true;
    }
  }

  private review(choice: Choice, refined: boolean): void {
    const rest = this.without(choice);
    const assessment = new Assessment(rest, choice.pool, this.surpriseIn(rest));
    const ranking =
      refined || (!assessment.plain.some((rival) => isSame(rival, choice)) && isNamedCondition(choice))
        ? assessment.refined()
        : assessment.plain;
    const best = ranking.at(0);
    const isKept = best && ranking.some((rival) => isSame(rival, choice) && rival.gain >= best.gain - 1e-6);
    let kept = choice;
    if (!best || best.gain <= 0) {
      this.explanation = rest;
    } else if (!isKept) {
      kept = { ...best, pool: choice.pool };
      this.explanation = this.explanation.with(
        this.explanation.choices.map((other) => (other === choice ? kept : other)),
      );
    }
    this.isPolished &&= isKept === true && best.gain > 0;
    this.reviews.set(kept, {
      rest,
      ranking,
      partial: refined && best?.rate !== undefined ? assessment.bestPartial() : undefined,
    });
  }

  private tryWired(choice: Choice): void {
    if (!this.explanation.choices.includes(choice)) return;
    const rankingOf = (other: Choice): readonly Candidate[] => this.reviewOf(other).ranking;
    const merger = mergeIntoWired(this.explanation, choice, rankingOf, this.surpriseIn(this.explanation));
    if (!merger) return;
    this.explanation = merger.explanation;
    this.reviews.set(merger.choice, { rest: this.without(merger.choice), ranking: merger.ranking });
  }

  /**
   * Two defects that reach the captures through one net can pass for a single conditional defect on that net. So where
   * a candidate foretells a part of the failures well, the search starts again from it, and the better result stands.
   */
  private trySplitting(choice: Choice): void {
    if (!this.explanation.choices.includes(choice)) return;
    const { rest, ranking, partial } = this.reviewOf(choice);
    if (!partial || partial.gain <= 0 || partial.explains >= ranking[0].explains) return;
    const rival = new Search(rest.with([...rest.choices, { ...partial, pool: choice.pool }]), this.noUpsets);
    rival.grow();
    rival.refine();
    const surprise = this.surpriseIn(rest);
    if (rival.explanation.score(surprise) <= this.explanation.score(surprise)) return;
    [this.explanation, this.reviews] = [rival.explanation, rival.reviews];
  }

  private without(choice: Choice): Explanation {
    return this.explanation.with(this.explanation.choices.filter((other) => other !== choice));
  }

  private openCount(): number {
    return openCountOf(this.explanation);
  }

  private surpriseIn(explanation: Explanation): Surprise {
    const all = explanation.map.slots.map(({ observation }) => observation);
    return surpriseOf(explanation.replay.plan, all, explanation.openObservations(), this.noUpsets);
  }
}

const isSignature = ({ kind }: Observation): boolean => kind === 'record' || kind === 'sum';

const isNamedCondition = ({ behaviour }: Choice): boolean => 'other' in behaviour || 'cover' in behaviour;

const openCountOf = (explanation: Explanation): number => explanation.openObservations().filter(isSignature).length;
