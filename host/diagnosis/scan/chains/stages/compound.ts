// Tells the failures of a defect in the logic from those of the chains, so that neither misleads the search for the
// other.
import { derived, entryOf } from '../../../../../bist/derived.js';
import type { Fault, FaultKind } from '../../../../../bist/faults/collapse.js';
import { formatSite, gateOfSite, siteOfPin, type Site } from '../../../../../bist/faults/site.js';
import { Gate, netCount, sourceCount, type Circuit } from '../../../../../bist/netlist/circuit.js';
import { fanoutOf, inputCone, readerCount } from '../../../../../bist/netlist/fanout.js';
import { countBits } from '../../../../../bist/sim/lanes.js';
import { plural } from '../../../../numbers/format.js';
import { recordsOf } from '../../../core/evidence.js';
import { wrongRecords } from '../../../core/fail-memory.js';
import { listSite, type Finding } from '../../../core/findings.js';
import { onsetOf } from '../account.js';
import { cellsBehind, maskOfRun, runsIn, streamOfRun, type Batch } from '../batch.js';
import { bestOf, faultsAt, narrowed, type Candidates, type TypedCandidate } from '../candidate.js';
import { gatherCompacted, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { wrongRuns, type ChainHypothesis } from '../predictor.js';
import { matching } from '../signatures.js';
import { fit, type Fitted } from './sweep.js';

const BATCHES = 16;
const MOST_REPEATED = 32;
/** With more cells tied, the logic is searched beside only the first of them. */
const MOST_TIES = 4;

/**
 * Whatever the faulty chains hold, a known bit that is wrong elsewhere is the logic's doing. Returns what explains all
 * such bits.
 */
function logicAlone(log: ChainFailLog, candidates: Candidates): Fault[] {
  const unknownChains: ChainHypothesis = { loose: candidates.map((candidate) => ({ ...candidate, kind: undefined })) };
  const [{ runs }] = log.mismatches([unknownChains]);
  const faults = runs > 0 ? explainByLogic(log, unknownChains) : [];
  log.report('look for failures of the logic alone', [], runs > 0 ? plural(runs, 'failing pattern') : 'none');
  return faults;
}

/** A chain fault that skips a rare shift must not pass for a gate that fails a rare pattern, so the failures must repeat. */
async function repeatFailures(log: ChainFailLog, given: ChainHypothesis): Promise<void> {
  const failing = [...log.predict([given])].flatMap(({ wrong }, index) =>
    Array.from(runsIn(wrongRuns(wrong)), (run) => ({ batch: log.batches[index], run })),
  );
  const repeated = failing.slice(0, MOST_REPEATED);
  const masks = repeated.flatMap((run) => maskOfRun(run) ?? []);
  const streams = repeated.map(({ batch, run }) => streamOfRun(log.plan.stumps, batch, run));
  await log.gather(streams, masks.length === repeated.length ? masks : undefined);
}

/**
 * With the chains' loads known, every failure counts. A cell beside which a logic fault explains them all beats one
 * tied with it.
 */
function searchLogic(log: ChainFailLog, fitted: Fitted): { candidates: TypedCandidate[]; faults: Fault[] } {
  const { candidates, positions } = fitted;
  const ties = candidates.length === 1 && bestOf(candidates[0]).length <= MOST_TIES ? bestOf(candidates[0]) : undefined;
  if (!ties) return { candidates, faults: explainByLogic(log, { placed: faultsAt(candidates, positions) }) };
  const beside = new Map(
    ties.map((position) => [position, explainByLogic(log, { placed: faultsAt(candidates, [position]) })]),
  );
  const faults = new Map([...beside.values()].flat().map((fault) => [`${fault.kind} ${fault.site}`, fault]));
  return {
    candidates: [narrowed(candidates[0], 'compound', (position) => Boolean(beside.get(position)?.length))],
    faults: [...faults.values()],
  };
}

export const separateLogic: ChainStage = async (log, open) => {
  await gatherCompacted(log, open, BATCHES);
  const alone = logicAlone(log, open);
  const masked = [...new Set(alone.map(({ site }) => gateOfSite(log.plan.circuit, site)))];
  const fitted = fit(log, open, 'compound', { masked });
  log.report('simulate each cell, with the logic masked', fitted.candidates);

  const placed = faultsAt(fitted.candidates, fitted.positions);
  if (alone.length === 0 && fitted.mismatches.bits === 0) return fitted.candidates;
  await repeatFailures(log, { placed });
  const { candidates, faults } = searchLogic(log, fitted);
  log.logic = faults.length > 0 ? faults : alone;
  const outcome = log.logic.length > 0 ? plural(log.logic.length, 'fault') : 'no single fault fits';
  log.report('search the logic', candidates, outcome);
  return candidates;
};

// The defects in the logic of a unit whose chains are broken. On the bench, it looks for one fault that explains all
// that the chains' faults do not.

/** The second pair is tried only if the first explains nothing. */
const KINDS: readonly (readonly FaultKind[])[] = [
  ['stuck-at-0', 'stuck-at-1'],
  ['slow-to-rise', 'slow-to-fall'],
];

/** A few wrong cells narrow the common cone nearly as much as all. */
const MOST_CONES = 32;

/** Non-zero for every net that the capture of one of the cells depends on. */
const coneOfCells = (circuit: Circuit, cells: readonly number[]): Uint8Array =>
  inputCone(
    circuit,
    cells.flatMap((cell) => (cell < circuit.inputCount ? [] : circuit.captures[cell - circuit.inputCount])),
  );

const knownDrivers = derived<Circuit, Map<number, Uint8Array>>(() => new Map());

/** The same for the scan cells alone. */
export function driversOf(circuit: Circuit, cell: number): Uint8Array {
  return entryOf(knownDrivers(circuit), cell, () => coneOfCells(circuit, [cell]).slice(0, sourceCount(circuit)));
}

/** The stems that reach every wrong bit. In a faulty chain a wrong bit may stem from a neighbour, so those are left out. */
function commonStems({ plan }: ChainFailLog, given: ChainHypothesis, batch: Batch, wrong: Int32Array): number[] {
  const { circuit, stumps } = plan;
  const moved = new Set([...(given.placed?.keys() ?? [])].flatMap((chain) => [...stumps.chains[chain]]));
  const cones = [...wrong.keys()]
    .flatMap((bit) => (wrong[bit] === 0 ? [] : [cellsBehind(plan, batch, bit, wrong[bit])]))
    .filter((cells) => !cells.some((cell) => moved.has(cell)))
    .slice(0, MOST_CONES)
    .map((cells) => coneOfCells(circuit, cells));
  const { stemOf } = fanoutOf(circuit);
  return [...stemOf.keys()].filter((net) => stemOf[net] === net && cones.every((cone) => cone[net]));
}

function sitesInRegions(circuit: Circuit, stems: ReadonlySet<number>): Site[] {
  const fanout = fanoutOf(circuit);
  const sites: Site[] = [];
  for (let gate = 0; gate < netCount(circuit); gate++) {
    if (!stems.has(fanout.stemOf[gate])) continue;
    if (circuit.kinds[gate] !== Gate.Capture) sites.push(gate);
    for (let pin = circuit.firstPin[gate]; pin < circuit.firstPin[gate + 1]; pin++) {
      if (readerCount(fanout, circuit.pins[pin]) > 1) sites.push(siteOfPin(circuit, pin));
    }
  }
  return sites;
}

/**
 * The faults with which `given` fits every answer. Only the regions of stems whose flip corrects the failing runs are
 * tried.
 */
function explainByLogic(log: ChainFailLog, given: ChainHypothesis): Fault[] {
  const outcomes = Array.from(log.predict([given]), ({ wrong }, index) => ({
    wrong,
    runs: wrongRuns(wrong),
    batch: log.batches[index],
  }));
  const [worst, ...others] = outcomes.sort((a, b) => countBits(b.runs) - countBits(a.runs));
  const stems = commonStems(log, given, worst.batch, worst.wrong);
  const flips = stems.map((site): ChainHypothesis => ({ ...given, logic: { kind: 'inverted', site } }));
  const corrects = Array.from(log.predict(flips, [worst.batch]), ({ wrong }) => (wrongRuns(wrong) & worst.runs) === 0);
  const sites = sitesInRegions(log.plan.circuit, new Set(stems.filter((_, index) => corrects[index])));

  for (const kinds of KINDS) {
    let faults = sites.flatMap((site) => kinds.map((kind): Fault => ({ kind, site })));
    for (const { batch } of [worst, ...others]) faults = log.fitting(faults, (logic) => ({ ...given, logic }), [batch]);
    if (faults.length > 0) return faults;
  }
  return [];
}

/** The defect in the logic that the retest found, if any. */
function logicOnBench(log: ChainFailLog, candidates: Candidates): Finding[] {
  const { plan, evidence, logic } = log;
  if (logic.length === 0) return [];
  const placed = faultsAt(candidates);
  const without = new Set(matching(plan, placed, wrongRecords(evidence)));
  const records = recordsOf(
    matching(plan, placed, wrongRecords(evidence), logic[0]).filter((one) => !without.has(one)),
  );
  // No answer tells the faults apart, so they are one suspect.
  const model = logic[0].kind;
  const sites = logic.flatMap(({ kind, site }) => listSite(plan.circuit, site, kind, model));
  const failingPatterns = log.mismatches([{ placed }])[0].runs;
  return [{ suspects: [{ model, probability: 1, sites, explains: records.length, failingPatterns }], records }];
}

/** Those that the memory held before a chain broke. A fault that gives its signatures was there, whatever the flush said. */
function logicInField(log: ChainFailLog, candidates: Candidates): readonly Finding[] {
  const { plan, bench, evidence, untyped } = log;
  if (!bench.memory.chainRecords && matching(plan, faultsAt(candidates), wrongRecords(evidence)).length > 0) return [];
  const onset = onsetOf(bench.memory, [...candidates, ...untyped]);
  return bench.memory.records.some(({ firstKeyCycle }) => firstKeyCycle < onset) ? bench.fieldFindings().defects : [];
}

const sitesOf = ({ suspects }: Finding): string[] => suspects[0].sites.map(formatSite);

/** A defect that both saw is given as the retest saw it, with the records of both. */
function merged(onBench: readonly Finding[], inField: readonly Finding[]): Finding[] {
  const found = onBench.at(0);
  const twin = found && inField.find((other) => sitesOf(other).some((site) => sitesOf(found).includes(site)));
  if (!twin) return [...onBench, ...inField];
  const records = [...new Set([...found.records, ...twin.records])];
  const suspects = found.suspects.map((suspect) => ({ ...suspect, explains: records.length }));
  return [{ suspects, records }, ...inField.filter((other) => other !== twin)];
}

export const logicFindings = (log: ChainFailLog, candidates: Candidates): Finding[] =>
  merged(logicOnBench(log, candidates), logicInField(log, candidates));
