// In which patterns was each conditional defect active? Toggling one in a pattern changes the signature by a known
// syndrome, so the toggles that remove a residual are the solution of a linear system. Defects interact, so each
// solution is checked by a joint simulation.
import type { InjectedFault } from '../../../../bist/sim/hooks.js';
import type { ObservedSignature } from '../../core/evidence.js';
import type { LaneMap, Slot } from '../../core/lane-map.js';
import { LinearSystem } from '../../core/linear-system.js';
import type { Replay } from '../../core/replay.js';

/** The part of a syndrome that the injected faults do not explain. */
export interface ResidualSyndrome {
  readonly low: number;
  readonly high: number;
  /** Syndromes, as pairs of words, that the conditional defects could add or take away. */
  readonly freeColumns: readonly number[];
}

/** Faults with their activation masks, and what they leave unexplained, all in the lanes of one map. */
export interface SimulatedFaults {
  readonly map: LaneMap;
  readonly defects: readonly InjectedFault[];
  /** One for each slot. It is undefined where the slot is explained. */
  readonly residuals: readonly (ResidualSyndrome | undefined)[];
  /** Slots that the conditional defects could explain whatever they held, and that therefore prove nothing. */
  readonly saturated: ReadonlySet<ObservedSignature>;
}

/** What is left of a slot's syndrome when its lanes contribute the given ones. */
export function residualOf(slot: Slot, syndromes: Int32Array): ResidualSyndrome | undefined {
  let [low, high] = [0, 0];
  for (let lane = slot.first; lane < slot.end; lane++) {
    low ^= syndromes[2 * lane];
    high ^= syndromes[2 * lane + 1];
  }
  const explained = slot.observation.kind === 'failure' ? (low | high) !== 0 : low === slot.low && high === slot.high;
  return explained ? undefined : { low: low ^ slot.low, high: high ^ slot.high, freeColumns: [] };
}

/** A solution has one bit for each unknown. */
const MOST_UNKNOWNS = 32;

/** Defects that are toggled together, by their indices in `SimulatedFaults.defects`. */
export type Toggle = readonly number[];

/** A `saturated` slot has so many unknowns that it would fit any signature. `columns` are the unknowns' syndromes. */
export interface SlotSolution {
  readonly state: 'solved' | 'unsolved' | 'saturated';
  readonly columns: readonly number[];
}

interface Alternative {
  readonly toggle: Toggle;
  readonly change: Int32Array;
}

const system = new LinearSystem();

/** For each toggle: the change in each lane's syndrome if its defects were active in just the lanes in which they now are not. */
function alternativesOf(replay: Replay, { map, defects }: SimulatedFaults, toggles: readonly Toggle[]): Alternative[] {
  const variants = toggles.map((toggle) =>
    defects.map(({ behaviour, active }, defect) => ({
      behaviour,
      active: toggle.includes(defect) ? active?.map((word) => ~word) : active,
    })),
  );
  const [syndromes, ...changes] = replay.laneSyndromesOfEach(map, [defects, ...variants]);
  for (const change of changes) for (let at = 0; at < change.length; at++) change[at] ^= syndromes[at];
  return toggles.map((toggle, place) => ({ toggle, change: changes[place] }));
}

/** The defects to toggle in one lane for a given change: one alternative that makes it, or else several that add up to it. */
function toggleFor(alternatives: readonly Alternative[], lane: number, low: number, high: number): Toggle {
  const exact = alternatives.find(({ change }) => change[2 * lane] === low && change[2 * lane + 1] === high);
  if (exact) return exact.toggle;
  const singles = alternatives.filter(({ toggle }) => toggle.length === 1);
  system.reset();
  singles.forEach(({ change }, place) => system.add(change[2 * lane], change[2 * lane + 1], 1 << place));
  return system.solve(low, high)
    ? singles.flatMap(({ toggle }, place) => ((system.tags >>> place) & 1 ? toggle : []))
    : [];
}

/** Applies the toggles that the slot's linear system asks for, if it has a solution. */
function solveSlot(
  { defects }: SimulatedFaults,
  slot: Slot,
  residual: ResidualSyndrome,
  alternatives: readonly Alternative[],
): SlotSolution {
  const { kind, bits } = slot.observation;
  const [columns, lanes]: number[][] = [[], []];
  system.reset();
  for (const { change } of alternatives) {
    for (let lane = slot.first; lane < slot.end; lane++) {
      if (!system.add(change[2 * lane], change[2 * lane + 1], 1 << lanes.length)) continue;
      if (kind === 'failure' || lanes.length === MOST_UNKNOWNS || system.rank === bits)
        return { state: 'saturated', columns };
      columns.push(change[2 * lane], change[2 * lane + 1]);
      lanes.push(lane);
    }
  }
  if (kind === 'failure' || !system.solve(residual.low, residual.high)) return { state: 'unsolved', columns };
  const used = [...lanes.keys()].filter((column) => (system.tags >>> column) & 1);
  for (const lane of new Set(used.map((column) => lanes[column]))) {
    const own = used.filter((column) => lanes[column] === lane);
    const [low, high] = [0, 1].map((half) => own.reduce((sum, column) => sum ^ columns[2 * column + half], 0));
    for (const defect of toggleFor(alternatives, lane, low, high)) {
      const { active } = defects[defect];
      if (active) active[lane >> 5] ^= 1 << lane;
    }
  }
  return { state: 'solved', columns };
}

/**
 * Solves every slot of `open`, and updates its activation masks. Of toggles with equal syndromes, the first is taken.
 */
export function solveActivations(replay: Replay, open: SimulatedFaults, toggles: readonly Toggle[]): SlotSolution[] {
  const alternatives = alternativesOf(replay, open, toggles);
  const outcomes = open.map.slots.map((slot, index): SlotSolution => {
    const residual = open.residuals[index];
    return residual ? solveSlot(open, slot, residual, alternatives) : { state: 'solved', columns: [] };
  });
  if (outcomes.every(({ state }) => state !== 'solved')) return outcomes;
  const checked = replay.laneSyndromes(open.map, open.defects);
  // Where the simulation refutes a solution, the columns do not add up, so they are not kept as free columns either.
  return outcomes.map((outcome, index) =>
    outcome.state === 'solved' && residualOf(open.map.slots[index], checked)
      ? { state: 'unsolved', columns: [] }
      : outcome,
  );
}

/** Every non-empty subset, smallest first. */
export function combinations(defects: readonly number[]): Toggle[] {
  const subsets = defects.reduce<number[][]>(
    (all, defect) => [...all, ...all.map((subset) => [...subset, defect])],
    [[]],
  );
  return subsets.slice(1).sort((a, b) => a.length - b.length);
}
