import { derived, entryOf } from '../derived.js';
import { coverOfSequences, DEFECT_KINDS, hasTwoVictims, partsOf, type Behaviour, type Open } from '../faults/defect.js';
import { gateOfSite, netOfSite, siteOfPin, type Site } from '../faults/site.js';
import { inputsOf, type Circuit, type Cover } from '../netlist/circuit.js';
import { outputCone } from '../netlist/fanout.js';
import { LANE_WORDS, type Lanes } from './lanes.js';

/** A defect, and the lanes in which it acts: all of them, unless `active` says otherwise. */
export interface InjectedFault {
  readonly behaviour: Behaviour;
  readonly active?: Lanes;
}

/** What a hook may look at to decide what it does. */
export interface Surroundings {
  /** What a site passes on, and what it would pass on without its defects. */
  valueAt(site: Site): Lanes;
  drivenAt(site: Site): Lanes;
  launchValueOf(net: number): Lanes;
}

/** A defect that is no open, or the part of an open on one branch. */
interface SimpleFault extends InjectedFault {
  readonly behaviour: Exclude<Behaviour, Open>;
}

/** They are kept, so that what is known of their loops is too. */
const simplePartsOf = derived(partsOf);

const loops = new WeakMap<Behaviour, Map<Site, boolean>>();

/** The effect of one defect on one site: the site passes on `(driven & keep) ^ flip`. See kernel/general-gate.ts. */
export class Hook {
  /** On a bridge that feeds back, the far net's value from before any bridge acted. It keeps the loop from oscillating. */
  private frozen: Lanes | undefined;

  private constructor(
    private readonly circuit: Circuit,
    private readonly defect: SimpleFault,
    readonly site: Site,
    private readonly other: number,
  ) {}

  static forDefect(circuit: Circuit, { behaviour: whole, active }: InjectedFault): Hook[] {
    return ('branches' in whole ? simplePartsOf(whole) : [whole]).flatMap((behaviour) => {
      const [defect, other] = [{ behaviour, active }, 'other' in behaviour ? behaviour.other : -1];
      const hook = new Hook(circuit, defect, behaviour.site, other);
      return hasTwoVictims(behaviour.kind) ? [hook, new Hook(circuit, defect, other, behaviour.site)] : [hook];
    });
  }

  /** Whether its masks depend on values of the same cycle, so that it can only be set after a first simulation. */
  get isDependent(): boolean {
    return DEFECT_KINDS[this.defect.behaviour.kind].operands !== 'site';
  }

  /** Sets the masks, and returns whether they changed. */
  update(keep: Lanes, flip: Lanes, around: Surroundings): boolean {
    const masksOf = this.masks(around);
    let changed = false;
    for (let word = 0; word < LANE_WORDS; word++) {
      const active = this.defect.active?.[word] ?? -1;
      const [forced, value] = masksOf(word);
      changed ||= keep[word] !== ~(forced & active) || flip[word] !== (value & active);
      keep[word] = ~(forced & active);
      flip[word] = value & active;
    }
    return changed;
  }

  /** For each word of lanes: those that are forced, and those that are then flipped. */
  private masks(around: Surroundings): (word: number) => [forced: number, flipped: number] {
    const { behaviour } = this.defect;
    const before = around.launchValueOf(netOfSite(this.circuit, this.site));
    const other = this.other >= 0 ? this.otherValue(around) : before;
    switch (behaviour.kind) {
      case 'stuck-at-0':
        return () => [-1, 0];
      case 'stuck-at-1':
        return () => [-1, -1];
      case 'inverted':
        return () => [0, -1];
      case 'slow-to-rise':
        return (word) => [~before[word], 0];
      case 'slow-to-fall':
        return (word) => [before[word], before[word]];
      case 'slow':
        return (word) => [-1, before[word]];
      case 'wired-and':
      case 'dominant-and':
        return (word) => [~other[word], 0];
      case 'wired-or':
      case 'dominant-or':
        return (word) => [other[word], other[word]];
      case 'dominant':
        return (word) => [-1, other[word]];
      case 'crosstalk': {
        const otherBefore = around.launchValueOf(this.other);
        return (word) => {
          const heldBack = (other[word] ^ otherBefore[word]) & ~(other[word] ^ before[word]);
          return [heldBack, heldBack & before[word]];
        };
      }
      case 'wrong-gate': {
        const inputs = this.pinValues(around);
        const driven = around.drivenAt(this.site);
        return (word) => [0, driven[word] ^ evaluateCoverOnLanes(behaviour.cover, inputs, word)];
      }
      case 'wrong-sequence': {
        const previous = Array.from(inputsOf(this.circuit, this.site), (net) => around.launchValueOf(net));
        const inputs = [...previous, ...this.pinValues(around)];
        const cover = coverOfSequences(behaviour.sequences);
        return (word) => [0, evaluateCoverOnLanes(cover, inputs, word)];
      }
    }
  }

  private pinValues(around: Surroundings): Lanes[] {
    const firstPin = siteOfPin(this.circuit, this.circuit.firstPin[this.site]);
    return Array.from(inputsOf(this.circuit, this.site), (_, pin) => around.valueAt(firstPin + pin));
  }

  private otherValue(around: Surroundings): Lanes {
    const value = hasTwoVictims(this.defect.behaviour.kind) ? around.drivenAt(this.other) : around.valueAt(this.other);
    return this.feedsBack() ? (this.frozen ??= value.slice()) : value;
  }

  private feedsBack(): boolean {
    const known = entryOf(loops, this.defect.behaviour, () => new Map<Site, boolean>());
    const gate = gateOfSite(this.circuit, this.site);
    if (!known.has(this.site))
      known.set(this.site, this.other >= gate && outputCone(this.circuit, gate)[this.other] === 1);
    return known.get(this.site) === true;
  }
}

function evaluateCoverOnLanes(cover: Cover, inputs: readonly Lanes[], word: number): number {
  let sum = 0;
  for (const cube of cover.cubes) {
    sum |= inputs.reduce(
      (product, input, pin) =>
        cube[pin] === '-' ? product : product & (cube[pin] === '1' ? input[word] : ~input[word]),
      -1,
    );
  }
  return cover.inverted ? ~sum : sum;
}
