import { MAX_NESTING, Tokens, type Lexicon } from '../../input/tokens.js';

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map((pattern) => pattern.source).join('|'), 'y');

/** Attributes, drive strengths and simple delays mean nothing to a test, so they are passed over as comments are. */
const LEXICON: Lexicon = {
  gap: anyOf(
    /\s+|\/\/.*|\/\*[^]*?\*\//,
    /\(\*(?!\s*\))[^]*?\*\)/,
    /\(\s*(?:supply|strong|pull|weak|highz)[01]\s*,\s*\w+\s*\)/,
    /#\s*\d[\d.]*(?:[munpf]?s\b)?/,
  ),
  token: anyOf(
    /[a-zA-Z_$\u00a1-\uffff][\w$\u00a1-\uffff]*|\\\S+|"[^"\n]*"/,
    /(?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\w?]+|'[01xzXZ]|\d[\d_]*(?:\.\d+)?/,
    /[=!]==?|\*\*|[+-]:|<<<?|>>>?|[<>]=|&&|\|\||~[&|^]|\^~/,
    /(?!\/\*|\(\*(?!\s*\)))[^"]/,
  ),
};

/** The reader goes on after a module that it cannot read, so an error must leave the count of nesting as it was. */
export class VerilogTokens extends Tokens {
  private level = 0;

  constructor(file: string, text: string, line = 1) {
    super(file, text, LEXICON, line);
  }

  override nested<Result>(read: () => Result): Result {
    if (this.level >= MAX_NESTING) this.fail(`nesting is deeper than ${MAX_NESTING} levels, which is the limit`);
    this.level++;
    try {
      return read();
    } finally {
      this.level--;
    }
  }
}

/** Takes tokens up to a comma, a semicolon or a closing bracket that is not theirs, and returns them. */
export function takeArgument(tokens: Tokens): string[] {
  const words: string[] = [];
  for (let depth = 0; depth > 0 || !/^[,;)]$/.test(tokens.peek());) {
    const word = tokens.takeMatching(/^(?!endmodule$)./, '")"');
    depth += Number(/^[([{]$/.test(word)) - Number(/^[)\]}]$/.test(word));
    words.push(word);
  }
  return words;
}
