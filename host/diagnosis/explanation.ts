import { addLane, hasLane } from '../../bist/sim/lanes.js';
import { Activity } from './activity.js';
import type { Choice } from './hypothesis.js';
import { LaneMap, type Slot } from './lane-map.js';
import { LinearSystem } from './linear-solve.js';
import type { Observation } from './observations.js';
import type { Replay, Supposition } from './replay.js';
import type { Surprise } from './surprise.js';

/** A solution has one bit for each unknown. */
const MOST_UNKNOWNS = 32;
/** Trying every combination of conditional defects takes 2^n simulations of each block that needs it. */
const MOST_COMBINED = 6;
const MOST_COMBINED_BLOCKS = 2;

/** What is left of an observation that the supposed defects do not explain. */
export interface Residual {
  readonly low: number;
  readonly high: number;
  /** Errors, as pairs of words, that the conditional defects could add or take away. */
  readonly slack: readonly number[];
}

/** Defects, with where each conditional one acted, and what they leave unexplained: all in the lanes of one map. */
export interface Context {
  readonly map: LaneMap;
  readonly defects: readonly Supposition[];
  /** For each slot. Undefined where it is explained. */
  readonly residuals: readonly (Residual | undefined)[];
  /** Slots that the conditional defects could explain whatever they held, and that therefore prove nothing. */
  readonly saturated: ReadonlySet<Observation>;
}

/** The change in each lane's error if the defects in `toggled` did the opposite of what is supposed. */
interface Alternative {
  readonly toggled: readonly number[];
  readonly change: Int32Array;
}

function sumOver({ first, end }: Slot, errors: Int32Array): [number, number] {
  let [low, high] = [0, 0];
  for (let lane = first; lane < end; lane++) {
    low ^= errors[2 * lane];
    high ^= errors[2 * lane + 1];
  }
  return [low, high];
}

function copyLanes(from: Int32Array, source: Slot, to: Int32Array, target: Slot): void {
  for (let offset = 0; offset < source.end - source.first; offset++) {
    to[(target.first + offset) >> 5] &= ~(1 << (target.first + offset));
    if (hasLane(from, source.first + offset)) addLane(to, target.first + offset);
  }
}

/**
 * A set of defects checked against the evidence by simulating them together, so that masking counts. Where some are
 * conditional, it solves for the patterns in which each acted.
 */
export class Explanation implements Context {
  readonly defects: Supposition[];
  readonly residuals: (Residual | undefined)[] = [];
  readonly saturated = new Set<Observation>();
  /** For each slot that had to be solved: the number of unknowns in its equations. */
  readonly unknowns = new Map<Observation, number>();
  private readonly system = new LinearSystem();

  /** `earlier` gives a first guess at where its conditional defects acted. */
  constructor(
    readonly replay: Replay,
    readonly map: LaneMap,
    readonly choices: readonly Choice[],
    earlier?: Explanation,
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
    this.solveOpen(
      conditional.map((defect) => [defect]),
      Infinity,
    );
    if (conditional.length > 1) this.solveOpen(combinations(conditional.slice(0, MOST_COMBINED)), MOST_COMBINED_BLOCKS);
  }

  /** The indices of the slots that are not explained. */
  open(): number[] {
    return [...this.residuals.keys()].filter((index) => this.residuals[index]);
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

  /** The same suppositions on some of the slots only, packed into lanes of their own. */
  restrictedTo(indices: readonly number[]): Context {
    const map = new LaneMap(
      this.replay.plan,
      indices.map((index) => this.map.slots[index].observation),
    );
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
    const errors = this.replay.laneErrors(this.map, this.defects);
    const activities = this.conditional().map((defect) =>
      this.activityOf(defect, alternative(this.replay, this, errors, [defect])),
    );
    const unexplained = [...this.openObservations(), ...this.saturated];
    return (
      this.choices.reduce((sum, { logPrior }) => sum + logPrior, 0) +
      activities.reduce((sum, activity) => sum + activity.fit().logLikelihood, 0) -
      unexplained.reduce(
        (sum, observation) =>
          sum + (observation.kind === 'failure' && this.saturated.has(observation) ? 0 : surprise(observation, 1)),
        0,
      )
    );
  }

  private activityOf(defect: number, { change }: Alternative): Activity {
    const activity = new Activity();
    const active = this.defects[defect].active ?? new Int32Array(0);
    this.map.slots.forEach(({ observation, first, end }, index) => {
      if (this.residuals[index] || this.saturated.has(observation) || observation.kind === 'failure') return;
      for (let lane = first; lane < end; lane++) {
        if ((change[2 * lane] | change[2 * lane + 1]) !== 0)
          activity[hasLane(active, lane) ? 'acted' : 'rested'] += observation.runs;
      }
    });
    return activity;
  }

  private conditional(): number[] {
    return [...this.defects.keys()].filter((defect) => this.defects[defect].active);
  }

  private guessActive(rate: number): Int32Array {
    const active = new Int32Array(this.map.words);
    for (const { observation, first, end } of rate > 0.5 ? this.map.slots : []) {
      if (observation.kind !== 'pass') for (let lane = first; lane < end; lane++) addLane(active, lane);
    }
    return active;
  }

  /** Solves each open slot for the toggles that explain it, and keeps those that a joint simulation bears out. */
  private solveOpen(toggles: readonly (readonly number[])[], mostBlocks: number): void {
    const isFirstTry = mostBlocks === Infinity;
    const open = this.open().filter((index) => isFirstTry || this.map.slots[index].observation.kind === 'record');
    const part = this.restrictedTo(open);
    if (open.length === 0 || part.map.blocks > mostBlocks) return;
    const errors = this.replay.laneErrors(part.map, part.defects);
    const alternatives = toggles.map((toggled) => alternative(this.replay, part, errors, toggled));
    const outcomes = part.map.slots.map((slot, place) =>
      this.solveSlot(part, slot, alternatives, part.residuals[place]),
    );

    const checked = this.replay.laneErrors(part.map, part.defects);
    open.forEach((index, place) => {
      const [slot, residual, outcome] = [part.map.slots[place], this.residuals[index], outcomes[place]];
      if (outcome === 'saturated') {
        if (!isFirstTry) return;
        this.saturated.add(slot.observation);
        this.unknowns.set(slot.observation, slot.observation.bits);
        this.residuals[index] = undefined;
      } else if (residualOf(slot, checked)) {
        if (isFirstTry && residual) this.residuals[index] = { ...residual, slack: outcome };
      } else {
        this.residuals[index] = undefined;
        this.unknowns.set(slot.observation, outcome.length / 2);
        part.defects.forEach(({ active }, defect) => {
          const all = this.defects[defect].active;
          if (active && all) copyLanes(active, slot, all, this.map.slots[index]);
        });
      }
    });
  }

  /** Toggles the defects of `part` as the slot's linear system says, if it has a solution. Returns its columns. */
  private solveSlot(
    part: Context,
    slot: Slot,
    alternatives: readonly Alternative[],
    residual?: Residual,
  ): number[] | 'saturated' {
    const system = this.system.reset();
    const [columns, lanes]: number[][] = [[], []];
    for (const { change } of alternatives) {
      for (let lane = slot.first; lane < slot.end; lane++) {
        const [low, high] = [change[2 * lane], change[2 * lane + 1]];
        if ((low | high) === 0 || !system.add(low, high, 1 << lanes.length)) continue;
        if (
          slot.observation.kind === 'failure' ||
          lanes.length === MOST_UNKNOWNS ||
          system.rank === slot.observation.bits
        )
          return 'saturated';
        columns.push(low, high);
        lanes.push(lane);
      }
    }
    if (!residual || !system.solve(residual.low, residual.high)) return columns;
    const used = [...lanes.keys()].filter((column) => (system.tags >>> column) & 1);
    for (const lane of new Set(used.map((column) => lanes[column]))) {
      const own = used.filter((column) => lanes[column] === lane);
      const [low, high] = [0, 1].map((half) => own.reduce((sum, column) => sum ^ columns[2 * column + half], 0));
      for (const defect of togglesFor(alternatives, lane, low, high)) {
        const { active } = part.defects[defect];
        if (active) active[lane >> 5] ^= 1 << lane;
      }
    }
    return columns;
  }
}

function residualOf(slot: Slot, errors: Int32Array): Residual | undefined {
  const [low, high] = sumOver(slot, errors);
  const explained = slot.observation.kind === 'failure' ? (low | high) !== 0 : low === slot.low && high === slot.high;
  return explained ? undefined : { low: low ^ slot.low, high: high ^ slot.high, slack: [] };
}

function alternative(
  replay: Replay,
  { map, defects }: Context,
  errors: Int32Array,
  toggled: readonly number[],
): Alternative {
  const changed = defects.map(({ behaviour, active }, defect) => ({
    behaviour,
    active: toggled.includes(defect) ? active?.map((word) => ~word) : active,
  }));
  return { toggled, change: replay.laneErrors(map, changed).map((word, at) => word ^ errors[at]) };
}

/** The defects to toggle in one lane for a given change: one alternative that makes it, or else several that add up to it. */
function togglesFor(alternatives: readonly Alternative[], lane: number, low: number, high: number): readonly number[] {
  const exact = alternatives.find(({ change }) => change[2 * lane] === low && change[2 * lane + 1] === high);
  if (exact) return exact.toggled;
  const singles = alternatives.filter(({ toggled }) => toggled.length === 1).slice(0, MOST_UNKNOWNS);
  const system = new LinearSystem();
  singles.forEach(({ change }, place) => system.add(change[2 * lane], change[2 * lane + 1], 1 << place));
  return system.solve(low, high)
    ? singles.flatMap(({ toggled }, place) => ((system.tags >>> place) & 1 ? toggled : []))
    : [];
}

/** Every non-empty subset, smallest first. */
function combinations(items: readonly number[]): number[][] {
  const subsets = items.reduce<number[][]>((all, item) => [...all, ...all.map((subset) => [...subset, item])], [[]]);
  return subsets.slice(1).sort((a, b) => a.length - b.length);
}
