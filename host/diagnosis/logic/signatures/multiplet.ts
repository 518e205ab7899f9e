import type { Random } from '../../../../bist/random.js';
import { addLane, hasLane, LANES, setLane } from '../../../../bist/sim/lanes.js';
import type { Observation } from '../../core/fail-memory.js';
import type { LaneMap, Slot } from '../../core/lane-map.js';
import type { Replay, Supposition } from '../../core/replay.js';
import { Activity } from '../activation-rate.js';
import type { Choice } from '../candidate.js';
import {
  changeBy,
  combinations,
  residualOf,
  solveActivations,
  type Context,
  type Outcome,
  type Residual,
  type Toggle,
} from './activation.js';
import type { Surprise } from './weights.js';

/** Trying every combination of n conditional defects takes 2^n simulations of a block. This many are spent on it. */
const MOST_COMBINED = 6;
const MOST_BLOCK_SIMULATIONS = 160;

function copyLanes(from: Int32Array, source: Slot, to: Int32Array, target: Slot): void {
  for (let offset = 0; offset < source.end - source.first; offset++) {
    setLane(to, target.first + offset, hasLane(from, source.first + offset));
  }
}

/**
 * A set of defects checked against the evidence by simulating them together, so that masking counts. Where some are
 * conditional, it solves for the patterns in which each acted.
 */
export class Explanation implements Context {
  readonly defects: Supposition[];
  readonly residuals: (Residual | undefined)[];
  readonly saturated = new Set<Observation>();
  /** For each slot that had to be solved: the number of unknowns in its equations. */
  readonly unknowns = new Map<Observation, number>();
  private activityScore: number | undefined;

  /** `earlier` gives a first guess at where its conditional defects acted. In the slots that are `held`, that stands. */
  constructor(
    readonly replay: Replay,
    readonly map: LaneMap,
    readonly choices: readonly Choice[],
    earlier?: Pick<Explanation, 'choices' | 'defects'>,
    held: (index: number) => boolean = () => false,
  ) {
    this.defects = choices.map((choice) => {
      const { behaviour, rate } = choice;
      if (rate === undefined) return { behaviour };
      return {
        behaviour,
        active: earlier?.defects[earlier.choices.indexOf(choice)]?.active?.slice() ?? this.guessActive(rate),
      };
    });
    const errors = replay.laneErrors(map, this.defects);
    this.residuals = map.slots.map((slot) => residualOf(slot, errors));

    const conditional = this.conditional();
    if (conditional.length === 0) return;
    const free = (): number[] => this.open().filter((index) => !held(index));
    this.solveSingly(free(), conditional);
    if (conditional.length > 1) this.solveCombined(free(), combinations(conditional.slice(0, MOST_COMBINED)));
  }

  /** The indices of the slots that are not explained. */
  open(): number[] {
    const open: number[] = [];
    for (let index = 0; index < this.residuals.length; index++) if (this.residuals[index]) open.push(index);
    return open;
  }

  openObservations(): Observation[] {
    return this.open().map((index) => this.map.slots[index].observation);
  }

  /** The unexplained observations whose signature is known. */
  openSignatures(): Observation[] {
    return this.openObservations().filter(({ kind }) => kind === 'record' || kind === 'sum');
  }

  with(choices: readonly Choice[]): Explanation {
    return new Explanation(this.replay, this.map, choices, this);
  }

  /** The other defects may not take over what these explained, so that it is there for a rival to explain. */
  without(...dropped: Choice[]): Explanation {
    const isHeld = (index: number): boolean => {
      const { observation } = this.map.slots[index];
      return observation.kind === 'record' && !this.residuals[index] && !this.saturated.has(observation);
    };
    return new Explanation(
      this.replay,
      this.map,
      this.choices.filter((choice) => !dropped.includes(choice)),
      this,
      isHeld,
    );
  }

  /** With the conditional defects acting at random, at their rates, in the records that are not explained. */
  guessedAgain(random: Random): Explanation {
    const isRecord = (index: number): boolean => this.map.slots[index].observation.kind === 'record';
    const open = this.open().filter(isRecord);
    const defects = this.defects.map(({ behaviour, active: known }, defect) => {
      const active = known?.slice();
      for (const { first, end } of open.map((index) => this.map.slots[index])) {
        for (let lane = first; lane < end && active; lane++)
          setLane(active, lane, random.chance(this.choices[defect].rate ?? 1));
      }
      return { behaviour, active };
    });
    return new Explanation(
      this.replay,
      this.map,
      this.choices,
      { choices: this.choices, defects },
      (index) => isRecord(index) && this.residuals[index] !== undefined,
    );
  }

  /** Solved from the start, so that a failure which two defects could have caused goes to the one that acts more often. */
  afresh(): Explanation {
    return new Explanation(this.replay, this.map, this.choices);
  }

  /** The same suppositions on some of the slots only, packed into lanes of their own. */
  restrictedTo(indices: readonly number[]): Context {
    const map = this.map.part(indices);
    const defects = this.defects.map(({ behaviour, active: all }) => {
      if (!all) return { behaviour };
      const active = new Int32Array(map.words);
      indices.forEach((index, place) => copyLanes(all, this.map.slots[index], active, map.slots[place]));
      return { behaviour, active };
    });
    return { map, defects, residuals: indices.map((index) => this.residuals[index]), saturated: this.saturated };
  }

  /** The log-probability of these defects and the evidence. */
  score(surprise: Surprise): number {
    const unexplained = [...this.openObservations(), ...[...this.saturated].filter(({ kind }) => kind !== 'failure')];
    const prior = this.choices.reduce((sum, { logPrior }) => sum + logPrior, 0);
    return unexplained.reduce(
      (sum, observation) => sum - surprise(observation, 1),
      prior + (this.activityScore ??= this.scoreActivity()),
    );
  }

  private scoreActivity(): number {
    const conditional = this.conditional();
    if (conditional.length === 0) return 0;
    const errors = this.replay.laneErrors(this.map, this.defects);
    return conditional.reduce(
      (sum, defect) => sum + this.activityOf(defect, changeBy(this.replay, this, errors, [defect])).fit().logLikelihood,
      0,
    );
  }

  private activityOf(defect: number, change: Int32Array): Activity {
    const activity = new Activity();
    const { active } = this.defects[defect];
    this.map.slots.forEach(({ observation, first, end }, index) => {
      if (!active || this.residuals[index] || this.saturated.has(observation) || observation.kind === 'failure') return;
      for (let lane = first; lane < end; lane++) {
        if ((change[2 * lane] | change[2 * lane + 1]) !== 0)
          activity[hasLane(active, lane) ? 'acted' : 'rested'] += observation.runs;
      }
    });
    return activity;
  }

  /** The places of the conditional defects, those that act most often first. */
  private conditional(): number[] {
    const rateOf = (defect: number): number => this.choices[defect].rate ?? 0;
    return [...this.defects.keys()]
      .filter((defect) => this.defects[defect].active)
      .sort((a, b) => rateOf(b) - rateOf(a));
  }

  private guessActive(rate: number): Int32Array {
    const active = new Int32Array(this.map.words);
    for (const { observation, first, end } of rate > 0.5 ? this.map.slots : []) {
      if (observation.kind !== 'pass') for (let lane = first; lane < end; lane++) addLane(active, lane);
    }
    return active;
  }

  private solveSingly(open: readonly number[], conditional: readonly number[]): void {
    this.solve(
      open,
      conditional.map((defect) => [defect]),
    ).forEach(({ state, columns }, place) => {
      const [{ observation }, residual] = [this.map.slots[open[place]], this.residuals[open[place]]];
      if (state === 'unsolved' && residual) this.residuals[open[place]] = { ...residual, slack: columns };
      if (state !== 'saturated') return;
      this.residuals[open[place]] = undefined;
      this.saturated.add(observation);
      this.unknowns.set(observation, observation.bits);
    });
  }

  private solveCombined(open: readonly number[], toggles: readonly Toggle[]): void {
    const records = open.filter((index) => this.map.slots[index].observation.kind === 'record');
    const lanes = records.reduce((sum, index) => sum + this.map.slots[index].end - this.map.slots[index].first, 0);
    if (toggles.length * (lanes / LANES) <= MOST_BLOCK_SIMULATIONS) this.solve(records, toggles);
  }

  /** Takes over the activations of the slots that are solved. */
  private solve(open: readonly number[], toggles: readonly Toggle[]): Outcome[] {
    const part = this.restrictedTo(open);
    const outcomes = solveActivations(this.replay, part, toggles);
    outcomes.forEach(({ state, columns }, place) => {
      if (state !== 'solved') return;
      const slot = this.map.slots[open[place]];
      this.residuals[open[place]] = undefined;
      this.unknowns.set(slot.observation, columns.length / 2);
      this.defects.forEach(({ active }, defect) => {
        const solved = part.defects[defect].active;
        if (active && solved) copyLanes(solved, part.map.slots[place], active, slot);
      });
    });
    return outcomes;
  }
}
