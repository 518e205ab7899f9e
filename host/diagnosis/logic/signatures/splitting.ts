// Several faults that reach the captures through one net can pass for one defect there, with a condition or an aggressor
// that they happen to imitate. That defect tells what went wrong in each pattern, so the faults behind it are the answer
// to a set cover: which few give all of those errors, and would have been idle in the fewest other patterns?
import { victimsOf, type SiteKind } from '../../../../bist/faults/defect.js';
import { gateOfSite } from '../../../../bist/faults/site.js';
import { inputsOf, type Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf } from '../../../../bist/netlist/fanout.js';
import { addLane, forEachLane } from '../../../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import type { Member } from '../candidate.js';
import { SITE_MODELS } from '../fault-models.js';
import { ownSite, siteIndices, sitePrior, writeFlips } from '../ranking.js';
import type { SignatureMultiplet } from './multiplet.js';
import { viewStemsInBatches } from './stem-view.js';
import { surprisalOfRate, Weights } from './weights.js';

const KINDS: readonly SiteKind[] = ['stuck-at-0', 'stuck-at-1'];
const MOST_STEMS_BEHIND = 48;
const MOST_PARTS = 5;
/** The activation rates that are tried. The last stands for hard faults, which are idle only where another masks them. */
const HARD = 0.99;
const RATES = [0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, HARD];
/** In nats: what each fault of a cover costs, and each error that none of them gives. */
const [PART_COST, UNCOVERED_COST] = [8, 10];
/** Faults that act together give errors that neither gives alone, so a cover may leave this share out. */
const MOST_UNCOVERED = 0.25;
const MOST_COVERS = 3;
const MOST_MASKED = 5;

/** A fault, the lanes in which it alone gives the observed error, and the runs in which it must have been idle. */
interface Part {
  readonly kind: SiteKind;
  readonly site: number;
  readonly stem: number;
  readonly gives: readonly number[];
  readonly idle: number;
}

/** The stems nearest behind some defects. */
function stemsBehind(circuit: Circuit, members: readonly Member[]): number[] {
  const { stemOf } = fanoutOf(circuit);
  const gates = new Set(
    members.flatMap(({ behaviour }) => victimsOf(behaviour).map((site) => gateOfSite(circuit, site))),
  );
  const stems = new Set<number>();
  for (const gate of gates) {
    if (stems.add(stemOf[gate]).size >= MOST_STEMS_BEHIND) break;
    for (const net of inputsOf(circuit, gate)) gates.add(net);
  }
  return [...stems];
}

/** One fault for each way of giving some of the `errors`, which are pairs of words, lane after lane. */
function partsOf(rest: SignatureMultiplet, pool: readonly number[], errors: Int32Array, known: Weights): Part[] {
  const { circuit } = rest.replay.plan;
  const parts = new Map<string, Part>();
  const flips = new Int32Array(rest.map.words);
  for (const view of viewStemsInBatches(rest.replay, rest, pool)) {
    const [{ stem, syndromes }, matching] = [view, new Int32Array(flips.length)];
    for (let at = 0; at < syndromes.length; at += ENTRY) {
      const lane = syndromes[at];
      if (syndromes[at + 1] === errors[2 * lane] && syndromes[at + 2] === errors[2 * lane + 1]) addLane(matching, lane);
    }
    for (const index of matching.some(Boolean) ? siteIndices(circuit, view) : []) {
      for (const kind of KINDS) {
        if (!writeFlips(view, index, kind, flips)) continue;
        let [idle, hash] = [0, 0];
        for (let word = 0; word < flips.length; word++) {
          idle += known.runsIn(word, flips[word] & known.explained[word] & ~matching[word]);
          flips[word] &= matching[word] & known.explained[word];
          hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + flips[word];
        }
        if (parts.has(`${hash} ${idle}`)) continue;
        const gives: number[] = [];
        forEachLane(flips, (lane) => gives.push(lane));
        parts.set(`${hash} ${idle}`, { kind, site: ownSite(circuit, view.sites[index]), stem, gives, idle });
      }
    }
  }
  return [...parts.values()].filter(({ gives }) => gives.length > 0);
}

/** A set of faults that each act at one rate, which a local search improves. */
class Cover {
  parts: Part[] = [];
  /** For each lane: how many of the parts give its error. */
  private readonly givers: Uint8Array;
  /** The log-probability of an error that so many parts give. */
  private readonly logChance: number[];

  constructor(
    private readonly wrong: readonly number[],
    readonly rate: number,
  ) {
    this.givers = new Uint8Array(wrong[wrong.length - 1] + 1);
    this.logChance = Array.from({ length: MOST_PARTS + 2 }, (_, givers) => Math.log(1 - (1 - rate) ** givers));
  }

  get uncovered(): number {
    return this.wrong.filter((lane) => this.givers[lane] === 0).length;
  }

  get logProbability(): number {
    const errors = this.wrong.reduce((sum, lane) => sum + this.logChance[this.givers[lane]], 0);
    return this.parts.reduce((sum, part) => sum - this.costOf(part), errors);
  }

  /** An error that is left out costs little at first, so that no single fault wins merely by giving them all. */
  fit(all: readonly Part[]): this {
    const candidates = all.filter(({ gives, idle }) => 4 * gives.length >= this.rate * (gives.length + idle));
    for (let cost = surprisalOfRate(this.rate) + 0.5; ; cost = Math.min(2 * cost, UNCOVERED_COST)) {
      this.logChance[0] = -cost;
      while (this.parts.length < MOST_PARTS && this.addBest(candidates));
      for (const part of [...this.parts]) {
        this.change(part, -1);
        this.addBest(candidates);
      }
      if (cost === UNCOVERED_COST) return this;
    }
  }

  private costOf({ idle }: Part): number {
    return PART_COST - idle * Math.log(1 - this.rate);
  }

  private addBest(candidates: readonly Part[]): boolean {
    const { givers, logChance } = this;
    let [best, most]: [Part | undefined, number] = [undefined, 0];
    for (const part of candidates) {
      let gain = -this.costOf(part);
      for (const lane of part.gives) gain += logChance[givers[lane] + 1] - logChance[givers[lane]];
      if (gain > most && !this.parts.includes(part)) [best, most] = [part, gain];
    }
    if (best) this.change(best, 1);
    return best !== undefined;
  }

  private change(part: Part, step: 1 | -1): void {
    this.parts = step > 0 ? [...this.parts, part] : this.parts.filter((other) => other !== part);
    for (const lane of part.gives) this.givers[lane] += step;
  }
}

/** Looks for the faults that turn the responses of a multiplet without some members back into those of the whole. */
class Splitter {
  private readonly pool: number[];
  private readonly known: Weights;
  private readonly tried = new Set<string>();

  constructor(
    private readonly whole: SignatureMultiplet,
    private readonly members: readonly Member[],
  ) {
    const behind = stemsBehind(whole.replay.plan.circuit, members);
    this.pool = inRisingOrder([...members.flatMap(({ pool }) => pool), ...behind]);
    this.known = new Weights(whole, () => 0);
  }

  *splits(): Generator<SignatureMultiplet> {
    const rest = this.whole.without(...this.members);
    const { parts, covers } = this.coversFor(rest, this.whole.mayComeAndGo ? RATES : [HARD]);
    for (const cover of covers) {
      // A cover that is no likelier than one fault, or than the members themselves, is not worth a simulation.
      if (cover.parts.length < 2 || this.isAsBefore(cover)) break;
      yield* this.withCover(rest, cover);
    }
    if (this.whole.mayComeAndGo && this.members.some(({ rate }) => rate !== undefined)) return;
    // A cover knows nothing of masking. So each of the likeliest hard faults is simulated, and what is then wrong is covered.
    const leading = parts.toSorted((a, b) => b.gives.length - b.idle / 2 - (a.gives.length - a.idle / 2));
    for (const part of leading.slice(0, MOST_MASKED)) {
      const start = rest.with([...rest.members, this.memberOf(part, HARD)]);
      for (const cover of this.coversFor(start, [HARD]).covers) yield* this.withCover(start, cover);
    }
  }

  /** The likeliest covers of what `start` gets wrong, and all the faults that they were chosen from. */
  private coversFor(start: SignatureMultiplet, rates: readonly number[]): { parts: Part[]; covers: Cover[] } {
    const errors = start.syndromes.map((word, at) => word ^ this.whole.syndromes[at]);
    const wrong: number[] = [];
    forEachLane(this.known.explained, (lane) => (errors[2 * lane] | errors[2 * lane + 1]) !== 0 && wrong.push(lane));
    if (wrong.length === 0) return { parts: [], covers: [] };
    const parts = partsOf(start, this.pool, errors, this.known);
    const covers = rates
      .map((rate) => new Cover(wrong, rate).fit(parts))
      .filter(({ uncovered }) => uncovered <= MOST_UNCOVERED * wrong.length);
    return { parts, covers: covers.sort((a, b) => b.logProbability - a.logProbability).slice(0, MOST_COVERS) };
  }

  private isAsBefore({ parts }: Cover): boolean {
    const stems = this.members.map(({ stem }) => stem);
    return (
      parts.length === stems.length &&
      new Set(stems).size === stems.length &&
      stems.every((stem) => parts.some((part) => part.stem === stem))
    );
  }

  private *withCover(start: SignatureMultiplet, { parts, rate }: Cover): Generator<SignatureMultiplet> {
    const members = [...start.members, ...parts.map((part) => this.memberOf(part, rate))];
    const key = members.map(({ behaviour }) => JSON.stringify(behaviour)).sort();
    if (this.tried.size < this.tried.add(key.join()).size) yield this.whole.with(members);
  }

  private memberOf({ kind, site, stem, gives }: Part, rate: number): Member {
    const { replay, map } = this.whole;
    const prevalence = SITE_MODELS[kind][rate === HARD ? 'exact' : 'conditional'];
    return {
      behaviour: { kind, site },
      ...(rate < HARD && { rate }),
      stem,
      logPrior: sitePrior(replay.plan.circuit, site) + Math.log(prevalence),
      gain: 0,
      explains: new Set(gives.map((lane) => map.slotOf[lane])).size,
      pool: this.pool,
    };
  }
}

/** The multiplets in which two or more stuck-at faults take the place of some members, likeliest first. */
export const splitsOf = (multiplet: SignatureMultiplet, members: readonly Member[]): Iterable<SignatureMultiplet> =>
  new Splitter(multiplet, members).splits();
