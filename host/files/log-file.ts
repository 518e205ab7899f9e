// Reads a log of signatures, as a bench script or a spreadsheet saves it.
import { InputError, quote } from '../../bist/input/input-error.js';
import { findKeyword } from '../../bist/input/kinds.js';
import { parseWholeNumber } from '../../bist/input/numbers.js';
import { sessionCount, type PlanSettings } from '../../bist/stumps/settings.js';
import { MAX_LOG_ROWS, type LogRow, type SignatureLog } from '../../proto/signature-log.js';
import { formatCount, plural } from '../numbers/format.js';
import { readTable } from './table-file.js';

const HEADINGS = {
  session: ['session', 'sessions'],
  patterns: ['patterns', 'pattern', 'pattern-count'],
  signature: ['signature', 'signatures', 'misr'],
};

interface Columns {
  readonly by: SignatureLog['by'];
  readonly at: number;
  readonly signature: number;
}

/** Of a column of sessions and one of patterns, the first counts. A heading may have a remark, as in `Signature (hex)`. */
function columnsIn(cells: readonly string[]): Columns | undefined {
  const headings = cells.map((cell) => cell.replace(/\s*[([][^([]*$|:$/, ''));
  const columnOf = (words: readonly string[]): number =>
    words.map((word) => headings.findIndex((heading) => findKeyword(heading, [word]))).find((at) => at >= 0) ??
    Infinity;
  const [session, patterns, signature] = Object.values(HEADINGS).map(columnOf);
  const at = Math.min(session, patterns);
  return Math.max(at, signature) < Infinity
    ? { by: at === session ? 'session' : 'patterns', at, signature }
    : undefined;
}

/** Accepts `1ACE`, `0x1ace`, `32'h0000_1ACE` and `1ACEh`, and the marks that keep a spreadsheet from making a number. */
function parseSignature(text: string, width: number): bigint {
  const plain = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^'|^="(.*)"$/, '$1');
  if (/^\d(?:[.,]\d+)?e[+-]\d+$/.test(plain))
    throw new RangeError(
      'a spreadsheet has taken it for a number and lost digits. Format the column as text, or write 0x',
    );
  if (/^\d{1,3}[.,]000$/.test(plain))
    throw new RangeError('its mark may part thousands or decimals. Format the column as text, or write 0x');
  const digits = /^(?:0x|\d*'h)?([\da-fxz]{1,64}?)(?:h|[.,]0+)?$/.exec(plain.replace(/[\s_]/g, ''))?.[1];
  if (digits === undefined) throw new RangeError('expected hexadecimal digits');
  if (/[xz]/.test(digits))
    throw new RangeError('expected hexadecimal digits; x or z means that an unknown value reached the MISR');
  const signature = BigInt(`0x${digits}`);
  if (signature >> BigInt(width) !== 0n)
    throw new RangeError(`it has more bits than the plan's MISR, which has ${width}`);
  return signature;
}

function parsePlace(text: string, by: SignatureLog['by'], settings: PlanSettings): number {
  const at = parseWholeNumber(text, 0, 2 ** 32 - 1);
  const sessions = sessionCount(settings);
  if (by === 'session' && at >= sessions)
    throw new RangeError(`the plan has ${plural(sessions, 'session')}, which count from 0 to ${sessions - 1}`);
  if (by === 'patterns' && at > settings.patterns)
    throw new RangeError(
      `the plan has ${plural(settings.patterns, 'pattern')}. Make one with more --patterns, unless the log's counts are too high`,
    );
  return at;
}

/** A row without a signature is not recorded. `seed` is what the MISR holds after no patterns. */
export function readLog(file: string, settings: PlanSettings, seed: bigint): SignatureLog {
  const table = readTable(file, columnsIn);
  if (!table)
    throw new InputError(file, undefined, 'has no header with the columns session,signature or patterns,signature');
  let { columns } = table;
  const rows: LogRow[] = [];
  for (const { line, cells } of table.rows) {
    const parsed = <Value>(name: string, text: string, parse: (text: string) => Value): Value => {
      try {
        return parse(text);
      } catch (error) {
        throw error instanceof RangeError
          ? new InputError(file, line, `${name} ${quote(text)}: ${error.message}`)
          : error;
      }
    };
    const [place, digits] = [columns.at, columns.signature].map((column) =>
      (cells.at(column) ?? '').replace(/\s#.*/, ''),
    );
    // Logs that were joined repeat their header, and need not have their columns in the same places.
    const header = /^\d/.test(place) ? undefined : columnsIn(cells);
    if (header) {
      if (header.by !== columns.by)
        throw new InputError(
          file,
          line,
          `a table by ${header.by} follows one by ${columns.by}. Import each by itself.`,
        );
      columns = header;
      continue;
    }
    // A printed table has a rule under its header.
    if (/^[-=:]*$/.test(digits) && (cells.length > columns.signature || place === '')) continue;
    const at = parsed(columns.by, place, (text) => parsePlace(text, columns.by, settings));
    const signature = parsed('signature', digits, (text) => parseSignature(text, settings.misrWidth));
    if (columns.by === 'session' || at > 0) rows.push({ at, signature });
    else if (signature !== seed)
      throw new InputError(
        file,
        line,
        `after 0 patterns the MISR holds its seed, which the plan gives as 0x${seed.toString(16)}. Correct the seed, or count the patterns from 1.`,
      );
    if (rows.length > MAX_LOG_ROWS)
      throw new InputError(file, line, `exceeds the limit of ${formatCount(MAX_LOG_ROWS)} signatures`);
  }
  if (rows.length === 0) throw new InputError(file, undefined, 'holds no signature');
  return { by: columns.by, rows };
}
