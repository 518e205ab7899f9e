import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { quote } from '../../input/input-error.js';
import { MAX_TEXT_BYTES, readText } from '../../input/read-file.js';
import { MAX_NESTING, Tokens, type Lexicon } from '../../input/tokens.js';

/** `type (names) { attribute : value; groups }` */
export interface LibertyGroup {
  readonly type: string;
  readonly names: readonly string[];
  readonly file: string;
  readonly line: number;
  /** A list's values are joined with commas. */
  readonly attributes: Map<string, { readonly value: string; readonly file: string; readonly line: number }>;
  readonly groups: LibertyGroup[];
}

export const groupsIn = (group: LibertyGroup, type: RegExp): LibertyGroup[] =>
  group.groups.filter((inner) => type.test(inner.type));

const MAX_INCLUDE_DEPTH = 32;
const MAX_INCLUDES = 20_000;

const LEXICON: Lexicon = {
  gap: /[\s\\]+|\/\*[^]*?\*\/|\/\/.*/y,
  token: /"[^"]*"|[(){}:;,]|(?!\/\*)[^\s(){}:;,"\\[]+(?:\[[\d:]*\])?|\[/y,
};
const VALUE = /^[^(){}:;,]/;

/** The groups that bear on a cell's function. All the others, which are most of a file, are about timing and power. */
const KEPT_GROUPS = /^(?:library|cell|test_cell|(?:pg_)?pin|type|bus|bundle|(?:ff|latch)(?:_bank)?|statetable)$/;

const unquote = (token: string): string => (token.startsWith('"') ? token.slice(1, -1) : token);

class GroupReader {
  /** The files that are being read, outermost first. */
  private readonly open: string[] = [];
  private includes = 0;
  private includedLength = 0;
  private depth = 0;

  readFile(tokens: Tokens, parent: LibertyGroup): void {
    this.open.push(tokens.file);
    while (tokens.peek() !== '') this.readStatement(tokens, parent);
    this.open.pop();
  }

  private readStatement(tokens: Tokens, parent: LibertyGroup): void {
    if (tokens.accept(';')) return;
    const { file, line } = tokens;
    const type = unquote(tokens.takeMatching(VALUE, 'an attribute or a group'));
    const isSimple = tokens.accept(':');
    const names = isSimple ? [readValue(tokens)] : readArguments(tokens);
    if (type === 'include_file') this.include(tokens, line, names.join(' '), parent);
    else if (isSimple || tokens.peek() !== '{') parent.attributes.set(type, { value: names.join(), file, line });
    else if (!KEPT_GROUPS.test(type)) tokens.skipBrackets('{', '}');
    else {
      const group: LibertyGroup = { type, names, file, line, attributes: new Map(), groups: [] };
      // Groups nest across files, so the depth is counted here.
      if (++this.depth > MAX_NESTING) tokens.fail(`nesting is deeper than ${MAX_NESTING} levels, which is the limit`);
      tokens.take();
      while (!tokens.accept('}')) this.readStatement(tokens, group);
      this.depth--;
      parent.groups.push(group);
    }
  }

  /** A file is looked for beside the one that names it, then beside those that include that one, then as it is written. */
  private include(tokens: Tokens, line: number, name: string, parent: LibertyGroup): void {
    const fail = (reason: string): never => tokens.fail(`the included file ${quote(name)} ${reason}`, line);
    const beside = isAbsolute(name) ? [] : this.open.toReversed().map((from) => join(dirname(from), name));
    const file = [...beside, name].find((path) => existsSync(path)) ?? fail('was not found');
    if (this.open.some((from) => existsSync(from) && realpathSync(from) === realpathSync(file)))
      fail('includes itself');
    if (this.open.length > MAX_INCLUDE_DEPTH)
      fail(`is more than ${MAX_INCLUDE_DEPTH} includes deep, which is the limit`);
    if (++this.includes > MAX_INCLUDES) fail(`takes the library past the limit of ${MAX_INCLUDES} includes`);
    const text = readText(file);
    if ((this.includedLength += text.length) > 4 * MAX_TEXT_BYTES)
      fail('takes the included text past the limit of 2,000 MiB');
    this.readFile(new Tokens(file, text, LEXICON), parent);
  }
}

/** Returns a nameless group that holds the file's libraries, with whatever they include. */
export function parseGroups(file: string, text: string): LibertyGroup {
  const tokens = new Tokens(file, text, LEXICON);
  const root: LibertyGroup = { type: '', names: [], file, line: 1, attributes: new Map(), groups: [] };
  if (!/^(?:library|include_file)$/.test(tokens.peek())) tokens.expected('"library", with which a Liberty file starts');
  new GroupReader().readFile(tokens, root);
  return root;
}

/** A value may be an expression without quotes, and the line's end may stand for its semicolon. */
function readValue(tokens: Tokens): string {
  const { line } = tokens;
  const words = [tokens.takeMatching(/^[^{};]/, 'a value')];
  while (tokens.line === line && /^[^{};]/.test(tokens.peek())) words.push(tokens.take());
  return words.map(unquote).join(' ');
}

function readArguments(tokens: Tokens): string[] {
  const values: string[] = [];
  tokens.expect('(');
  while (!tokens.accept(')')) {
    if (!tokens.accept(',') && !tokens.accept(':')) values.push(unquote(tokens.takeMatching(VALUE, 'a value or ")"')));
  }
  return values;
}
