import { formatChipDefect, isTreeFault, type ChipDefect } from '../../../bist/chip/chip-defect.js';
import { sitesOfDefect } from '../../../bist/faults/defect.js';
import { formatSite, nameSite } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { cellName } from '../../../bist/scan/cells.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type { AnyDefect, Diagnosis, Verdict } from '../../diagnosis/core/result.js';
import type { FleetSite } from '../../report/fleet-result.js';
import type { InjectedDefect, Latency, Truth } from '../../report/scenario-result.js';
import type { Period, Scenario, TimedDefect } from './scenario.js';

export function holds(
  suspect: { readonly sites: readonly FleetSite[] },
  circuit: Circuit,
  defect: ChipDefect,
): boolean {
  if (isTreeFault(defect)) return suspect.sites.some((site) => 'node' in site && site.node === defect.node.name);
  if ('cell' in defect)
    return suspect.sites.some((site) => 'chain' in site && site.cell === cellName(circuit, defect.cell));
  const names = sitesOfDefect(defect).map((site) => formatSite(nameSite(circuit, site)));
  return suspect.sites.some((site) => 'net' in site && names.includes(formatSite(site)));
}

function score(
  { defects }: Diagnosis,
  circuit: Circuit,
  { defect, from }: TimedDefect,
  latency?: Latency,
): InjectedDefect {
  const ranks = defects.map(({ suspects }) => 1 + suspects.findIndex((suspect) => holds(suspect, circuit, defect)));
  const rank = Math.min(...ranks.filter(Boolean));
  return {
    defect: formatChipDefect(circuit, defect),
    onset: from,
    located: rank === 1,
    ...(rank < Infinity && { rank }),
    ...(latency && { latency }),
  };
}

/** What the memory holds by a visit stems from the key cycles in `period`. */
export function checkAgainstTruth(
  scenario: Scenario,
  period: Period,
  diagnosis: Diagnosis,
  memory: UnitMemory,
  latencies: ReadonlyMap<TimedDefect, Latency>,
): Truth {
  const { circuit } = scenario.die;
  const isOtherLogic = circuit !== scenario.plan.circuit;
  const injected = scenario.defects.filter(
    ({ from, until, defect }) => from <= period.until && until >= period.from && defect.activation > 0,
  );
  const isHard = injected.some(({ defect, until }) => defect.activation === 1 && until >= period.until);
  const hasUpsets = scenario.upsets.perMs > 0 || scenario.bursts.some(({ from }) => from <= period.until);

  let verdicts: Verdict[] = hasUpsets ? ['pass', 'transient'] : ['pass'];
  // Upsets can fail a healthy unit's test, and the workshop then cannot know better than to ask for another.
  if (hasUpsets && memory.history.at(-1)?.result !== 'passed') verdicts.push('incomplete');
  if (memory.completedTests === 0) verdicts = ['incomplete'];
  if (injected.length > 0) verdicts = ['intermittent'];
  if (isHard || isOtherLogic) verdicts = ['permanent'];
  // Whether an ageing block has had to be degraded yet is the unit's own doing. One that does not age must never be.
  const isWornOut = memory.casp?.blocks.some(
    ({ health }, block) => health !== 'sound' && scenario.blocks[block].ageing.length > 0,
  );
  if (isWornOut) verdicts = ['permanent'];

  const defects = injected.map((defect) => score(diagnosis, circuit, defect, latencies.get(defect)));
  const isFalse = (first: AnyDefect['suspects'][number]): boolean =>
    !injected.some(({ defect }) => holds(first, circuit, defect));
  const falseDefects = isOtherLogic
    ? undefined
    : diagnosis.defects.filter(({ suspects }) => isFalse(suspects[0])).length;
  const agrees = verdicts.includes(diagnosis.verdict) && defects.every(({ located }) => located) && !falseDefects;
  return { verdicts, defects, falseDefects, agrees };
}
