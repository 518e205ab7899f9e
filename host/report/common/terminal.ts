/** Control and text-direction characters, with which a name could redraw the terminal or disguise its neighbours. */
const UNPRINTABLE = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069]/gu;

/** Makes text safe to print. Line ends stay. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A name may hold a line end, with which it could pose as further lines of a report. */
export const oneLine = (text: string): string => text.replaceAll('\n', '\\n');

/** Lines up rows of cells. `alignment` has an `l` or `r` for each column; columns beyond it go right. */
export function table(rows: readonly (readonly string[])[], alignment = 'l'): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    alignment[column] === 'l' ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);
