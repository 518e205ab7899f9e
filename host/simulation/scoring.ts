import { sitesOfDefect, victimsOf, type Defect } from '../../bist/faults/defect.js';
import { parseSite } from '../../bist/faults/injection.js';
import { formatSite, gateOfSite, nameSite, type Site } from '../../bist/faults/site.js';
import { Gate, type Circuit } from '../../bist/netlist/circuit.js';
import { fanoutOf } from '../../bist/netlist/fanout.js';
import { logicDefects, type DiagnosedDefect, type Diagnosis, type Suspect } from '../diagnosis/core/result.js';
import { collapsedFaultNames } from '../diagnosis/logic/suspects.js';

/** Cook and Wunderlich count a hit among this many fan-out nodes at the top of any list. */
const TOP_NODES = 5;

/** How one injected defect fared. */
export interface DefectScore {
  /** A first hit: its site is in the first suspect of a listed defect. With one injected, only the first listed counts. */
  readonly first: boolean;
  /** A resolution of one: that suspect holds nothing but its own collapsed fault. */
  readonly alone: boolean;
  /** That suspect gives its kind, too. */
  readonly named: boolean;
  /** Its fan-out node is among the first five of a listed defect. */
  readonly topNodes: boolean;
}

/** One listed suspect. */
export interface ClaimScore {
  readonly probability: number;
  readonly right: boolean;
  readonly nets: number;
}

/** The stem of a site's region. A capture gate is not a node of the user's, so its region goes by the net that it reads. */
function fanOutNode(circuit: Circuit, site: Site): number {
  const stem = fanoutOf(circuit).stemOf[gateOfSite(circuit, site)];
  return circuit.kinds[stem] === Gate.Capture ? circuit.pins[circuit.firstPin[stem]] : stem;
}

export function siteIn(circuit: Circuit, suspect: Suspect, defect: Defect): Suspect['sites'][number] | undefined {
  const names = sitesOfDefect(defect).map((site) => formatSite(nameSite(circuit, site)));
  return suspect.sites.find((site) => names.includes(formatSite(site)));
}

function isAlone(circuit: Circuit, suspect: Suspect, defect: Defect): boolean {
  const own = new Set(victimsOf(defect).flatMap((site) => collapsedFaultNames(circuit, site, defect.kind)));
  return suspect.sites.every((site) =>
    collapsedFaultNames(circuit, parseSite(circuit, formatSite(site)), site.model ?? suspect.model).some((fault) =>
      own.has(fault),
    ),
  );
}

function topNodesOf(circuit: Circuit, { suspects }: DiagnosedDefect): Set<number> {
  const nodes = new Set<number>();
  for (const site of suspects.flatMap(({ sites }) => sites)) {
    if (nodes.size === TOP_NODES) break;
    nodes.add(fanOutNode(circuit, parseSite(circuit, formatSite(site))));
  }
  return nodes;
}

export function scoreDefect(circuit: Circuit, diagnosis: Diagnosis, defect: Defect, isOnlyOne: boolean): DefectScore {
  const listed = logicDefects(diagnosis).slice(0, isOnlyOne ? 1 : undefined);
  const suspect = listed.map(({ suspects }) => suspects[0]).find((first) => siteIn(circuit, first, defect));
  const nodes = sitesOfDefect(defect).map((site) => fanOutNode(circuit, site));
  return {
    first: suspect !== undefined,
    alone: suspect !== undefined && isAlone(circuit, suspect, defect),
    named: suspect !== undefined && (siteIn(circuit, suspect, defect)?.model ?? suspect.model) === defect.kind,
    topNodes: logicDefects(diagnosis).some((candidate) =>
      nodes.some((node) => topNodesOf(circuit, candidate).has(node)),
    ),
  };
}

/** Scores the first so many suspects of each listed defect. */
export function scoreClaims(
  circuit: Circuit,
  diagnosis: Diagnosis,
  defects: readonly Defect[],
  depth = 1,
): ClaimScore[] {
  return logicDefects(diagnosis)
    .flatMap(({ suspects }) => suspects.slice(0, depth))
    .map((suspect) => ({
      probability: suspect.probability,
      right: defects.some((defect) => siteIn(circuit, suspect, defect)),
      nets: new Set(suspect.sites.map(({ net }) => net)).size,
    }));
}
