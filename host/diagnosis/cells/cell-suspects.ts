import type { CellConditions } from '../diagnosis.js';
import type { RawDefect, RawSite } from '../raw/raw-method.js';

/** A cell, and the conditions under which it would have to be wrong to give exactly what was observed. */
export interface CellFit extends RawSite {
  readonly model: 'wrong-gate' | 'wrong-sequence';
  readonly conditions: CellConditions;
}

/** The bits that it takes to write a fit down. A random table fits with a chance of two to the minus that. */
const bitsOfFit = ({ conditions }: CellFit): number => conditions.failing.length + conditions.passing.length;

/** One defect, with the cells that fit by their rows as one suspect, and those that need sequences as another. */
export function cellSuspects(fits: readonly CellFit[]): RawDefect[] {
  const simplestFirst = fits.toSorted((a, b) => bitsOfFit(a) - bitsOfFit(b) || b.net - a.net);
  const weightOf = (cells: readonly CellFit[]): number =>
    cells.reduce((sum, cell) => sum + 2 ** (bitsOfFit(simplestFirst[0]) - bitsOfFit(cell)), 0);
  const suspects = ['wrong-gate', 'wrong-sequence']
    .map((model) => simplestFirst.filter((fit) => fit.model === model))
    .filter((sites) => sites.length > 0)
    .map((sites) => ({ sites, probability: weightOf(sites) / weightOf(fits) }));
  return suspects.length > 0 ? [suspects.sort((a, b) => b.probability - a.probability)] : [];
}
