import type { Plan } from '../../../../bist/plan/plan.js';
import { isStuck } from '../../../../bist/scan/chain-fault.js';
import { chainsOf, layoutOf, type PathLayout, type Place } from '../../../../bist/scan/reconfigurable/layout.js';
import { PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { isSteadyFailure, verdictThrough, type PathVerdict } from '../../../../bist/scan/reconfigurable/verdicts.js';
import type { UnitMemory } from '../../../../proto/unit-memory.js';
import { narrowed, openLeads, type Lead } from '../chains/candidate.js';
import { locatePair, type PairedFault } from './cancelling-pair.js';
import { alwaysCrosses, isOfCell, locateControls, type LooseLead } from './controls.js';

/** Narrows the leads of the plain flush by the verdicts of the reconfigurable paths. It trusts no logic and no signature. */

export const PATHS_STAGE = 'paths';

/** A partition that has a broken cell, and whose passes clear nothing. */
interface SetAside {
  readonly verdicts: PartitionVerdicts;
  readonly reason: string;
}

export interface PathReading {
  readonly leads: readonly Lead[];
  /** The cells that are neither cleared nor proven faulty. Any number of them may be. */
  readonly doubtful: readonly Place[];
  readonly loose: readonly LooseLead[];
  readonly setAside: readonly SetAside[];
}

const onlyLeads = (leads: readonly Lead[]): PathReading => ({ leads, doubtful: [], loose: [], setAside: [] });

const kindOf = (verdict: PathVerdict): Lead['kind'] =>
  isSteadyFailure(verdict) && verdict !== 'chain-mixed' ? verdict : undefined;

const keeping = (lead: Lead, cells: readonly Place[]): Lead => {
  const positions = new Set(cells.filter(({ chain }) => chain === lead.chain).map(({ position }) => position));
  return narrowed(lead, PATHS_STAGE, (position) => positions.has(position));
};

/** With all controls off, a path is a chain. So the verdicts also name the chains for which the unit had no record left. */
function leadsIn(plan: Plan, { partition, verdicts, paths }: PartitionVerdicts, known: readonly Lead[]): Lead[] {
  // Permanent faults of several kinds can look like one that comes and goes, but then every answer repeats.
  const isSteady = paths.every(({ verdict }) => verdict !== 'unsteady');
  return chainsOf(partition).flatMap((chain, path) => {
    const [own, verdict] = [known.filter((lead) => lead.chain === chain), verdicts[0][path]];
    if (!isSteadyFailure(verdict) || own.some(({ activation }) => activation === 1 || !isSteady)) return own;
    return openLeads(plan, chain, { kind: kindOf(verdict), count: 1, activation: 1 });
  });
}

/** A pass does not clear an intermittent fault. If it is alone, though, it lies on every path that failed. */
function onFailingPaths({ cells, paths }: PartitionVerdicts, lead: Lead): Lead {
  const failing = paths.filter(({ verdict }) => verdict !== 'passed');
  const common = cells.filter((cell) => failing.every((path) => path.crosses(cell)));
  return keeping(lead, common);
}

/** The only suspect on a failing path is faulty, and that path shows its kind. Gives nothing if some such path has none. */
function provenAmong(suspects: readonly Place[], { paths }: PartitionVerdicts): Map<Place, PathVerdict> | undefined {
  const proven = new Map<Place, PathVerdict>();
  for (const path of paths.filter(({ verdict }) => isSteadyFailure(verdict))) {
    const first = suspects.find((cell) => path.crosses(cell));
    if (!first) return undefined;
    if (first === suspects.findLast((cell) => path.crosses(cell))) proven.set(first, path.verdict);
  }
  return proven;
}

/** Whether each path with only proven suspects answers as they would make it. If not, a faulty cell has been cleared. */
function isConsistent(
  suspects: readonly Place[],
  proven: Map<Place, PathVerdict>,
  { paths }: PartitionVerdicts,
): boolean {
  const doubtful = suspects.filter((cell) => !proven.has(cell));
  const inOrder = [...proven].sort(([a], [b]) => a.position - b.position);
  return paths.every((path) => {
    if (!isSteadyFailure(path.verdict) || doubtful.some((cell) => path.crosses(cell))) return true;
    const met = inOrder.filter(([cell]) => path.crosses(cell)).map(([, verdict]) => verdict);
    if (met.length === 1) return path.verdict === met[0];
    const kinds = met.flatMap((verdict) => kindOf(verdict) ?? []);
    return kinds.length < met.length || path.verdict === verdictThrough(kinds);
  });
}

/** Each proven cell becomes a lead. The faults that the flush has counted beyond those lie among the doubtful cells. */
function placeInChain(own: readonly Lead[], proven: Map<Place, PathVerdict>, doubtful: readonly Place[]): Lead[] {
  const isOwn = ({ chain }: Place): boolean => chain === own[0].chain;
  const placed = [...proven]
    .filter(([cell]) => isOwn(cell))
    .sort(([a], [b]) => a.position - b.position)
    .map(([cell, verdict]) => keeping({ ...own[0], kind: kindOf(verdict), stage: PATHS_STAGE }, [cell]));
  const left = doubtful.filter(isOwn);
  // The chain's record is older than the verdicts, and its fault has gone.
  if (placed.length + left.length === 0) return [...own];
  return [...placed, ...own.slice(placed.length, placed.length + left.length).map((lead) => keeping(lead, left))];
}

/** The leads stay as they are. A broken cell that no chain's plain flush shows may be anywhere in the partition. */
function setAside(verdicts: PartitionVerdicts, leads: readonly Lead[], reason: string): PathReading {
  const reading = { ...onlyLeads(leads), setAside: [{ verdicts, reason }] };
  if (leads.length > 0) return reading;
  const kinds = [...new Set(verdicts.paths.map(({ verdict }) => verdict).filter(isSteadyFailure))];
  if (kinds.length === 0) return onlyLeads([]);
  const kind = kinds.length === 1 ? kinds[0] : 'chain-mixed';
  return { ...reading, loose: [verdicts.cells.map((cell) => ({ ...cell, kind }))] };
}

function readPair(plan: Plan, pair: readonly PairedFault[]): PathReading {
  if (pair.some(({ cells }) => cells.some(({ chain }) => chain !== cells[0].chain)))
    return { ...onlyLeads([]), loose: pair.map(({ kind, cells }) => cells.map((cell) => ({ ...cell, kind }))) };
  return onlyLeads(
    pair.map(({ kind, cells }) =>
      keeping(openLeads(plan, cells[0].chain, { kind, count: 1, activation: 1 })[0], cells),
    ),
  );
}

function readPartition(plan: Plan, verdicts: PartitionVerdicts, known: readonly Lead[]): PathReading {
  const chains = chainsOf(verdicts.partition);
  const leads = leadsIn(plan, verdicts, known);
  if (verdicts.with('crossed').length > 0) {
    const reading = setAside(verdicts, leads, 'a multiplexer of theirs does not follow its control');
    return { ...reading, loose: [...reading.loose, ...locateControls(verdicts)] };
  }
  if (leads.some(({ activation }) => activation < 1))
    return leads.length === 1
      ? onlyLeads([onFailingPaths(verdicts, leads[0])])
      : setAside(verdicts, leads, 'one of their faults comes and goes');
  if (verdicts.hasSlowAndFast) {
    const pair = locatePair(verdicts);
    return pair ? readPair(plan, pair) : setAside(verdicts, leads, 'slow and fast cells can cancel on a path');
  }

  const { suspects } = verdicts;
  const proven = provenAmong(suspects, verdicts);
  if (!proven || (suspects.length > 1 && !isConsistent(suspects, proven, verdicts)))
    return setAside(verdicts, leads, 'the verdicts of their paths contradict one another');
  const inChain = (chain: number): Lead[] => leads.filter((lead) => lead.chain === chain);
  const doubtful = suspects.filter((cell) => !proven.has(cell) && inChain(cell.chain).length > 0);
  const placed = chains.map(inChain).flatMap((own) => (own.length > 0 ? placeInChain(own, proven, doubtful) : []));
  return { ...onlyLeads(placed), doubtful };
}

/** Leads in other partitions pass through. */
export function readPaths(plan: Plan, known: readonly Lead[], partitions: readonly PartitionVerdicts[]): PathReading {
  if (partitions.length === 0) return onlyLeads(known);
  const covered = new Set(partitions.flatMap(({ partition }) => chainsOf(partition)));
  const readings = [
    ...partitions.map((verdicts) => readPartition(plan, verdicts, known)),
    onlyLeads(known.filter(({ chain }) => !covered.has(chain))),
  ];
  return {
    leads: readings.flatMap(({ leads }) => leads).sort((a, b) => a.chain - b.chain),
    doubtful: readings.flatMap(({ doubtful }) => doubtful),
    loose: readings.flatMap(({ loose }) => loose),
    setAside: readings.flatMap((reading) => reading.setAside),
  };
}

/** Once these leads explain every answer, a further fault can hide only beside a stuck cell. */
export function withoutRefuted(reading: PathReading, leads: readonly Lead[]): PathReading {
  const stuck = new Set(leads.filter(({ kind }) => kind && isStuck(kind)).map(({ chain }) => chain));
  const isOpen = ({ verdicts }: SetAside): boolean => {
    const chains = chainsOf(verdicts.partition);
    return chains.some((chain) => stuck.has(chain)) || leads.every(({ chain }) => !chains.includes(chain));
  };
  return {
    ...reading,
    doubtful: reading.doubtful.filter(({ chain }) => stuck.has(chain)),
    setAside: reading.setAside.filter(isOpen),
  };
}

/** Whether cells may be faulty for which there is no lead. A simulation of the leads would blame the logic for them. */
export const mayHideCells = ({ doubtful, loose, setAside }: PathReading): boolean =>
  doubtful.length + setAside.length > 0 || loose.some(isOfCell);

/** Whether a multiplexer may cross over in the logic test, which spoils signatures and every simulation of the chains. */
export const isMiswired = ({ loose }: PathReading): boolean => loose.some(alwaysCrosses);

export function notesOf(reading: PathReading): string[] {
  const notes = reading.setAside.map(({ verdicts: { partition }, reason }) => {
    const { firstChain, size } = partition;
    return `Any cell of chains ${firstChain}-${firstChain + size - 1} may be faulty, since ${reason}.`;
  });
  if (isMiswired(reading))
    notes.push('A multiplexer that always crosses over spoils the logic test, so the logic is not judged.');
  return notes;
}

/** The records must fit the plan. */
export function recordedVerdicts(plan: Plan, { pathRecords = [] }: UnitMemory): PartitionVerdicts[] {
  const layout = layoutOf(plan) as PathLayout;
  return pathRecords.map(
    ({ firstChain, verdicts }) => new PartitionVerdicts(layout, layout.partitionOf(firstChain), verdicts),
  );
}
