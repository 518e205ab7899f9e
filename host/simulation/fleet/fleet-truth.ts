import { formatChipDefect } from '../../../bist/chip/chip-defect.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { FleetSummary, FleetTruth } from '../../report/fleet-result.js';
import { compare } from '../scenario/expectations.js';
import type { Population } from '../scenario/population.js';
import { holds } from '../scenario/truth.js';

/** Holds a fleet's findings against what was planted in it, and against the scenario's expectations. */
export function checkFleet(
  circuit: Circuit,
  { systematic, expect }: Pick<Population, 'systematic' | 'expect'>,
  summary: FleetSummary,
): FleetTruth {
  const planted = systematic.map(({ defect, units }) => {
    const rank = 1 + summary.systematic.findIndex((finding) => holds(finding, circuit, defect));
    return { defect: formatChipDefect(circuit, defect), units, ...(rank > 0 && { rank }) };
  });
  const observed = {
    systematic: summary.systematic.length + summary.systematicModules.length,
    located: planted.length > 0 && planted.every(({ rank = Infinity }) => rank <= planted.length),
  };
  const checks = (['systematic', 'located'] as const).flatMap((key) =>
    expect[key] === undefined ? [] : compare(key, expect[key], observed[key]),
  );
  return { planted, checks, passed: checks.every(({ met }) => met) };
}
