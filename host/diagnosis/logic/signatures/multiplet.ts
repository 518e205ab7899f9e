import type { Random } from '../../../../bist/random.js';
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import { addLane, hasLane, LANES, setLane } from '../../../../bist/sim/lanes.js';
import { inGroups } from '../../../numbers/groups.js';
import { sum } from '../../../numbers/statistics.js';
import type { ObservedSignature } from '../../core/evidence.js';
import type { LaneMap, Slot } from '../../core/lane-map.js';
import type { Replay } from '../../core/replay.js';
import type { BlockSimulation } from '../bridges.js';
import { areNeighbours, type Member } from '../candidate.js';
import { multipletPrior } from '../ranking.js';
import type { Multiplet } from '../search.js';
import { activationLikelihood, MOST_IN_A_GROUP } from './activation-likelihood.js';
import {
  combinations,
  residualOf,
  solveActivations,
  type ResidualSyndrome,
  type SimulatedFaults,
  type SlotSolution,
  type Toggle,
} from './activation.js';
import type { Surprisal } from './weights.js';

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
 * conditional, it solves for the patterns in which each was active.
 */
export class SignatureMultiplet implements SimulatedFaults, Multiplet<SignatureMultiplet> {
  readonly defects: InjectedFault[];
  readonly residuals: (ResidualSyndrome | undefined)[];
  readonly saturated = new Set<ObservedSignature>();
  /** For each slot that had to be solved: the number of unknowns in its equations. */
  readonly unknowns = new Map<ObservedSignature, number>();
  private activationScore: number | undefined;
  private laneSyndromes: Int32Array | undefined;

  /** `earlier` gives a first guess at the activation masks. In the slots that are `held`, that guess is not revised. */
  constructor(
    readonly replay: Replay,
    readonly map: LaneMap,
    readonly members: readonly Member[],
    earlier?: Pick<SignatureMultiplet, 'members' | 'defects'>,
    held: (index: number) => boolean = () => false,
  ) {
    this.defects = members.map((member) => {
      const { behaviour, rate } = member;
      if (rate === undefined) return { behaviour };
      return {
        behaviour,
        active: earlier?.defects[earlier.members.indexOf(member)]?.active?.slice() ?? this.guessActive(rate),
      };
    });
    const syndromes = replay.laneSyndromes(map, this.defects);
    this.residuals = map.slots.map((slot) => residualOf(slot, syndromes));

    const conditional = this.conditional();
    if (conditional.length === 0) {
      this.laneSyndromes = syndromes;
      return;
    }
    const free = (): number[] => this.unexplainedSlots().filter((index) => !held(index));
    this.solveSingly(free(), conditional);
    if (conditional.length > 1) this.solveCombined(free(), combinations(conditional.slice(0, MOST_COMBINED)));
  }

  /** What the defects do to each lane's signature, as pairs of words. */
  get syndromes(): Int32Array {
    return (this.laneSyndromes ??= this.replay.laneSyndromes(this.map, this.defects));
  }

  get unexplained(): number {
    return this.unexplainedSignatures().length;
  }

  /** The number of those that came more than once. */
  get unexplainedRepeats(): number {
    return this.unexplainedSignatures().filter(({ repeated }) => repeated).length;
  }

  /** Whether the evidence allows for a defect that fails a pattern in one run and passes it in another. */
  get mayComeAndGo(): boolean {
    return this.map.observations.some(
      ({ kind, repeated, varies }) => varies === true || (kind === 'record' && !repeated),
    );
  }

  /** Whether it shows such a defect, which takes more than one run of a session. */
  get comesAndGoes(): boolean {
    return this.replay.plan.settings.attempts > 1 && this.mayComeAndGo;
  }

  readonly simulateBlocks: BlockSimulation = (visit) =>
    this.replay.forEachBlock(this.map, this.defects, true, (block) => visit(this.replay.simulator, block));

  /** The indices of the slots that are not explained. */
  unexplainedSlots(): number[] {
    const open: number[] = [];
    for (let index = 0; index < this.residuals.length; index++) if (this.residuals[index]) open.push(index);
    return open;
  }

  unexplainedObservations(): ObservedSignature[] {
    return this.unexplainedSlots().map((index) => this.map.slots[index].observation);
  }

  /** The unexplained observations whose signature is known. */
  unexplainedSignatures(): ObservedSignature[] {
    return this.unexplainedObservations().filter(({ kind }) => kind === 'record' || kind === 'sum');
  }

  with(members: readonly Member[]): SignatureMultiplet {
    return new SignatureMultiplet(this.replay, this.map, members, this);
  }

  /** The other defects may not take over what these explained, so that it is there for a rival to explain. */
  without(...dropped: Member[]): SignatureMultiplet {
    const isHeld = (index: number): boolean => {
      const { observation } = this.map.slots[index];
      return observation.kind === 'record' && !this.residuals[index] && !this.saturated.has(observation);
    };
    return new SignatureMultiplet(
      this.replay,
      this.map,
      this.members.filter((member) => !dropped.includes(member)),
      this,
      isHeld,
    );
  }

  /** The same faults, with activation masks that are drawn at random, at their rates, in the unexplained records. */
  guessedAgain(random: Random): SignatureMultiplet {
    const isRecord = (index: number): boolean => this.map.slots[index].observation.kind === 'record';
    const open = this.unexplainedSlots().filter(isRecord);
    const defects = this.defects.map(({ behaviour, active: known }, defect) => {
      const active = known?.slice();
      for (const { first, end } of open.map((index) => this.map.slots[index])) {
        for (let lane = first; lane < end && active; lane++)
          setLane(active, lane, random.chance(this.members[defect].rate ?? 1));
      }
      return { behaviour, active };
    });
    return new SignatureMultiplet(
      this.replay,
      this.map,
      this.members,
      { members: this.members, defects },
      (index) => isRecord(index) && this.residuals[index] !== undefined,
    );
  }

  /** Solved from the start, so that a failure which two defects could have caused goes to the one that acts more often. */
  afresh(): SignatureMultiplet {
    return new SignatureMultiplet(this.replay, this.map, this.members);
  }

  /** The same faults on some of the slots only, packed into lanes of their own. */
  restrictedTo(indices: readonly number[]): SimulatedFaults {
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
  score(surprisal: Surprisal): number {
    const unexplained = [
      ...this.unexplainedObservations(),
      ...[...this.saturated].filter(({ kind }) => kind !== 'failure'),
    ];
    const prior = multipletPrior(this.replay.plan.circuit, this.members);
    this.activationScore ??= activationLikelihood(this.replay, this, this.conditionalGroups());
    return prior + this.activationScore - sum(unexplained.map((observation) => surprisal(observation, 1)));
  }

  /** The places of the conditional defects, with neighbours together. */
  conditionalGroups(): number[][] {
    const { members } = this;
    const groups = this.conditional().reduce<number[][]>((earlier, defect) => {
      const near = earlier.filter((group) => group.some((other) => areNeighbours(members[defect], members[other])));
      return [...earlier.filter((group) => !near.includes(group)), [...near.flat(), defect]];
    }, []);
    return groups.flatMap((group) => inGroups(group, MOST_IN_A_GROUP));
  }

  /** The places of the conditional defects, those that act most often first. */
  private conditional(): number[] {
    const rateOf = (defect: number): number => this.members[defect].rate ?? 0;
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
      if (state === 'unsolved' && residual) this.residuals[open[place]] = { ...residual, freeColumns: columns };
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
  private solve(open: readonly number[], toggles: readonly Toggle[]): SlotSolution[] {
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
