// Tables as scripts print them and spreadsheets save them.
import { stripVTControlCharacters } from 'node:util';
import { readText } from '../../bist/input/read-file.js';

const MAX_TABLE_BYTES = 2 ** 27;
/** Titles, and other rows that are no part of the table, may stand above its header. */
const MOST_ROWS_ABOVE = 200;
/** What may stand between two cells, as patterns. Spaces come last, since they also stand inside cells. */
const SEPARATORS = [',', ';', '\\t', '\\|', '[ \\t]+'];

export interface TableRow {
  readonly line: number;
  /** Without their quotes, and without the spaces round them. */
  readonly cells: readonly string[];
}

/** The rows that hold anything. A line that starts with `#` is a comment, and a quoted cell may span lines. */
function* rowsOf(text: string, separator: string): Generator<TableRow, undefined> {
  const token = new RegExp(` *(?:"([^"]*(?:""[^"]*){0,1000})" *?|([^\\n]*?))(${separator}|\\n|$)`, 'y');
  const comment = /[ \t]*"?#.*\n?/y;
  for (let at = 0, line = 1; at < text.length; line++) {
    const row = { line, cells: new Array<string>() };
    comment.lastIndex = at;
    let isOver = comment.test(text);
    if (isOver) at = comment.lastIndex;
    while (!isOver) {
      token.lastIndex = at;
      const match = token.exec(text) as RegExpExecArray;
      const cell = match.at(1)?.replaceAll('""', '"') ?? match[2];
      row.cells.push(cell.trim());
      if (cell.includes('\n')) line += cell.split('\n').length - 1;
      at = token.lastIndex;
      isOver = match[3] === '\n' || match[3] === '';
    }
    if (row.cells.some(Boolean)) yield row;
  }
}

/**
 * Finds a table by its header: the first row of which `columnsIn` makes something, under any separator. It returns that,
 * and the rows below, or nothing if the file has no such row.
 */
export function readTable<Columns>(
  file: string,
  columnsIn: (cells: readonly string[]) => Columns | undefined,
): { columns: Columns; rows: Iterable<TableRow> } | undefined {
  // A table may have been copied from a terminal, with its colours, or from a web page.
  const text = stripVTControlCharacters(readText(file, MAX_TABLE_BYTES))
    .replaceAll('\u00a0', ' ')
    .replace(/^```\w* *$/gm, '');
  const tables = SEPARATORS.flatMap((separator) => {
    const rows = rowsOf(text, separator);
    for (let above = 0; above <= MOST_ROWS_ABOVE; above++) {
      const header = rows.next().value;
      const columns = header && columnsIn(header.cells);
      if (columns) return [{ columns, rows }];
    }
    return [];
  });
  return tables.at(0);
}
