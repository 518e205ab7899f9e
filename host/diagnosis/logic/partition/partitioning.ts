import { quote } from '../../../../bist/input/input-error.js';
import { parseWholeNumber } from '../../../../bist/input/numbers.js';
import { parseProbability } from '../../../../bist/input/quantities.js';

/** How the circuit is cut up before a diagnosis. */
export type Partitioning =
  | { readonly kind: 'none' }
  | { readonly kind: 'static'; readonly blocks: number }
  | { readonly kind: 'dynamic'; readonly share: number };

export const NO_PARTITIONING: Partitioning = { kind: 'none' };

const USUAL = { blocks: '4', share: '10%' };
export const MOST_BLOCKS = 64;

/** `none`, `static[:BLOCKS]` or `dynamic[:SHARE]`. Throws a RangeError. */
export function parsePartitioning(text: string): Partitioning {
  const parts = /^\s*(\w+)\s*(?::(.+))?$/.exec(text.toLowerCase());
  const [kind, size] = [parts?.at(1), parts?.at(2)];
  if (kind === 'none' && size === undefined) return NO_PARTITIONING;
  if (kind === 'dynamic') return { kind, share: parseProbability(size ?? USUAL.share) };
  if (kind === 'static') return { kind, blocks: parseWholeNumber(size ?? USUAL.blocks, 1, MOST_BLOCKS) };
  throw new RangeError(
    `expected none, static:N with 1 to ${MOST_BLOCKS} blocks, or dynamic:SHARE such as dynamic:10%, not ${quote(text)}`,
  );
}
