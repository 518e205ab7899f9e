import { Tokens, type Lexicon } from '../../input/tokens.js';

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

export const verilogTokens = (file: string, text: string, line = 1): Tokens => new Tokens(file, text, LEXICON, line);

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
