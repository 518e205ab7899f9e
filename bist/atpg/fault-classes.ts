import type { Responses } from './fault-responses.js';

/** Faults before collapsing: two for each net and each fan-out branch. */
export interface Resolution {
  readonly detected: number;
  /** Those detected whose responses no fault at another location shares. */
  readonly alone: number;
  /** `alone`, as a share of `detected`. */
  readonly share: number;
}

/** For each collapsed fault of a list. */
export interface FaultFacts {
  /** The number of faults that it stands for. */
  readonly weights: Int32Array;
  /** Where it is, as the place in the list of the stuck-at fault that it acts as. A tie within one location is no loss. */
  readonly locations: Int32Array;
}

/** Detected faults with the same responses, at more than one location. */
export interface Tie {
  /** The heaviest comes first. */
  readonly faults: readonly number[];
  /** Of those that a test might yet leave alone. */
  readonly weight: number;
}

/** The members of a class that give one and the same response. */
interface Part {
  readonly from: number;
  readonly hash: number;
  readonly faults: number[];
  /** Another part with the same key in the hash table. */
  readonly next?: Part;
}

/** The class of the faults that no pattern has detected. Its members are not listed. */
const UNDETECTED = 0;

/**
 * The classes of faults that the patterns so far do not tell apart. Faults go by their places in a list. Each response
 * splits the classes further, so a fault that is once alone stays so, and needs no more simulation.
 */
export class FaultClasses {
  /** Non-zero for each fault that is still worth simulating. */
  readonly isOpen: Uint8Array;
  private readonly isAlone: Uint8Array;
  private readonly classOf: Int32Array;
  /** The classes of detected faults that are still worth splitting. */
  private readonly members = new Map<number, number[]>();
  private lastClass = UNDETECTED;
  /** A fault's weight, or 0 once it is proved to have an equivalent at another location. */
  private readonly hopes: Int32Array;
  private readonly weights: Int32Array;
  private readonly locations: Int32Array;
  /** The last call that met each fault and each location, by its number. */
  private readonly faultMarks: Float64Array;
  private readonly locationMarks: Float64Array;
  private calls = 0;

  constructor({ weights, locations }: FaultFacts) {
    const { length } = weights;
    [this.weights, this.hopes, this.locations] = [weights, weights.slice(), locations.slice()];
    [this.isOpen, this.isAlone] = [new Uint8Array(length).fill(1), new Uint8Array(length)];
    this.classOf = new Int32Array(length);
    [this.faultMarks, this.locationMarks] = [new Float64Array(length), new Float64Array(2 * length)];
  }

  split(responses: Responses): void {
    const { parts, rests } = this.divide(responses);
    for (const [id, faults] of rests) this.keep(id, faults);
    for (const { faults } of parts) this.keep(++this.lastClass, faults);
  }

  /**
   * How much more weight a guess within each class would get right after `split`. Faults that were not detected before
   * count only as far as the share of such guesses among them exceeds `par`, since they bring ties of their own.
   */
  gainOf(responses: Responses, par: number): number {
    const { parts, rests } = this.divide(responses);
    let gain = 0;
    for (const { from, faults } of parts) {
      gain += this.hitsIn(faults) - (from === UNDETECTED ? par * this.weightOf(faults) : 0);
    }
    for (const [id, faults] of rests) gain += this.hitsIn(faults) - this.hitsIn(this.membersOf(id));
    return gain;
  }

  /** Notes that no pattern can tell apart two tied faults at different locations. From now on, `one` stands for both. */
  merge(one: number, other: number): void {
    const id = this.classOf[one];
    this.hopes[one] = this.hopes[other] = this.isOpen[other] = 0;
    // No other fault is alone beside the two, wherever it is.
    this.locations[one] = this.locations.length + one;
    this.keep(
      id,
      this.membersOf(id).filter((fault) => fault !== other),
    );
  }

  ties(): Tie[] {
    return Array.from(this.members.values(), (faults) => ({
      faults: faults.sort((a, b) => this.hopes[b] - this.hopes[a]),
      weight: this.weightOf(faults),
    }));
  }

  /** Whether two faults are still to be told apart. */
  areRivals(one: number, other: number): boolean {
    return this.isOpen[one] === 1 && this.locations[one] !== this.locations[other];
  }

  resolutionOf(isCounted: (fault: number) => boolean): Resolution {
    let [detected, alone] = [0, 0];
    this.weights.forEach((weight, fault) => {
      if (this.classOf[fault] === UNDETECTED || !isCounted(fault)) return;
      detected += weight;
      alone += this.isAlone[fault] * this.hopes[fault];
    });
    return { detected, alone, share: detected > 0 ? alone / detected : 0 };
  }

  private keep(id: number, faults: number[]): void {
    const isAlone = this.countLocations(faults) <= 1;
    const isOpen = !isAlone && this.weightOf(faults) > 0;
    for (const fault of faults) {
      this.classOf[fault] = id;
      this.isAlone[fault] = Number(isAlone);
      this.isOpen[fault] = Number(isOpen);
    }
    if (isOpen) this.members.set(id, faults);
    else this.members.delete(id);
  }

  /** The parts that would leave their classes, and what would then be left of each class of detected faults. */
  private divide(responses: Responses): { parts: Part[]; rests: Map<number, number[]> } {
    const { faultMarks } = this;
    const call = ++this.calls;
    for (let at = 0; at < responses.length; at += 2) faultMarks[responses[at]] = call;
    const rests = new Map<number, number[]>();
    const parts = this.partsOf(responses).filter(({ from, faults }) => {
      if (from === UNDETECTED || rests.has(from)) return true;
      const whole = this.membersOf(from);
      if (faults.length === whole.length) return false;
      rests.set(
        from,
        whole.filter((fault) => faultMarks[fault] !== call),
      );
      return true;
    });
    return { parts, rests };
  }

  private partsOf(responses: Responses): Part[] {
    const table = new Map<number, Part>();
    const parts: Part[] = [];
    for (let at = 0; at < responses.length; at += 2) {
      const fault = responses[at];
      if (!this.isOpen[fault]) continue;
      const from = this.classOf[fault];
      const hash = responses[at + 1];
      // A key of 30 bits is a small integer, which a Map finds fastest.
      const key = (hash + Math.imul(from, 0x9e3779b1)) >> 2;
      const next = table.get(key);
      let part = next;
      while (part && (part.from !== from || part.hash !== hash)) part = part.next;
      if (part) part.faults.push(fault);
      else table.set(key, (parts[parts.length] = { from, hash, faults: [fault], next }));
    }
    return parts;
  }

  private membersOf(id: number): number[] {
    return this.members.get(id) ?? [];
  }

  /** The weight that a guess among the locations of a class gets right. */
  private hitsIn(faults: readonly number[]): number {
    return this.weightOf(faults) / Math.max(1, this.countLocations(faults));
  }

  private weightOf(faults: readonly number[]): number {
    let weight = 0;
    for (const fault of faults) weight += this.hopes[fault];
    return weight;
  }

  private countLocations(faults: readonly number[]): number {
    const { locations, locationMarks } = this;
    const call = ++this.calls;
    let count = 0;
    for (const fault of faults) {
      if (locationMarks[locations[fault]] !== call) count++;
      locationMarks[locations[fault]] = call;
    }
    return count;
  }
}
