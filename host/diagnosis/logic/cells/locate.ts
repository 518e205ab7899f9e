import { formatRow } from '../../../../bist/faults/cell-rows.js';
import { namedTables } from '../../../../bist/faults/injection.js';
import { netsByName, type Circuit } from '../../../../bist/netlist/circuit.js';
import { tableOfGate } from '../../../../bist/netlist/truth-table.js';
import type { Bench } from '../../core/bench.js';
import type { Findings } from '../../core/findings.js';
import type { Suspect } from '../../core/result.js';
import { findInLog, gatherFailLog, type GatheredLog } from '../fail-log/gather.js';
import { inputCountOf } from './cell.js';
import { cellFromBits } from './from-bits.js';
import { hasRow } from './tables.js';

/** With more captures, a cell meets states that no load gives, and its errors pass through more logic. */
export const gatherLaterCaptures = async (bench: Bench): Promise<GatheredLog[]> => [
  await gatherFailLog(bench, 2),
  await gatherFailLog(bench, 3),
];

/** A condition that failed less often than this may be overfitted to a few patterns. */
const FAILURES_A_CONDITION = 4;

/** Spells out which rows a wrong gate's function has wrong. */
function withWrongRows(circuit: Circuit, suspect: Suspect): Suspect {
  const [first, ...others] = suspect.sites;
  const cell = netsByName(circuit).get(first.net);
  if (suspect.function === undefined || cell === undefined) return suspect;
  const inputs = inputCountOf(circuit, cell);
  const [planned, named] = [tableOfGate(circuit, cell), namedTables(inputs).get(suspect.function)];
  const conditions = { failing: new Array<string>(), passing: new Array<string>() };
  for (let row = 0; row < 2 ** inputs; row++) {
    const seen = named === undefined ? suspect.function[row] : String(Number(hasRow(named, row)));
    if (seen !== '-')
      conditions[(seen === '1') === hasRow(planned, row) ? 'passing' : 'failing'].push(formatRow(row, inputs));
  }
  for (const rows of Object.values(conditions)) rows.sort();
  return { ...suspect, sites: [{ ...first, conditions }, ...others] };
}

function isConvincing(findings: Findings | undefined): findings is Findings {
  const best = findings?.defects.at(0)?.suspects[0];
  return (best?.failingPatterns ?? 0) >= FAILURES_A_CONDITION * (best?.sites[0].conditions?.failing.length ?? Infinity);
}

/** One cell that gives every response exactly, first with one capture, and then with those that it was not fitted to. */
async function exactCell(bench: Bench): Promise<Findings | undefined> {
  const single = await gatherFailLog(bench, 1);
  if (!findInLog(bench, cellFromBits, [single])?.defects.length) return undefined;
  const findings = findInLog(bench, cellFromBits, [single, ...(await gatherLaterCaptures(bench))]);
  return isConvincing(findings) ? findings : undefined;
}

/**
 * The default method's last stage. A defect that fails alike every time, but under a condition that no other model names,
 * may be inside a cell.
 */
export async function nameCellConditions(bench: Bench, earlier: Findings): Promise<Findings> {
  const hasUnknownCondition = earlier.defects.some(({ suspects }) => suspects[0].activation !== undefined);
  const cell =
    hasUnknownCondition && earlier.verdict === 'permanent' && !earlier.scanPath ? await exactCell(bench) : undefined;
  if (cell && cell.explained.size >= earlier.explained.size) return { ...cell, verdict: earlier.verdict };
  const defects = earlier.defects.map((defect) => ({
    ...defect,
    suspects: defect.suspects.map((suspect) => withWrongRows(bench.plan.circuit, suspect)),
  }));
  return { ...earlier, defects };
}
