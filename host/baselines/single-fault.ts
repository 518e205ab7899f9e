// The ranking of Cook, Elm, Wunderlich and Abelein, "Structural In-Field Diagnosis for Random Logic Circuits":
// conditional stuck-at faults, by the failing sessions that they explain, then by the passing sessions that they would
// pass.
import { siteCount, type Site } from '../../bist/faults/site.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import { inRisingOrder } from '../../bist/sim/stem-errors.js';
import type { Dut } from '../diagnosis/core/bench.js';
import { recordsOf, type ObservedSignature } from '../diagnosis/core/evidence.js';
import { listSite, NO_FINDINGS, type Findings } from '../diagnosis/core/findings.js';
import { LaneMap } from '../diagnosis/core/lane-map.js';
import { Replay } from '../diagnosis/core/replay.js';
import type { Suspect } from '../diagnosis/core/result.js';
import { ownSite, siteIndices, writeFlips } from '../diagnosis/logic/ranking.js';
import type { SimulatedFaults } from '../diagnosis/logic/signatures/activation.js';
import { SignatureMultiplet } from '../diagnosis/logic/signatures/multiplet.js';
import { equationsOf, NO_SOLUTION, solveWithin } from '../diagnosis/logic/signatures/stem-equations.js';
import { viewStemsInBatches, type StemView } from '../diagnosis/logic/signatures/stem-view.js';
import { Weights } from '../diagnosis/logic/signatures/weights.js';
import { groupTies } from '../numbers/ties.js';

const KINDS = ['stuck-at-0', 'stuck-at-1'] as const;
const MOST_SUSPECTS = 10;
const FIRST_LANES = 128;

interface Ranked {
  readonly site: Site;
  readonly kind: (typeof KINDS)[number];
  readonly stem: number;
  readonly explained: ObservedSignature[];
  /** Passing sessions that the unconditional fault would have failed. */
  contradicted: number;
}

type Observations = readonly ObservedSignature[];
type Visitor = (site: Site, kind: Ranked['kind'], flips: Int32Array) => void;

const contextOf = (replay: Replay, observations: Observations): SimulatedFaults =>
  new SignatureMultiplet(replay, LaneMap.of(replay.plan, observations), []);

function forEachFault(circuit: Circuit, { map }: SimulatedFaults, view: StemView, visit: Visitor): void {
  const flips = new Int32Array(map.words);
  for (const index of siteIndices(circuit, view)) {
    for (const kind of KINDS)
      if (writeFlips(view, index, kind, flips)) visit(ownSite(circuit, view.sites[index]), kind, flips);
  }
}

const keyOf = (circuit: Circuit, site: Site, kind: Ranked['kind']): number =>
  site + KINDS.indexOf(kind) * siteCount(circuit);

const stemsOf = (faults: Iterable<Ranked>): number[] => inRisingOrder(Array.from(faults, ({ stem }) => stem));

/** The faults that leave at most `misses` of the records unexplained. Taking `size` records at a time thins them early. */
function explainingAllBut(replay: Replay, records: Observations, misses: number, size: number): Ranked[] {
  const { circuit } = replay.plan;
  const faults = new Map<number, Ranked>();
  for (let first = 0; first < records.length; first += size) {
    const part = contextOf(replay, records.slice(first, first + size));
    const needed = Math.max(1, first + part.map.slots.length - misses);
    const stems = first === 0 ? replay.stemErrors.stems : stemsOf(faults.values());
    for (const view of viewStemsInBatches(replay, part, stems)) {
      const equations = equationsOf(part, view);
      if (equations.length < (first === 0 ? needed : 1)) continue;
      forEachFault(circuit, part, view, (site, kind, flips) => {
        const key = keyOf(circuit, site, kind);
        const fault = first === 0 ? { site, kind, stem: view.stem, explained: [], contradicted: 0 } : faults.get(key);
        if (!fault) return;
        for (const equation of equations)
          if (solveWithin(equation, flips) !== NO_SOLUTION) fault.explained.push(equation.slot.observation);
        if (fault.explained.length >= needed) faults.set(key, fault);
      });
    }
    for (const [key, { explained }] of faults) if (explained.length < needed) faults.delete(key);
  }
  return [...faults.values()];
}

/** The faults that explain the most records, and those that explain one fewer. Usually some explain them all. */
function bestExplaining(replay: Replay, records: Observations): Ranked[] {
  const few = Math.max(4, Math.floor(FIRST_LANES / replay.plan.settings.sessionLength));
  const nearlyAll = explainingAllBut(replay, records, 1, few);
  const faults = nearlyAll.length > 0 ? nearlyAll : explainingAllBut(replay, records, Infinity, records.length);
  const most = faults.reduce((best, { explained }) => Math.max(best, explained.length), 0);
  return faults.filter(({ explained }) => explained.length >= most - 1);
}

function countContradictions(replay: Replay, passing: SimulatedFaults, faults: readonly Ranked[]): void {
  const { circuit } = replay.plan;
  const byKey = new Map(faults.map((fault) => [keyOf(circuit, fault.site, fault.kind), fault]));
  const weights = new Weights(passing, () => 1);
  for (const view of viewStemsInBatches(replay, passing, stemsOf(faults))) {
    forEachFault(circuit, passing, view, (site, kind, flips) => {
      const fault = byKey.get(keyOf(circuit, site, kind));
      if (fault) fault.contradicted = weights.mispredictions(flips, Infinity);
    });
  }
}

const byRank = (a: Ranked, b: Ranked): number =>
  b.explained.length - a.explained.length || a.contradicted - b.contradicted;

export function locateSingleFault({ plan, evidence: { observations }, threads }: Dut): Findings {
  const replay = Replay.of(plan, threads);
  const records = observations.filter(({ kind }) => kind === 'record');
  const faults = bestExplaining(replay, records);
  // The paper's unit stops when its memory is full, and knows no later pass.
  const lastRecorded =
    records.length < plan.settings.failMemory
      ? Infinity
      : records.reduce((last, { ranges }) => Math.max(last, ranges[0].first), 0);
  const passes = observations.filter(({ kind, ranges }) => kind === 'pass' && ranges[0].first <= lastRecorded);
  countContradictions(replay, contextOf(replay, passes), faults);

  const ties = groupTies(faults.toSorted(byRank), (first, other) => byRank(first, other) === 0).slice(0, MOST_SUSPECTS);
  if (ties.length === 0) return NO_FINDINGS;
  const total = ties.reduce((sum, [{ explained }]) => sum + explained.length, 0);
  const suspects = ties.map((tie): Suspect => {
    const [{ kind: model, explained }] = tie;
    const sites = tie.flatMap(({ site, kind }) => listSite(plan.circuit, site, kind, model));
    return { model, probability: Number((explained.length / total).toPrecision(4)), sites, explains: explained.length };
  });
  const explained = recordsOf(ties[0][0].explained);
  return { defects: [{ suspects, records: explained }], explained: new Set(explained), notes: [] };
}
