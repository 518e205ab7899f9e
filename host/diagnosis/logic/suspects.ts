import { representative } from '../../../bist/faults/collapse.js';
import { forcedValues, victimsOf, type Behaviour, type DefectKind } from '../../../bist/faults/defect.js';
import { parseSite } from '../../../bist/faults/injection.js';
import { formatSite, nameSite, type Site } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { listSite } from '../core/findings.js';
import type { Suspect } from '../core/result.js';
import type { Candidate } from './candidate.js';

/** The evidence tells two sites apart when it favours one by at least these odds. */
const DECISIVE_ODDS = 8;
const MOST_SUSPECTS = 10;

/** All the ways in which one site could be the defect. */
interface Place {
  readonly best: Candidate;
  probability: number;
}

/** Turns gains into probabilities. Gain zero stands for "no such defect", which takes its share too. */
function placesOf(ranking: readonly Candidate[]): Place[] {
  const weightOf = (gain: number): number => Math.exp(gain - ranking[0].gain);
  const total = ranking.reduce((sum, { gain }) => sum + weightOf(gain), weightOf(0));
  const places = new Map<string, Place>();
  for (const candidate of ranking) {
    const key = victimsOf(candidate.behaviour).join();
    const place = places.get(key) ?? { best: candidate, probability: 0 };
    place.probability += weightOf(candidate.gain) / total;
    places.set(key, place);
  }
  return [...places.values()].sort((a, b) => b.probability - a.probability);
}

/** Keeps each region's sites together, the likeliest region first. */
function byRegion(group: readonly Place[]): Place[] {
  const mass = new Map<number, number>();
  for (const { best, probability } of group) mass.set(best.stem, (mass.get(best.stem) ?? 0) + probability);
  const massOf = ({ best }: Place): number => mass.get(best.stem) ?? 0;
  return group.toSorted((a, b) => massOf(b) - massOf(a) || b.best.stem - a.best.stem);
}

function suspectOf(circuit: Circuit, group: readonly Place[], certainty: number): Suspect {
  const members = byRegion(group).map(({ best }) => best);
  const [{ behaviour, explains, rate, aggressors, function: seen }] = members;
  const models = new Map<Site, Behaviour>();
  for (const member of members)
    for (const site of victimsOf(member.behaviour)) if (!models.has(site)) models.set(site, member.behaviour);
  const probability = certainty * group.reduce((sum, place) => sum + place.probability, 0);
  return {
    model: behaviour.kind,
    probability: Math.min(1, Number(probability.toPrecision(4))),
    sites: [...models].flatMap(([site, own]) =>
      listSite(circuit, site, own.kind, behaviour.kind).map((listed) =>
        'branches' in own ? { ...listed, readers: own.branches.map((pin) => nameSite(circuit, pin)) } : listed,
      ),
    ),
    explains,
    ...(rate === undefined ? {} : { activation: Number(rate.toPrecision(3)) }),
    ...(aggressors ? { aggressors: aggressors.map((net) => nameSite(circuit, net)) } : {}),
    ...(seen === undefined ? {} : { function: seen }),
  };
}

/**
 * Groups the rivals for one defect into suspects, best first. `certainty` is the probability that the defect exists.
 */
export function groupIntoSuspects(circuit: Circuit, ranking: readonly Candidate[], certainty: number): Suspect[] {
  const groups: Place[][] = [];
  for (const place of placesOf(ranking)) {
    const group = groups.at(-1);
    if (group && place.probability * DECISIVE_ODDS > group[0].probability) group.push(place);
    else groups.push([place]);
  }
  const suspects = groups.slice(0, MOST_SUSPECTS).map((group) => suspectOf(circuit, group, certainty));
  return suspects.sort((a, b) => b.probability - a.probability);
}

/** Names the structurally collapsed stuck-at fault that a defect acts as, or the two if it is wrong in both directions. */
export const collapsedFaultNames = (circuit: Circuit, site: Site, model: DefectKind): string[] =>
  forcedValues(model).map((kind) => Object.values(representative(circuit, { site, kind })).join());

export const collapsedName = (circuit: Circuit, site: Site, model: DefectKind): string =>
  collapsedFaultNames(circuit, site, model).sort().join(' ');

/** The collapsed faults among a suspect's sites. */
export const tiesIn = (circuit: Circuit, { sites, model }: Suspect): Set<string> =>
  new Set(sites.map((site) => collapsedName(circuit, parseSite(circuit, formatSite(site)), site.model ?? model)));

/** Counts the collapsed faults in the first suspects of all defects. The two nets of a wired bridge count as one. */
export function countTies(circuit: Circuit, defects: readonly { readonly suspects: readonly Suspect[] }[]): number {
  return defects.reduce((count, { suspects: [first] }) => {
    const { size } = tiesIn(circuit, first);
    return count + (first.model.startsWith('wired') ? Math.max(1, size - 1) : size);
  }, 0);
}
