import { Tokens, type Lexicon } from '../../input/tokens.js';

/** `type (names) { attribute : value; groups }` */
export interface Group {
  readonly type: string;
  readonly names: readonly string[];
  readonly line: number;
  /** A list's values are joined with commas. */
  readonly attributes: Map<string, { readonly value: string; readonly line: number }>;
  readonly groups: Group[];
}

const LEXICON: Lexicon = {
  gap: /[\s\\]+|\/\*[^]*?\*\/|\/\/.*/y,
  token: /"[^"]*"|[(){}:;,]|(?!\/\*)[^\s(){}:;,"\\[]+(?:\[[\d:]*\])?|\[/y,
};
const VALUE = /^[^(){}:;,]/;

/** The groups that bear on a cell's function. All the others, which are most of a file, are about timing and power. */
const KEPT_GROUPS = /^(?:library|cell|test_cell|(?:pg_)?pin|bus|bundle|(?:ff|latch)(?:_bank)?|statetable)$/;

const unquote = (token: string): string => (token.startsWith('"') ? token.slice(1, -1) : token);

/** Returns a nameless group that holds the file's libraries. */
export function parseGroups(file: string, text: string): Group {
  const tokens = new Tokens(file, text, LEXICON);
  const root: Group = { type: '', names: [], line: 1, attributes: new Map(), groups: [] };
  if (tokens.peek() !== 'library') tokens.expected('"library", with which a Liberty file starts');
  while (tokens.peek() !== '') readStatement(tokens, root);
  return root;
}

function readStatement(tokens: Tokens, parent: Group): void {
  if (tokens.accept(';')) return;
  const { line } = tokens;
  const type = unquote(tokens.takeMatching(VALUE, 'an attribute or a group'));
  if (tokens.accept(':')) {
    parent.attributes.set(type, { value: readValue(tokens), line });
    return;
  }
  const names = readArguments(tokens);
  if (tokens.peek() !== '{') parent.attributes.set(type, { value: names.join(), line });
  else if (!KEPT_GROUPS.test(type)) tokens.skipBrackets('{', '}');
  else {
    const group: Group = { type, names, line, attributes: new Map(), groups: [] };
    tokens.take();
    while (!tokens.accept('}')) tokens.nested(() => readStatement(tokens, group));
    parent.groups.push(group);
  }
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
