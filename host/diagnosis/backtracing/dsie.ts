// Defect site identification and elimination, as given in Badreldein's thesis on backtracing. Any number of defects.
import { lanesAt, type Lanes } from '../../../bist/sim/lanes.js';
import { failingBlocks, type FailLog, type LogBlock } from '../raw/fail-log.js';
import { unranked, type RawMethod, type RawSite } from '../raw/raw-method.js';
import { Implication } from './implication.js';
import { tracePaths } from './path-trace.js';

/** Twice a net's number, plus the wrong value that it is suspected of. */
type Suspicion = number;

/** What a net would have to be stuck at to be wrong in some of `lanes`. */
function suspicionsOf({ cycles }: LogBlock, net: number, lanes: Lanes): Suspicion[] {
  const healthy = lanesAt(cycles[1], net);
  return [0, 1]
    .filter((wrong) => lanes.some((word, at) => word & (healthy[at] ^ -wrong)))
    .map((wrong) => 2 * net + wrong);
}

function eliminate(log: FailLog, suspicions: Set<Suspicion>): void {
  const implication = new Implication(log.circuit);
  for (let before = Infinity; suspicions.size < before;) {
    before = suspicions.size;
    for (const block of failingBlocks(log)) {
      const suspects = new Set(Array.from(suspicions, (suspicion) => suspicion >> 1));
      for (const [net, right] of implication.run(block, suspects, log.unwatched))
        for (const cleared of suspicionsOf(block, net, right)) suspicions.delete(cleared);
    }
  }
}

const siteOf = (suspicion: Suspicion): RawSite => ({
  net: suspicion >> 1,
  model: suspicion & 1 ? 'stuck-at-1' : 'stuck-at-0',
});

/** For a log with one capture a pattern. */
export const dsie: RawMethod = (log) => {
  const suspicions = new Set(
    failingBlocks(log).flatMap((block) =>
      [...tracePaths(log.circuit, block, block.failing)].flatMap(([net, lanes]) => suspicionsOf(block, net, lanes)),
    ),
  );
  eliminate(log, suspicions);
  return unranked([...suspicions].sort((a, b) => b - a).map(siteOf));
};
