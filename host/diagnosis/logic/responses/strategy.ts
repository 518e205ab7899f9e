import { isDeepStrictEqual } from 'node:util';
import { isBridgeKind } from '../../../../bist/faults/defect.js';
import { MOST_DEFECTS } from '../search.js';
import { Survey } from './residual-failures.js';
import type { ResponseLog } from './response-log.js';
import { review, type Found } from './review.js';

/** The captures that are traced back before the search gives up on what is still wrong. */
const SYMPTOMS_TRIED = 3;
const MOST_SWEEPS = 3;
const MOST_PARTS = 3;

const isPlain = ({ active, behaviour }: Found): boolean =>
  !active && !isBridgeKind(behaviour.kind) && behaviour.kind !== 'wrong-gate';

const without = (defects: readonly Found[], ...dropped: Found[]): Found[] =>
  defects.filter((defect) => !dropped.includes(defect));

/** The set of defects that best explains a log. They are simulated together, and each is weighed given all the others. */
export class Theory {
  defects: readonly Found[] = [];
  /** What they leave unexplained. */
  survey: Survey;

  /** `leads` are stems to try before any other. */
  constructor(
    private readonly log: ResponseLog,
    private leads: readonly number[],
  ) {
    this.survey = new Survey(log, []);
  }

  /** Takes in whatever has been added to the log. */
  revise(): void {
    this.sweep();
    const known = this.defects.length;
    this.grow();
    if (this.defects.length > known) this.sweep(this.defects.length > 1);
    const unsettled = this.defects;
    for (const defect of unsettled) this.trySplit(defect);
    while (this.tryMerge());
    if (this.defects !== unsettled) this.sweep();
  }

  /** The runs that would be unexplained without some of the defects. */
  openWithout(dropped: readonly Found[]): number[] {
    return new Survey(this.log, without(this.defects, ...dropped)).open;
  }

  private adopt(defects: readonly Found[]): void {
    this.defects = defects;
    this.log.learnFrom(defects);
    this.survey = new Survey(this.log, defects);
  }

  /** Weighs each defect again until none changes. The conditional ones go first, to learn where they rested in new runs. */
  private sweep(widens = false): void {
    let { defects } = this;
    this.log.learnFrom(defects);
    for (let sweep = 0, changed = true; changed && sweep < MOST_SWEEPS; sweep++) {
      changed = false;
      for (const defect of defects.toSorted((a, b) => Number(!a.active) - Number(!b.active))) {
        const others = without(defects, defect);
        const stems = widens && sweep === 0 ? [...defect.pool, ...this.stemsFor(others)] : defect.pool;
        const next = review(this.log, others, stems, isBridgeKind(defect.behaviour.kind) ? 'partnered' : 'usual');
        defects = next ? defects.with(defects.indexOf(defect), next) : others;
        changed ||= others.length > 0 && !isDeepStrictEqual(next?.behaviour, defect.behaviour);
      }
    }
    this.adopt(defects);
  }

  private stemsFor(defects: readonly Found[]): number[] {
    const survey = new Survey(this.log, defects);
    return survey.symptoms.slice(0, 1).flatMap((symptom) => survey.stemsBehind(symptom));
  }

  private grow(): void {
    while (this.defects.length < MOST_DEFECTS) {
      const next = this.nextDefect(this.defects, this.survey);
      if (!next) return;
      this.adopt([...this.defects, next]);
    }
  }

  private nextDefect(defects: readonly Found[], survey: Survey): Found | undefined {
    for (const symptom of survey.symptoms.slice(0, SYMPTOMS_TRIED)) {
      const next = review(this.log, defects, [...survey.stemsBehind(symptom), ...this.leads]);
      this.leads = [];
      if (next) return next;
    }
    return undefined;
  }

  /** Hard defects that reach the captures through one net can pass for one conditional defect on that net. */
  private trySplit(defect: Found): void {
    if (!defect.active || !this.defects.includes(defect)) return;
    const parts = without(this.defects, defect);
    for (let count = 0; count < MOST_PARTS; count++) {
      const part = review(this.log, parts, [...defect.pool, ...this.stemsFor(parts)], 'hard');
      if (!part) return;
      parts.push(part);
      if (count > 0 && this.improveTo(parts)) return;
    }
  }

  /** One defect may have been found in two parts: as the nets of a bridge, or as an early guess and a patch for it. */
  private tryMerge(): boolean {
    return this.defects.some((one, index) =>
      this.defects.slice(0, index).some((other) => {
        if (isPlain(one) && isPlain(other) && !one.pool.some((stem) => other.pool.includes(stem))) return false;
        const others = without(this.defects, one, other);
        const whole = review(this.log, others, [...one.pool, ...other.pool], 'partnered');
        return whole !== undefined && this.improveTo([...others, whole]);
      }),
    );
  }

  private improveTo(defects: readonly Found[]): boolean {
    const scoreOf = (some: readonly Found[], { cost }: Survey): number =>
      some.reduce((score, { toll }) => score + toll, -cost);
    const isBetter = scoreOf(defects, new Survey(this.log, defects)) > scoreOf(this.defects, this.survey) + 1e-6;
    if (isBetter) this.adopt(defects);
    return isBetter;
  }
}
