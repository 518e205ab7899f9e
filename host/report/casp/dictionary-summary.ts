import type { BitTable } from '../../../bist/casp/bit-table.js';
import { dictionarySize, faultsOf, type DelayModel, type DictionarySize } from '../../../bist/casp/dictionary.js';
import type { Modules } from '../../../bist/casp/modules.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf, type CoverageGap } from '../../../bist/netlist/coverage-gaps.js';
import { formatBytes, formatCount, formatPercent, plural } from '../../numbers/format.js';
import { sum } from '../../numbers/statistics.js';
import { gapRows } from '../common/coverage-gaps.js';
import { indent, table } from '../common/terminal.js';

/** What `bisd dictionary --json` prints. */
export interface DictionarySummary extends DictionarySize {
  readonly circuit: string;
  readonly model: DelayModel;
  readonly pairs: number;
  /** Faults that some pair detects. Under `trax` and `utf`: may detect. */
  readonly detected: number;
  readonly coverageGaps: readonly CoverageGap[];
  readonly modules: readonly Readonly<Record<'faults' | 'detected' | 'rows', number> & { name: string }>[];
}

export function summariseDictionary(
  circuit: Circuit,
  model: DelayModel,
  modules: Modules,
  rows: BitTable,
  kept: readonly (readonly number[])[],
): DictionarySummary {
  const byModule = modules.map(({ name, gates }, module) => ({
    name,
    faults: 2 * gates.length,
    detected: faultsOf(gates).filter((fault) => rows.row(fault).some(Boolean)).length,
    rows: kept[module].length,
  }));
  return {
    circuit: circuit.name,
    model,
    pairs: rows.width,
    ...dictionarySize(circuit, rows.width, sum(kept.map(({ length }) => length))),
    detected: sum(byModule.map(({ detected }) => detected)),
    coverageGaps: coverageGapsOf(circuit),
    modules: byModule,
  };
}

export function describeDictionary(summary: DictionarySummary): string[] {
  const { circuit, model, pairs, faults, detected, rows, bytes, fullResponseBytes, modules } = summary;
  const coverage = `${formatCount(faults)}, of which the pairs ${model === 'tf' ? '' : 'may '}detect ${formatPercent(detected / faults, 1)}`;
  const facts = {
    rows: `${formatCount(rows)} after collapsing, ${formatPercent(rows / faults, 1)} of the faults`,
    size: `${formatBytes(bytes)}, which saves ${formatPercent(1 - bytes / fullResponseBytes)} of the ${formatBytes(fullResponseBytes)} of full responses`,
  };
  const lines = modules.map((module) => [
    module.name,
    ...[module.faults, module.detected, module.rows].map(formatCount),
  ]);
  return [
    `${model.toUpperCase()} dictionary of ${circuit}, for ${plural(pairs, 'pair')} and ${plural(modules.length, 'module')}`,
    ...indent(table([['faults', coverage], ...gapRows(summary.coverageGaps), ...Object.entries(facts)], 'll')),
    '',
    ...indent(table([['', 'faults', 'detected', 'rows'], ...lines])),
  ];
}
