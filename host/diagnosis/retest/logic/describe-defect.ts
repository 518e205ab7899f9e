import { hasTwoVictims, victimsOf } from '../../../../bist/faults/defect.js';
import { formatSite, nameSite, type SiteName } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { Suspect } from '../../diagnosis.js';
import type { Candidate } from '../../ranking/hypothesis.js';
import { suspectsOf } from '../../ranking/suspects.js';
import type { BenchDefect } from './bench-findings.js';
import type { Found } from './review.js';
import type { Rivalries } from './rivalries.js';
import { collapsedName, tiesIn } from './ties.js';

/** Of a suspect that lists both ends of wired bridges: the sites that could be joined to its first. */
function partnersIn(circuit: Circuit, { sites }: Suspect, ranking: readonly Candidate[]): SiteName[] {
  const listed = new Set(sites.map(formatSite));
  return ranking.flatMap(({ behaviour }) => {
    const ends = victimsOf(behaviour).map((site) => nameSite(circuit, site));
    const others = ends.filter((end) => formatSite(end) !== formatSite(sites[0]));
    return others.length < ends.length ? others.filter((end) => listed.has(formatSite(end))) : [];
  });
}

function unprovenTies(circuit: Circuit, suspect: Suspect, ranking: readonly Candidate[], rivalries: Rivalries): number {
  const open = tiesIn(circuit, suspect);
  for (const { behaviour } of ranking) {
    const names = victimsOf(behaviour).map((site) => collapsedName(circuit, site, behaviour.kind));
    if (names.some((name) => open.has(name)) && rivalries.areEquivalent(ranking[0].behaviour, behaviour))
      for (const name of names) open.delete(name);
  }
  return open.size;
}

/** With `rivalries`, the first suspect says how far its sites are proven to be equivalent. */
export function describeDefect(circuit: Circuit, { ranking }: Found, rivalries?: Rivalries): BenchDefect {
  const suspects = suspectsOf(circuit, ranking, 1).map((suspect, rank) => ({
    ...suspect,
    ...(hasTwoVictims(suspect.model) && { aggressors: partnersIn(circuit, suspect, ranking) }),
    ...(rivalries && rank === 0 && { unprovenTies: unprovenTies(circuit, suspect, ranking, rivalries) }),
  }));
  return { best: ranking[0], suspects };
}
