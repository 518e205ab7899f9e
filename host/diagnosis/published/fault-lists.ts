import { entryOf } from '../../../bist/derived.js';
import type { Observation } from '../evidence/observations.js';

export interface ListedFault {
  readonly stem: number;
  /** The signatures in whose explanation it is active. */
  readonly evidence: Set<Observation>;
  /** Those that it completes, alone or as the last fault added. Faults that complete the same signatures are rivals. */
  readonly completed: Set<Observation>;
  /** The patterns in which it can be seen at all. */
  sensitised?: number;
}

/** Calls `count` once for each pattern in which each of `stems`, given in rising order, can be seen. */
type Sensitiser = (stems: readonly number[], count: (stem: number) => void) => void;

/**
 * The candidate lists of the published multiple-fault method: one list for each supposed defect.
 *
 * The paper puts faults that share a pattern into one list. Taken transitively, a single shared pattern would fuse the
 * lists of two defects, so here a fault joins the list whose leader explains most of its patterns, if at least half.
 */
export class FaultLists {
  private readonly faults = new Map<number, ListedFault>();
  private readonly explained = new Set<Observation>();

  constructor(private readonly sensitise: Sensitiser) {}

  credit(stem: number, signature: Observation, completes: boolean): void {
    const fault = entryOf(this.faults, stem, () => ({
      stem,
      evidence: new Set<Observation>(),
      completed: new Set<Observation>(),
    }));
    fault.evidence.add(signature);
    if (completes) fault.completed.add(signature);
    this.explained.add(signature);
  }

  explains(signature: Observation): boolean {
    return this.explained.has(signature);
  }

  /** Each list has the most evidence first, and among equals the fault that is sensitised least often. */
  ranked(): ListedFault[][] {
    this.countSensitised();
    const faults = [...this.faults.values()].sort(
      (a, b) => b.evidence.size - a.evidence.size || (a.sensitised ?? 0) - (b.sensitised ?? 0) || a.stem - b.stem,
    );
    const lists: ListedFault[][] = [];
    for (const fault of faults) {
      const completed = [...fault.completed];
      const shared = lists.map(([leader]) => completed.filter((signature) => leader.completed.has(signature)).length);
      const most = Math.max(0, ...shared);
      if (2 * most >= completed.length) lists[shared.indexOf(most)].push(fault);
      else lists.push([fault]);
    }
    return lists;
  }

  /** The leader of each list, then the second of each, and so on to `depth`. */
  bestFirst(depth: number): number[] {
    const lists = this.ranked();
    return Array.from({ length: depth }, (_, place) => lists.flatMap((list) => list.at(place)?.stem ?? [])).flat();
  }

  private countSensitised(): void {
    const uncounted = [...this.faults.values()].filter(({ sensitised }) => sensitised === undefined);
    for (const fault of uncounted) fault.sensitised = 0;
    this.sensitise(
      uncounted.map(({ stem }) => stem).sort((a, b) => a - b),
      (stem) => {
        const fault = this.faults.get(stem);
        if (fault) fault.sensitised = (fault.sensitised ?? 0) + 1;
      },
    );
  }
}
