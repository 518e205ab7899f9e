import { isChainDefect, type ChipDefect } from '../../bist/chip/chip-defect.js';
import { derived } from '../../bist/derived.js';
import { Random } from '../../bist/random.js';
import { misrOf, type Misr } from '../../bist/stumps/misr.js';
import { sessionCount, sessionPatterns, type PlanSettings } from '../../bist/stumps/settings.js';
import { Silicon, type Die } from './silicon.js';

/** What a chip with defects answers to whole sessions, upsets aside. Each call is another run of the session. */
export interface SessionResponses {
  /** Whether every session that has run so far is sure to give the same answer again. */
  readonly isRepeatable: boolean;
  begin(occasion: string): void;
  /** What each pattern leaves on its own. The caller may change the result. */
  patterns(session: number): BigUint64Array;
  signature(session: number): bigint;
}

/** With more intermittent defects, simulating each run is cheaper than simulating each combination of them. */
const MOST_TABULATED = 2;

const isIntermittent = ({ activation }: ChipDefect): boolean => activation > 0 && activation < 1;

interface SessionTable {
  /** The session's signature while no intermittent defect acts. */
  readonly signature: bigint;
  /** The patterns in which one can make a difference, with their signature for each set of acting defects. */
  readonly sensitive: readonly { readonly index: number; readonly signatures: readonly bigint[] }[];
}

/**
 * Simulates a session once for each set of intermittent defects, so that every later run only has to draw which of them
 * act.
 */
class TabulatedResponses implements SessionResponses {
  isRepeatable = true;
  private readonly misr: Misr;
  private readonly activations: readonly number[];
  /** Variant n has the defects whose bits are set in n. */
  private readonly variants: readonly Silicon[];
  private readonly tables: (SessionTable | undefined)[];
  private random = new Random();

  constructor(
    private readonly settings: PlanSettings,
    die: Die,
    defects: readonly ChipDefect[],
    private readonly seed: number,
  ) {
    const intermittent = defects.filter(isIntermittent);
    this.misr = misrOf(die.stumps);
    this.activations = intermittent.map(({ activation }) => activation);
    this.tables = new Array<SessionTable | undefined>(sessionCount(settings)).fill(undefined);
    this.variants = Array.from({ length: 2 ** intermittent.length }, (_, set) => {
      const acting = intermittent.filter((_, bit) => (set >> bit) & 1);
      const present = defects.filter((defect) => defect.activation === 1 || acting.includes(defect));
      const silicon = new Silicon(die, seed);
      silicon.setDefects(present.map((defect) => ({ ...defect, activation: 1 })));
      return silicon;
    });
  }

  begin(occasion: string): void {
    this.random = new Random(this.seed, 'activation', occasion);
  }

  patterns(session: number): BigUint64Array {
    return this.draw(session, this.tableOf(session)) ?? this.respond(0, session);
  }

  signature(session: number): bigint {
    const table = this.tableOf(session);
    const patterns = this.draw(session, table);
    return patterns ? this.misr.fold(0n, patterns) : table.signature;
  }

  /** The patterns' signatures, if an intermittent defect acts in any. */
  private draw(session: number, { sensitive }: SessionTable): BigUint64Array | undefined {
    let patterns: BigUint64Array | undefined;
    for (const { index, signatures } of sensitive) {
      let set = 0;
      for (let bit = 0; bit < this.activations.length; bit++) {
        if (this.random.uint32() < this.activations[bit] * 2 ** 32) set |= 1 << bit;
      }
      if (set > 0) (patterns ??= this.respond(0, session))[index] = signatures[set];
    }
    return patterns;
  }

  private respond(variant: number, session: number): BigUint64Array {
    const { first, count } = sessionPatterns(this.settings, session);
    return this.variants[variant].respond(first, count, '');
  }

  private tableOf(session: number): SessionTable {
    return (this.tables[session] ??= this.tabulate(session));
  }

  private tabulate(session: number): SessionTable {
    const answers = this.variants.map((_, variant) => this.respond(variant, session));
    const [quiet, ...others] = answers;
    const sensitive = [...quiet.keys()]
      .filter((index) => others.some((other) => other[index] !== quiet[index]))
      .map((index) => ({ index, signatures: answers.map((answer) => answer[index]) }));
    if (sensitive.length > 0) this.isRepeatable = false;
    return { signature: this.misr.fold(0n, quiet), sensitive };
  }
}

/** Simulates every run. The nth runs of neighbouring sessions share a block of patterns. */
class SimulatedResponses implements SessionResponses {
  readonly isRepeatable = false;
  private occasion = '';
  private readonly runs: Uint32Array;

  constructor(
    private readonly settings: PlanSettings,
    private readonly silicon: Silicon,
  ) {
    this.runs = new Uint32Array(sessionCount(settings));
  }

  begin(occasion: string): void {
    this.occasion = occasion;
    this.runs.fill(0);
  }

  patterns(session: number): BigUint64Array {
    const { first, count } = sessionPatterns(this.settings, session);
    const occasion = `${this.occasion} run ${this.runs[session]++}`;
    return (
      this.silicon.brokenTree?.session(this.settings, session, occasion) ?? this.silicon.respond(first, count, occasion)
    );
  }

  signature(session: number): bigint {
    return misrOf(this.silicon.die.stumps).fold(0n, this.patterns(session));
  }
}

/** Nothing is left to chance in these, so all chips of a design share them. */
const faultFree = derived((die: Die) =>
  derived((settings: PlanSettings) => new TabulatedResponses(settings, die, [], 0)),
);

/** `silicon` must have `defects`. */
export function responsesOf(
  settings: PlanSettings,
  silicon: Silicon,
  defects: readonly ChipDefect[],
  seed: number,
): SessionResponses {
  if (defects.length === 0) return faultFree(silicon.die)(settings);
  const intermittent = defects.filter(isIntermittent);
  // Chance decides for each shift whether a chain fault acts, so a pattern has more than two outcomes.
  return intermittent.length <= MOST_TABULATED && !intermittent.some(isChainDefect) && !silicon.brokenTree
    ? new TabulatedResponses(settings, silicon.die, defects, seed)
    : new SimulatedResponses(settings, silicon);
}
