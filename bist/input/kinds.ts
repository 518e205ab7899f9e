import { quote } from './input-error.js';
import { didYouMean } from './nearest.js';

const spelling = (word: string): string =>
  word
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/\.$/, '')
    .replace(/[\s_\u2010-\u2013]+/g, '-');

/** The keyword that the text spells, in any case, and with `_` or a space for `-`. */
export const findKeyword = <Word extends string>(text: string, words: readonly Word[]): Word | undefined =>
  words.find((word) => word === text) ?? words.find((word) => spelling(word) === spelling(text));

/** The kind that the text names, in any case. Else throws a RangeError that offers the nearest, or all of them. */
export function parseKind<Kind extends string>(text: string, kinds: readonly Kind[], what: string): Kind {
  const kind = findKeyword(text, kinds);
  if (kind) return kind;
  const help = didYouMean(text, kinds) || ` The kinds are ${kinds.join(', ')}.`;
  throw new RangeError(`unknown ${what} ${quote(text)}.${help}`);
}
