import { Tokens, type Lexicon } from '../../input/tokens.js';
import { and, not, or, xor, type Logic } from '../logic.js';

const LEXICON: Lexicon = { gap: /[\s\\]+/y, token: /\w+(?:\[\d+(?::\d+)?\])?|[^]/y };

/** Reads a function of pins as Liberty writes it. Inversion binds tightest, then `^`, then AND, then OR. */
export function parsePinExpression(text: string, file = 'built-in cell', line = 1): Logic<string> {
  const tokens = new Tokens(file, text, LEXICON, line);
  const logic = readSum(tokens);
  if (tokens.peek() !== '') tokens.expected('an operator');
  return logic;
}

function readChain(readOperand: () => Logic<string>, continues: () => boolean): Logic<string>[] {
  const operands = [readOperand()];
  while (continues()) operands.push(readOperand());
  return operands;
}

function readSum(tokens: Tokens): Logic<string> {
  const isXor = (): boolean => tokens.accept('^');
  // Two operands side by side are ANDed.
  const isAnd = (): boolean => tokens.accept('&') || tokens.accept('*') || /^[\w(!]/.test(tokens.peek());
  const isOr = (): boolean => tokens.accept('|') || tokens.accept('+');
  const readParity = (): Logic<string> => xor(readChain(() => readFactor(tokens), isXor));
  return or(readChain(() => and(readChain(readParity, isAnd)), isOr));
}

function readFactor(tokens: Tokens): Logic<string> {
  if (tokens.accept('!')) return not(tokens.nested(() => readFactor(tokens)));
  let factor: Logic<string>;
  if (tokens.accept('(')) {
    factor = tokens.nested(() => readSum(tokens));
    tokens.expect(')');
  } else {
    const word = tokens.takeMatching(/^\w/, "a pin's name");
    factor = word === '0' || word === '1' ? word === '1' : word;
  }
  while (tokens.accept("'")) factor = not(factor);
  return factor;
}
