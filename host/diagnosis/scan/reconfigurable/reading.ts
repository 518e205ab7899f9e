// Narrows the candidates of the plain flush by the verdicts of the reconfigurable paths. It trusts no logic and no
// signature.
import type { Plan } from '../../../../bist/plan/plan.js';
import { isSlow, isStuck, type ChainKind } from '../../../../bist/scan/chain-fault.js';
import { chainsOf, layoutOf, type PathLayout, type Place } from '../../../../bist/scan/reconfigurable/layout.js';
import {
  failingPartitions,
  PartitionVerdicts,
  type JudgedPath,
} from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import { CONTROL_KINDS, isStuckOn, type StuckControl } from '../../../../bist/scan/reconfigurable/stuck-control.js';
import {
  isSteadyFailure,
  timingKindOf,
  verdictThrough,
  type PathVerdict,
} from '../../../../bist/scan/reconfigurable/verdicts.js';
import { unpackVerdicts } from '../../../../proto/path-record.js';
import type { UnitMemory } from '../../../../proto/unit-memory.js';
import { plural } from '../../../numbers/format.js';
import type { Dut } from '../../core/bench.js';
import type { ScanSuspect } from '../../core/result.js';
import { recordedCandidates } from '../chains/account.js';
import { flushCandidates, narrowed, type AnyCandidates, type ChainCandidate } from '../chains/candidate.js';
import type { ChainFailLog } from '../chains/fail-log.js';

export const PATHS_STAGE = 'paths';

/** A partition that has a broken cell, and whose passes clear nothing. */
interface SetAside {
  readonly verdicts: PartitionVerdicts;
  readonly reason: string;
}

export interface PathReading {
  readonly candidates: AnyCandidates;
  /** The cells that are neither cleared nor proven faulty. Any number of them may be. */
  readonly doubtful: readonly Place[];
  readonly loose: readonly PathCandidate[];
  readonly setAside: readonly SetAside[];
}

const onlyCandidates = (candidates: AnyCandidates): PathReading => ({
  candidates,
  doubtful: [],
  loose: [],
  setAside: [],
});

/** The cells that are proven faulty, each with the verdict of a path on which it is the only suspect. */
type Proven = Map<Place, PathVerdict>;

const kindOf = (verdict: PathVerdict): ChainCandidate['kind'] =>
  isSteadyFailure(verdict) && verdict !== 'chain-mixed' ? verdict : undefined;

const keeping = (candidate: ChainCandidate, cells: readonly Place[]): ChainCandidate => {
  const positions = new Set(cells.filter(({ chain }) => chain === candidate.chain).map(({ position }) => position));
  return narrowed(candidate, PATHS_STAGE, (position) => positions.has(position));
};

/** With all controls off, a path is a chain. So the verdicts also name the chains for which the unit had no record left. */
function candidatesIn(plan: Plan, judged: PartitionVerdicts, known: AnyCandidates): ChainCandidate[] {
  const { partition, verdicts, paths } = judged;
  // Permanent faults of several kinds can look like one that comes and goes, but then every answer repeats.
  const isSteady = paths.every(({ verdict }) => verdict !== 'unsteady');
  return chainsOf(partition).flatMap((chain, path) => {
    const [own, verdict] = [known.filter((candidate) => candidate.chain === chain), verdicts[0][path]];
    if (!isSteadyFailure(verdict) || own.some(({ activation }) => activation === 1 || !isSteady)) return own;
    return flushCandidates(plan, chain, { kind: kindOf(verdict), count: 1, activation: 1 });
  });
}

/** A pass does not clear an intermittent fault. If it is alone, though, it lies on every path that failed. */
function onFailingPaths({ cells, paths }: PartitionVerdicts, candidate: ChainCandidate): ChainCandidate {
  const failing = paths.filter(({ verdict }) => verdict !== 'passed');
  const common = cells.filter((cell) => failing.every((path) => path.crosses(cell)));
  return keeping(candidate, common);
}

/**
 * The only suspect on a failing path is faulty, and that path gives its kind. Returns nothing if some such path has
 * none.
 */
function provenAmong(suspects: readonly Place[], { paths }: PartitionVerdicts): Proven | undefined {
  const proven: Proven = new Map();
  for (const path of paths.filter(({ verdict }) => isSteadyFailure(verdict))) {
    const first = suspects.find((cell) => path.crosses(cell));
    if (!first) return undefined;
    if (first === suspects.findLast((cell) => path.crosses(cell))) proven.set(first, path.verdict);
  }
  return proven;
}

/** Whether each path with only proven suspects answers as they would make it. If not, a faulty cell has been cleared. */
function isConsistent(suspects: readonly Place[], proven: Proven, { paths }: PartitionVerdicts): boolean {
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

/**
 * Each proven cell becomes a candidate. The faults that the flush has counted beyond those lie among the doubtful
 * cells.
 */
function placeInChain(own: AnyCandidates, proven: Proven, doubtful: readonly Place[]): ChainCandidate[] {
  const isOwn = ({ chain }: Place): boolean => chain === own[0].chain;
  const placed = [...proven]
    .filter(([cell]) => isOwn(cell))
    .sort(([a], [b]) => a.position - b.position)
    .map(([cell, verdict]) => keeping({ ...own[0], kind: kindOf(verdict), stage: PATHS_STAGE }, [cell]));
  const left = doubtful.filter(isOwn);
  // The chain's record is older than the verdicts, and its fault has gone.
  if (placed.length + left.length === 0) return [...own];
  const counted = own.slice(placed.length, placed.length + left.length);
  return [...placed, ...counted.map((candidate) => keeping(candidate, left))];
}

/** The candidates stay as they are. A broken cell that no chain's plain flush detects may be anywhere in the partition. */
function setAside(verdicts: PartitionVerdicts, candidates: AnyCandidates, reason: string): PathReading {
  const reading = { ...onlyCandidates(candidates), setAside: [{ verdicts, reason }] };
  if (candidates.length > 0) return reading;
  const kinds = [...new Set(verdicts.paths.map(({ verdict }) => verdict).filter(isSteadyFailure))];
  if (kinds.length === 0) return onlyCandidates([]);
  const kind = kinds.length === 1 ? kinds[0] : 'chain-mixed';
  return { ...reading, loose: [verdicts.cells.map((cell) => ({ ...cell, kind }))] };
}

function readPair(plan: Plan, pair: readonly PairedFault[]): PathReading {
  if (pair.some(({ cells }) => cells.some(({ chain }) => chain !== cells[0].chain)))
    return { ...onlyCandidates([]), loose: pair.map(({ kind, cells }) => cells.map((cell) => ({ ...cell, kind }))) };
  return onlyCandidates(
    pair.map(({ kind, cells }) =>
      keeping(flushCandidates(plan, cells[0].chain, { kind, count: 1, activation: 1 })[0], cells),
    ),
  );
}

function readPartition(plan: Plan, verdicts: PartitionVerdicts, known: AnyCandidates): PathReading {
  const chains = chainsOf(verdicts.partition);
  const candidates = candidatesIn(plan, verdicts, known);
  if (verdicts.with('crossed').length > 0) {
    const reading = setAside(verdicts, candidates, 'a multiplexer of theirs does not follow its control');
    return { ...reading, loose: [...reading.loose, ...locateControls(verdicts)] };
  }
  if (candidates.some(({ activation }) => activation < 1))
    return candidates.length === 1
      ? onlyCandidates([onFailingPaths(verdicts, candidates[0])])
      : setAside(verdicts, candidates, 'one of their faults comes and goes');
  if (verdicts.hasSlowAndFast) {
    const pair = locatePair(verdicts);
    return pair ? readPair(plan, pair) : setAside(verdicts, candidates, 'slow and fast cells can cancel on a path');
  }

  const { suspects } = verdicts;
  const proven = provenAmong(suspects, verdicts);
  if (!proven || (suspects.length > 1 && !isConsistent(suspects, proven, verdicts)))
    return setAside(verdicts, candidates, 'the verdicts of their paths contradict one another');
  const inChain = (chain: number): ChainCandidate[] => candidates.filter((candidate) => candidate.chain === chain);
  const doubtful = suspects.filter((cell) => !proven.has(cell) && inChain(cell.chain).length > 0);
  const placed = chains.map(inChain).flatMap((own) => (own.length > 0 ? placeInChain(own, proven, doubtful) : []));
  return { ...onlyCandidates(placed), doubtful };
}

/** Candidates in other partitions pass through. */
function readPaths(plan: Plan, known: AnyCandidates, partitions: readonly PartitionVerdicts[]): PathReading {
  if (partitions.length === 0) return onlyCandidates(known);
  const covered = new Set(partitions.flatMap(({ partition }) => chainsOf(partition)));
  const readings = [
    ...partitions.map((verdicts) => readPartition(plan, verdicts, known)),
    onlyCandidates(known.filter(({ chain }) => !covered.has(chain))),
  ];
  return {
    candidates: readings.flatMap(({ candidates }) => candidates).sort((a, b) => a.chain - b.chain),
    doubtful: readings.flatMap(({ doubtful }) => doubtful),
    loose: readings.flatMap(({ loose }) => loose),
    setAside: readings.flatMap((reading) => reading.setAside),
  };
}

/** The records must fit the plan. */
export function recordedVerdicts(plan: Plan, { pathRecords = [] }: UnitMemory): PartitionVerdicts[] {
  const layout = layoutOf(plan) as PathLayout;
  return pathRecords.map(
    ({ firstChain, verdicts }) => new PartitionVerdicts(layout, layout.partitionOf(firstChain), verdicts),
  );
}

export const readRecordedPaths = ({ plan, memory }: Dut): PathReading =>
  readPaths(plan, recordedCandidates(plan, memory), recordedVerdicts(plan, memory));

/** Once these candidates explain every answer, a further fault can hide only beside a stuck cell. */
export function withoutRefuted(reading: PathReading, candidates: AnyCandidates): PathReading {
  const stuck = new Set(candidates.filter(({ kind }) => kind && isStuck(kind)).map(({ chain }) => chain));
  const isOpen = ({ verdicts }: SetAside): boolean => {
    const chains = chainsOf(verdicts.partition);
    return chains.some((chain) => stuck.has(chain)) || candidates.every(({ chain }) => !chains.includes(chain));
  };
  return {
    ...reading,
    doubtful: reading.doubtful.filter(({ chain }) => stuck.has(chain)),
    setAside: reading.setAside.filter(isOpen),
  };
}

/**
 * Whether cells may be faulty for which there is no candidate. A simulation of the candidates would blame the logic for
 * them.
 */
export const mayHideCells = ({ doubtful, loose, setAside }: PathReading): boolean =>
  doubtful.length + setAside.length > 0 || loose.some(isOfCell);

/** Whether a multiplexer may cross over in the logic test, which corrupts signatures and every simulation of the chains. */
export const isMiswired = ({ loose }: PathReading): boolean => loose.some(alwaysCrosses);

export function notesOf(reading: PathReading): string[] {
  const notes = reading.setAside.map(({ verdicts: { partition }, reason }) => {
    const { firstChain, size } = partition;
    return `Any cell of chains ${firstChain}-${firstChain + size - 1} may be faulty, since ${reason}.`;
  });
  if (isMiswired(reading))
    notes.push('A multiplexer that always crosses over corrupts the logic test, so the logic is not diagnosed.');
  return notes;
}

/** Returns nothing unless all are answered. */
async function ask(log: ChainFailLog, settings: readonly number[]): Promise<PathVerdict[][] | undefined> {
  const { session } = log.bench;
  await session.ask({ kind: 'paths', settings, readout: 'signature' });
  const known = new Map(session.evidence.pathFlushes.map(({ setting, verdicts }) => [setting, verdicts]));
  const answers = settings.flatMap((setting) => known.get(setting) ?? []);
  if (answers.length < settings.length) return undefined;
  return answers.map((answer) => unpackVerdicts(answer, log.plan.stumps.chains.length));
}

/** Makes the two stages of flushes through the paths, as the firmware does in the field, if the plan has paths. */
export async function flushPaths(log: ChainFailLog, candidates: AnyCandidates): Promise<PathReading | undefined> {
  const { plan } = log;
  const layout = layoutOf(plan);
  const verdicts = layout && (await ask(log, layout.settings.slice(0, layout.firstStage)));
  if (!layout || !verdicts) return undefined;

  const failing = (): PartitionVerdicts[] =>
    failingPartitions(layout, verdicts, (chain) => candidates.some((candidate) => candidate.chain === chain));
  const others = layout.settings.slice(layout.firstStage);
  const isOpen = failing().some((own) => own.needsSecondStage) || candidates.some(({ activation }) => activation < 1);
  if (isOpen && others.length > 0) verdicts.push(...((await ask(log, others)) ?? []));

  const reading = readPaths(plan, candidates, failing());
  const withoutCells = failing().length > 0 ? plural(failing().length, 'failing partition') : 'all pass';
  log.report('flush the paths', reading.candidates, reading.candidates.length > 0 ? undefined : withoutCells);
  return reading;
}

// The two cases in which a path that passes clears nothing. A slow and a fast cell can cancel on one path, and even in
// one chain, but the failures still tell. A path through a stuck multiplexer control is crossed in just the settings
// that ask for the other value.

export interface PairedFault {
  readonly kind: ChainKind;
  readonly cells: readonly Place[];
}

interface TimingFault {
  readonly kind: ChainKind;
  readonly cell: Place;
}

/** The only slow cell, or the only fast one, lies on every path that answers so, and alone on some path it reveals its kind. */
function suspectsFor({ cells, paths }: PartitionVerdicts, isWanted: (kind: ChainKind) => boolean): TimingFault[] {
  const wantedOf = ({ verdict }: JudgedPath): ChainKind[] => [timingKindOf(verdict) ?? []].flat().filter(isWanted);
  const failing = paths.filter((path) => wantedOf(path).length > 0);
  const common = cells.filter((cell) => failing.every((path) => path.crosses(cell)));
  return [...new Set(failing.flatMap(wantedOf))].flatMap((kind) => common.map((cell) => ({ kind, cell })));
}

function explainsAll(pair: readonly TimingFault[], paths: readonly JudgedPath[]): boolean {
  const inOrder = pair.toSorted((a, b) => a.cell.position - b.cell.position);
  return paths.every(
    (path) => path.verdict === verdictThrough(inOrder.filter(({ cell }) => path.crosses(cell)).map(({ kind }) => kind)),
  );
}

/** Returns nothing unless one slow and one fast cell account for every verdict, and only in one pair of kinds. */
export function locatePair(verdicts: PartitionVerdicts): PairedFault[] | undefined {
  const [slow, fast] = [suspectsFor(verdicts, isSlow), suspectsFor(verdicts, (kind) => !isSlow(kind))];
  const pairs = slow
    .flatMap((one) => fast.filter(({ cell }) => cell !== one.cell).map((other) => [one, other]))
    .filter((pair) => explainsAll(pair, verdicts.paths));
  if (new Set(pairs.flat().map(({ kind }) => kind)).size !== 2) return undefined;
  return pairs[0].map(({ kind }, side) => {
    const own = new Set(pairs.map((pair) => pair[side].cell));
    return { kind, cells: verdicts.cells.filter((cell) => own.has(cell)) };
  });
}

interface PlacedFault extends Place {
  readonly kind: Exclude<ScanSuspect['model'], 'scan-cell'>;
}

/** One fault that the paths do not tie to one chain, so that no later stage can take it up: what and where it may be. */
export type PathCandidate = readonly PlacedFault[];

/** Whether it is about a scan cell rather than a stuck control. */
export const isOfCell = (candidate: PathCandidate): boolean => candidate[0].kind.startsWith('chain');

export const alwaysCrosses = (candidate: PathCandidate): boolean =>
  candidate.some(({ kind }) => kind === 'path-control-stuck-at-1');

const MOST_IN_A_PARTITION = 8;

/** Takes the control that explains most crossed paths, less the passes that speak against it, until none is left. */
export function locateControls(verdicts: PartitionVerdicts): PathCandidate[] {
  const diverts = (control: StuckControl, path: JudgedPath): boolean =>
    verdicts.layout.selects(path.setting, control.position) !== isStuckOn(control.kind) && path.crosses(control);
  const count = (control: StuckControl, paths: readonly JudgedPath[]): number =>
    paths.reduce((sum, path) => sum + Number(diverts(control, path)), 0);
  const passed = verdicts.with('passed');
  const all = verdicts.cells
    .filter(({ position }) => position > 0)
    .flatMap((cell) => CONTROL_KINDS.map((kind) => ({ ...cell, kind })));

  const candidates: PathCandidate[] = [];
  for (let open = verdicts.with('crossed'); candidates.length < MOST_IN_A_PARTITION;) {
    const crossed = open;
    const fitting = all.filter((control) => count(control, crossed) > 0);
    if (fitting.length === 0) break;
    const scores = fitting.map((control) => count(control, crossed) - count(control, passed));
    const top = scores.reduce((a, b) => Math.max(a, b));
    const best = fitting[scores.indexOf(top)];
    const isTied = (control: StuckControl, index: number): boolean =>
      scores[index] === top && crossed.every((path) => diverts(control, path) === diverts(best, path));
    candidates.push(fitting.filter(isTied));
    open = crossed.filter((path) => !diverts(best, path));
  }
  return candidates;
}
